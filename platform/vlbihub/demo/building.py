"""The job that fills the demonstration project."""

import time
from datetime import datetime

from django.db import transaction

from estimation.simulation.files import session_files
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate
from vlbihub.accounts.models import User
from vlbihub.core.signals import harmless
from vlbihub.demo.material import Demo
from vlbihub.demo.steps import STEPS
from vlbihub.jobs.models import Status
from vlbihub.jobs.queueing import enqueue
from vlbihub.jobs.runner import Run, run_job
from vlbihub.projects.models import Project
from vlbihub.sessions.importing import import_session

DEMO_JOB = "demo"

_DESCRIPTION = (
    "Everything here is simulated: an invented network, turbulent air, and a few planted faults for the "
    "editing to find. Nothing was observed. Anyone with an account can join and try anything."
)
_NETWORK = {
    "stations": 6,
    "sources": 40,
    "scan_interval_s": 300,
    "zwd_contrast": 4,
    "outlier_share": 0.01,
    "velocity_mm_per_year": 20,
    "seasonal_mm": 4,
}
SCENARIOS = (
    # Consecutive days, for continuous solutions.
    Scenario(start=datetime(2020, 1, 6), sessions=3, interval_days=1, **_NETWORK),
    # Two years, for repeatabilities and a frame.
    Scenario(start=datetime(2020, 1, 13), sessions=10, interval_days=84, clock_breaks=1, **_NETWORK),
)


@transaction.atomic
def demo_project() -> Project:
    """The site's demonstration project. A new one is empty at first, and is filled by a batch job."""
    project, is_new = Project.objects.get_or_create(
        is_demo=True, defaults={"name": "Demonstration", "description": _DESCRIPTION}
    )
    if is_new:
        enqueue(
            DEMO_JOB, project, "Build the demonstration project", batch=True, link=project.get_absolute_url()
        )
    return project


def build(run: Run) -> None:
    # No user can take this name, since it holds a blank.
    author, _ = User.objects.get_or_create(
        username="vlbihub demonstration", defaults={"is_active": False, "password": "!"}
    )
    demo = Demo(run.job.project, author, [], {})
    total = sum(scenario.sessions for scenario in SCENARIOS)
    for scenario in SCENARIOS:
        for simulated in simulate(scenario):
            run.progress(0.4 * len(demo.sessions) / total, "Simulating sessions")
            files = {name: text.encode() for name, text in session_files(simulated).items()}
            name = f"{simulated.session.name}.ngs"
            session, _ = import_session(demo.project, files.pop(name), name, user=author, batch=True)
            demo.sessions.append(session)
            demo.files.update(files)
    run.progress(0.4, "Solving them")
    _finish_other_jobs(run)
    # A build that was interrupted goes on after the last step that was committed.
    for done in range(run.arguments.get("steps_done", 0), len(STEPS)):
        run.progress(0.6 + 0.4 * done / len(STEPS), "Filling the other pages")
        with transaction.atomic():
            harmless(STEPS[done], demo)
            run.row().update(arguments={"steps_done": done + 1})
        _finish_other_jobs(run)


def _finish_other_jobs(run: Run) -> None:
    """Runs those that are queued here, so that one worker is enough, and waits for those that others have."""
    others = run.job.project.jobs.exclude(pk=run.job.pk).active()
    while job := others.order_by("status", "pk").first():
        if job.status == Status.QUEUED:
            run_job(job.pk)
        else:
            time.sleep(0.2)
