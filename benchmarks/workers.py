"""Two workers against one on the real sessions. This is wall-clock time, so the machine must be idle.

Each run has a new site with the reference library, and the sessions are uploaded before the workers start.
A number as argument takes only so many.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import show
from harness.data import real_data
from harness.team_site import TeamSite, query
from harness.web_client import upload

_ARCHIVE_SESSIONS = 6000


def run(most_sessions: int | None = None) -> dict[str, float]:
    files = sorted((real_data() / "ngs-2019").iterdir())[:most_sessions]
    one_s, stored_mb = _work_off(files, workers=1)
    two_s, _ = _work_off(files, workers=2)
    archive_share = _ARCHIVE_SESSIONS / len(files)
    return {
        "sessions, each by KF and LSM": len(files),
        "one worker (s)": one_s,
        "two workers (s)": two_s,
        "two workers against one (times as fast)": one_s / two_s,
        f"{_ARCHIVE_SESSIONS} such sessions on two workers (h)": two_s * archive_share / 3600,
        f"{_ARCHIVE_SESSIONS} such sessions in the database (GB)": stored_mb * archive_share / 1024,
    }


def _work_off(files: list[Path], workers: int) -> tuple[float, float]:
    """Seconds from the start of the first job to the end of the last, and the database's growth in MB."""
    size = "SELECT pg_database_size(current_database())"
    with tempfile.TemporaryDirectory() as scratch, TeamSite(scratch, services=("web", "scheduler")) as site:
        site.run("web", ["vlbihub", "reference", "import", real_data() / "reference"]).check_returncode()
        [(empty_bytes,)] = query(site, size)
        for file in files:
            upload(site.url, site.token, file.read_bytes(), file.name)
        site.start(*(f"worker-{number}" for number in range(workers)), options=("--processes", "1"))
        while query(site, "SELECT FROM jobs_job WHERE status IN ('queued', 'running') LIMIT 1"):
            time.sleep(1)
        if failures := query(site, "SELECT title, error FROM jobs_job WHERE status <> 'done'"):
            raise RuntimeError(f"Jobs failed: {failures}")
        [(took,)] = query(site, "SELECT max(finished_at) - min(started_at) FROM jobs_job")
        return took.total_seconds(), (query(site, size)[0][0] - empty_bytes) / 2**20


if __name__ == "__main__":
    show(run(int(sys.argv[1]) if sys.argv[1:] else None))
