"""Twenty users browse a site of 7,000 sessions on loopback, while both workers solve real sessions.

A user opens a page or a figure every one to three seconds. Those of a solution are of a real session.
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.common import show
from harness.data import real_data
from harness.live_site import Site
from harness.team_site import query
from harness.web_client import fetch, upload, wait_until

_USERS = 20
_CLICKS = 30
_PAUSE_S = (1.0, 3.0)
_PAGES = (
    *(
        "/",
        "/sessions/",
        "/sessions/?page=70",
        "/sessions/?search=COPY12",
        "/sessions/?state=stale",
        "/jobs/",
        "/comparisons/",
    ),
    *("/projects/1/", "/campaigns/", "/frames/", "/reviews/", "/api/solutions/", "/sessions/{session}/"),
    *("/solutions/{solution}/", "/solutions/{solution}/residuals.json"),
    "/solutions/{solution}/series.json?station=YARRA12M",
)
_UNFINISHED = "SELECT FROM jobs_job WHERE status IN ('queued', 'running')"


def run() -> dict[str, float]:
    content = (real_data() / "vgosdb" / "20APR06XA.tgz").read_bytes()
    with tempfile.TemporaryDirectory() as scratch:
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:
            cookies, token = apart.submit(_prepare, Path(scratch)).result()
        with Site(scratch, "--workers", "2") as site, ThreadPoolExecutor(_USERS) as users:
            addresses = _addresses(site, upload(site.url, token, content, "session.tgz"))
            visits = [users.submit(_browse, addresses, cookie, seed) for seed, cookie in enumerate(cookies)]
            n_uploads = 0
            while not all(visit.done() for visit in visits):
                if len(query(site, _UNFINISHED)) < 4:
                    n_uploads += 1
                    # Zeros at the end make it another file.
                    upload(site.url, token, content + bytes(n_uploads), "session.tgz")
                time.sleep(0.5)
            failures = query(site, "SELECT title, log FROM jobs_job WHERE status = 'failed'")
    for title, log in failures:
        print(title, log, sep="\n", file=sys.stderr)
    seconds = np.concatenate([visit.result() for visit in visits])
    return {
        "requests": len(seconds),
        "errors": int(np.isnan(seconds).sum()),
        "sessions uploaded meanwhile": n_uploads,
        "jobs that failed": len(failures),
        "median latency (ms)": 1000 * np.nanmedian(seconds),
        "95th percentile of latency (ms)": 1000 * np.nanpercentile(seconds, 95),
    }


def _prepare(data_dir: Path) -> tuple[list[str], str]:
    """Each user's cookie, and the token of the uploader. In a process of its own, as it loads Django."""
    from harness.archive import grow_to_an_archive
    from harness.sample_site import PRESENT_BACKUP
    from vlbihub.server.backup import restore_backup
    from vlbihub.server.bootstrap import open_site

    with open_site(data_dir):
        from harness.routes import client_for
        from vlbihub.accounts.models import ApiToken, User

        restore_backup(PRESENT_BACKUP)
        grow_to_an_archive()
        uploader, reader = (User.objects.get(username=name) for name in ("outsider", "analyst"))
        uploader.projects.get().memberships.create(user=reader, role="viewer")
        cookies = [f"sessionid={client_for('analyst').cookies['sessionid'].value}" for _ in range(_USERS)]
        return cookies, ApiToken.issue(uploader, "Uploads")


def _addresses(site: Site, session: int) -> list[str]:
    """Once the session is solved."""
    wait_until(lambda: not query(site, _UNFINISHED), site.log)
    [(solution,)] = query(site, "SELECT min(id) FROM solutions_solution WHERE session_id = %s", session)
    return [site.url + page.format(session=session, solution=solution) for page in _PAGES]


def _browse(addresses: list[str], cookie: str, seed: int) -> list[float]:
    """The seconds that each request took; NaN for one that failed."""
    chance, seconds = random.Random(seed), []
    for _ in range(_CLICKS):
        time.sleep(chance.uniform(*_PAUSE_S))
        started = time.perf_counter()
        try:
            body = fetch(chance.choice(addresses), {"Cookie": cookie})
        except OSError:
            body = b""
        is_answer = body and b'name="password"' not in body
        seconds.append(time.perf_counter() - started if is_answer else np.nan)
    return seconds


if __name__ == "__main__":
    show(run())
