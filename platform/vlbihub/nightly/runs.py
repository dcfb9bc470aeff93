"""The course of a run: take in files, solve, refresh, report.

A run holds no worker while it waits. Each solution is a job of its own, so a session that fails, or even
kills its worker, stops no other. The run moves on when the jobs of its stage have ended.
"""

from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.utils import timezone

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Status
from vlbihub.nightly.models import NightlyRun, Schedule, Stage, Topic, Trigger
from vlbihub.nightly.reporting import close_report
from vlbihub.projects.models import Project
from vlbihub.solutions.models import Solution

START_JOB = "nightly_start"
REFRESH_JOB = "nightly_refresh"
_PUNCTUAL = timedelta(minutes=10)


@transaction.atomic
def start_run(
    project: Project, trigger: Trigger, *, user: User | None = None, due_at: datetime | None = None
) -> NightlyRun:
    try:
        with transaction.atomic():
            run = project.nightly_runs.create(trigger=trigger, started_by=user, due_at=due_at)
    except IntegrityError:
        raise InputError("A run of this project is already under way.") from None
    _queue_step(run, Stage.TAKING_IN, START_JOB, "take in files and find what is stale")
    return run


def start_due_runs(now: datetime) -> None:
    """A run that falls due while the site is down, or while the last is still going, starts once, later."""
    for schedule in Schedule.objects.filter(enabled=True).select_for_update(skip_locked=True):
        due_at = schedule.timetable.last_due(now)
        if due_at > schedule.covered_until and not schedule.project.nightly_runs.active().exists():
            trigger = Trigger.SCHEDULE if now - due_at <= _PUNCTUAL else Trigger.MADE_UP
            start_run(schedule.project, trigger, due_at=due_at)
            Schedule.objects.filter(pk=schedule.pk).update(covered_until=due_at)


def advance_all(now: datetime) -> None:
    for run_id in NightlyRun.objects.active().values_list("pk", flat=True):
        advance(run_id)


def advance_after(solution: Solution) -> None:
    """Spares a run the wait for the scheduler's next tick."""
    for run in NightlyRun.objects.active().filter(awaited=solution.job_id):
        advance(run.pk)


@transaction.atomic
def advance(run_id: int) -> None:
    """Move on if nothing is awaited any more. Safe to call at any time, from anywhere."""
    run = (
        NightlyRun.objects.active().select_for_update(skip_locked=True, no_key=True).filter(pk=run_id).first()
    )
    if run is None or (run.step and run.step.is_active):
        return
    if run.step and run.step.status == Status.CANCELLED:
        _finish(run, Stage.CANCELLED)
    elif run.step is None or run.step.status == Status.FAILED:
        cause, link = (run.step.error, run.step.get_absolute_url()) if run.step else ("Its job is gone.", "")
        run.entries.create(topic=Topic.FAILED, subject="The run itself", text=cause, link=link)
        _finish(run, Stage.FAILED)
    elif run.awaited.active().exists():
        return
    elif run.stage == Stage.SOLVING:
        _queue_step(run, Stage.REFRESHING, REFRESH_JOB, "refresh what depends on the solutions")
    else:
        _finish(run, Stage.DONE)


@transaction.atomic
def cancel_run(run_id: int, user: User) -> None:
    """What is already solved stays. A job that an analyst has since asked for goes on."""
    if run := NightlyRun.objects.active().select_for_update(no_key=True).filter(pk=run_id).first():
        if run.step:
            queueing.cancel(run.step, user)
        for job in run.awaited.active().filter(batch=True):
            queueing.cancel(job, user)
        _finish(run, Stage.CANCELLED)


def _queue_step(run: NightlyRun, stage: Stage, kind: str, title: str) -> None:
    run.stage = stage
    run.step = queueing.enqueue(
        kind,
        run.project,
        f"Nightly run: {title}",
        {"run": run.pk},
        user=run.started_by,
        batch=True,
        link=run.get_absolute_url(),
    )
    run.save()


def _finish(run: NightlyRun, stage: Stage) -> None:
    run.stage, run.finished_at = stage, timezone.now()
    run.save()
    close_report(run)
