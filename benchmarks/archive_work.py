"""Lists, the dry run and a bulk solve in a project of 7,000 sessions, before and after a new reference file.

Requests go through Django's test client to a real PostgreSQL, and are timed by the clock. No worker runs.
"""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.common import show
from harness.sample_site import PRESENT_BACKUP
from vlbihub.server.backup import restore_backup
from vlbihub.server.bootstrap import open_site

_LISTS = ("/", "/sessions/", "/sessions/?state=stale", "/comparisons/?state=stale", "/api/sessions/")
_BULK = 1000


def run() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch, open_site(Path(scratch)):
        restore_backup(PRESENT_BACKUP)
        return _measure()


def _measure() -> dict[str, float]:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext, override_settings

    from harness.archive import grow_to_an_archive
    from harness.project_data import loading_table
    from harness.routes import client_for, sample_rows
    from vlbihub.jobs.models import Job
    from vlbihub.jobs.runner import run_job
    from vlbihub.projects.models import Project
    from vlbihub.reference.store import add_file
    from vlbihub.solutions.checking import check_project
    from vlbihub.solutions.renewing import RENEW_JOB

    project, client = Project.objects.get(pk=sample_rows()["Project"]), client_for("owner")
    figures: dict[str, float] = {}

    def get(path: str) -> None:
        with override_settings(ALLOWED_HOSTS=["testserver"]):
            assert client.get(path).status_code == 200, path

    def count_queries(size: str) -> None:
        for path in _LISTS:
            with CaptureQueriesContext(connection) as queries:
                get(path)
            figures[f"{path}: queries with {size} sessions"] = len(queries)

    check_project(project)
    count_queries("3")
    grow_to_an_archive()
    dry_run = f"/nightly/projects/{project.pk}/dry-run/"
    add_file(project, "new.csv", loading_table(project.sessions.latest("start").stations[0]))
    figures["dry run while the sessions are unchecked (s)"] = _seconds(lambda: get(dry_run))
    figures["checking all sessions, in a job (s)"] = _seconds(lambda: check_project(project))
    figures["dry run afterwards (s)"] = _seconds(lambda: get(dry_run))
    figures["sessions out of date"] = (
        project.sessions.filter(solutions__freshness__changed__len__gt=0).distinct().count()
    )
    count_queries("7,000")
    for path in _LISTS:
        figures[f"{path}: best of five (ms)"] = 1000 * min(_seconds(partial(get, path)) for _ in range(5))

    ticked = {"sessions": list(project.sessions.values_list("pk", flat=True)[:_BULK])}
    with override_settings(ALLOWED_HOSTS=["testserver"]):
        answer_s = _seconds(lambda: client.post("/solutions/bulk/solve/", ticked, follow=True))
    figures["bulk solve of 1,000: the answer, with the list drawn again (s)"] = answer_s
    job = Job.objects.get(kind=RENEW_JOB)
    figures["bulk solve of 1,000: its job (s)"] = _seconds(lambda: run_job(job.pk))
    figures["solutions that it queued"] = Job.objects.active().filter(kind="solve").count()
    return figures


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


if __name__ == "__main__":
    show(run())
