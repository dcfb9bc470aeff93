"""What the site adds to a solution: starting, taking an upload, and queueing its jobs."""

import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.common import show
from harness.data import real_data
from harness.live_site import Site
from harness.team_site import query
from harness.web_client import fetch, upload

_UPLOADS = 3
_TIMES = """
SELECT job.started_at - job.created_at
FROM solutions_solution solution JOIN jobs_job job ON job.id = solution.job_id AND job.status = 'done'
WHERE solution.session_id = %s ORDER BY job.started_at"""


def run() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        figures = {"serve, first start (s)": _start_s(scratch), "serve, later start (s)": _start_s(scratch)}
        with Site(scratch, "--workers", "2") as site:
            importing = ["reference", "import", real_data() / "reference", "--data-dir", scratch]
            subprocess.run([sys.executable, "-m", "vlbihub", *importing], capture_output=True, check=True)
            token, content = site.add_account().token, (real_data() / "vgosdb" / "14MAY06XA.tgz").read_bytes()
            # Zeros at the end make it another file.
            rounds = [_one_upload(site, token, content + bytes(number)) for number in range(_UPLOADS)]
    return figures | {name: statistics.median(each[name] for each in rounds) for name in rounds[0]}


def _start_s(data_dir: str) -> float:
    started = time.perf_counter()
    with Site(data_dir) as site:
        fetch(f"{site.url}/healthz")
        return time.perf_counter() - started


def _one_upload(site: Site, token: str, content: bytes) -> dict[str, float]:
    started = time.perf_counter()
    session = upload(site.url, token, content, "14MAY06XA.tgz")
    upload_s = time.perf_counter() - started
    while len(done := query(site, _TIMES, session)) < 2:
        if failures := query(site, "SELECT error FROM jobs_job WHERE status = 'failed'"):
            raise RuntimeError(f"Jobs failed: {failures}")
        time.sleep(0.5)
    return {
        "14MAY06XA, upload answered (s)": upload_s,
        "14MAY06XA, from queued to running (s)": done[0][0].total_seconds(),
    }


if __name__ == "__main__":
    show(run())
