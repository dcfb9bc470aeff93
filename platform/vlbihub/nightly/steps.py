"""A run's own two jobs. Either can be repeated after a crash without doubling anything."""

from collections.abc import Callable
from dataclasses import asdict

from django.db import transaction

from estimation.errors import InputError
from vlbihub.campaigns.refresh import refresh_campaigns
from vlbihub.comparisons.refresh import refresh_comparisons
from vlbihub.fetching.nightly import bring_up_to_date
from vlbihub.frames.refresh import refresh_frames
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job, Status
from vlbihub.jobs.runner import Run
from vlbihub.nightly.intake import take_in
from vlbihub.nightly.models import NightlyRun, Schedule, Stage, Topic
from vlbihub.nightly.planning import Due, plan_for
from vlbihub.nightly.runs import advance
from vlbihub.projects.models import Project
from vlbihub.solutions.checking import check_external_users, check_project
from vlbihub.solutions.differences import change_between
from vlbihub.solutions.requesting import request_solution
from vlbihub.surveys.computing import refresh_surveys


def start(step: Run) -> None:
    run = _run_of(step)
    schedule = Schedule.of(run.project)
    take_in(schedule, run, step)
    for remark in bring_up_to_date(run.project, step):
        topic = Topic.FAILED if remark.failed else Topic.TAKEN_IN
        run.entries.get_or_create(topic=topic, subject=remark.subject, text=remark.text)
    step.progress(0.8, "Finding what is new or stale")
    check_project(run.project, lambda share: step.progress(0.8 + share / 10))
    check_external_users(run.project)
    plan = plan_for(schedule)
    for due in plan.due:
        _queue(due, run, step)
    for solution in plan.hopeless:
        text = f"Not tried again, as nothing has changed since it failed: {solution.job.error}"
        run.entries.get_or_create(
            topic=Topic.FAILED, subject=str(solution), text=text, link=solution.get_absolute_url()
        )
    # Campaigns ask for solutions with settings of their own, which comparisons and frames may rest on.
    _refresh("campaigns", refresh_campaigns, run, step)
    NightlyRun.objects.active().filter(pk=run.pk).update(stage=Stage.SOLVING, n_up_to_date=plan.n_up_to_date)
    with step.finishing():
        advance(run.pk)


def refresh(step: Run) -> None:
    run = _run_of(step)
    _measure_changes(run, step)
    _refresh("comparisons", refresh_comparisons, run, step)
    _refresh("frames", refresh_frames, run, step)
    _refresh("surveys", refresh_surveys, run, step)
    with step.finishing():
        advance(run.pk)


def _run_of(step: Run) -> NightlyRun:
    run = NightlyRun.objects.active().filter(pk=step.arguments["run"]).first()
    if run is None:
        raise InputError("This run has ended. Start a new one from the project's nightly page.")
    return run


@transaction.atomic
def _queue(due: Due, run: NightlyRun, step: Run) -> None:
    solution, is_new = request_solution(due.session, due.settings, user=run.started_by, batch=True)
    if not is_new:
        queueing.retry(solution.job)
    step.log(f"{solution}: {due.reason}")
    run.awaited.add(solution.job)
    facts = {"subject": str(solution), "text": due.reason, "link": solution.get_absolute_url()}
    run.entries.get_or_create(
        topic=Topic.SOLVED, solution=solution, defaults=facts | {"previous_id": due.previous_id}
    )


def _refresh(noun: str, refresher: Callable[[Project], list[Job]], run: NightlyRun, step: Run) -> None:
    step.progress(0.9, f"Refreshing {noun}")
    try:
        with transaction.atomic():
            run.awaited.add(*refresher(run.project))
    except InputError as error:
        run.entries.get_or_create(topic=Topic.FAILED, subject=f"Refreshing {noun}", text=str(error))


def _measure_changes(run: NightlyRun, step: Run) -> None:
    entries = run.entries.filter(solution__job__status=Status.DONE).select_related("solution", "previous")
    for index, entry in enumerate(entries):
        step.progress(0.9 * index / len(entries), "Measuring what changed")
        if entry.solution and entry.previous:
            entry.change = asdict(change_between(entry.previous, entry.solution))
            entry.save(update_fields=["change"])
