import pytest
from django.utils import timezone

from vlbihub.nightly import runs
from vlbihub.nightly.models import Trigger
from vlbihub.nightly.scheduling import change_schedule


@pytest.fixture
def schedule(project, tmp_path):
    quick = {"noise_tuning": "off"}
    return change_schedule(project, watched_folder=str(tmp_path), estimators=["kf"], settings=quick)


@pytest.fixture
def finish(run_jobs):
    """`finish(run)` does the workers' and the scheduler's part, and returns the report by topic."""

    def work(run):
        for _ in range(3):
            run_jobs()
            runs.advance_all(timezone.now())
        run.refresh_from_db()
        assert run.finished_at
        report = {}
        for entry in run.entries.all():
            report.setdefault(entry.topic, []).append(entry)
        return report

    return work


@pytest.fixture
def night(project, schedule, finish):
    return lambda: finish(runs.start_run(project, Trigger.REQUEST))
