"""The job that solves a survey, and when it is asked for."""

from collections.abc import Callable, Iterator
from itertools import count

from django.db import transaction
from django.utils import timezone

from estimation.codec import to_bytes
from estimation.errors import InputError
from estimation.formats.inertial import records
from estimation.formats.inertial.models import read_gravity_model
from estimation.formats.inertial.survey import read_survey
from estimation.products.gravity_outputs import summary
from vlbihub.accounts.models import User
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job, Status
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project
from vlbihub.surveys.models import Survey, SurveyFile, SurveyOriginal, SurveyResult

SURVEY_JOB = "survey"


@transaction.atomic
def request_profile(survey: Survey, user: User | None = None, *, batch: bool = False) -> Job:
    """A job that is still waiting will see the latest runs and settings, so it serves again."""
    waiting = Job.objects.filter(kind=SURVEY_JOB, arguments__survey=survey.pk, status=Status.QUEUED)
    job = waiting.select_for_update().first()
    if job is None:
        title, link = f"Solve the survey “{survey.name}”", survey.get_absolute_url()
        job = queueing.enqueue(
            SURVEY_JOB, survey.project, title, {"survey": survey.pk}, user=user, batch=batch, link=link
        )
    elif not batch:
        queueing.hurry(job)
    survey.job = job
    Survey.objects.filter(pk=survey.pk).update(job=job)
    return job


@transaction.atomic
def save_survey(survey: Survey, runs: list[SurveyFile], user: User | None) -> None:
    """Store a new or changed survey, and queue it unless its result still holds."""
    # A job may have stored its result since the row was read.
    survey.save(update_fields=["name", "settings", "model", "keep_current"] if survey.pk else None)
    survey.runs.set(runs)
    if survey.is_stale or not survey.version:
        request_profile(survey, user)


def refresh_surveys(project: Project) -> list[Job]:
    """Queue each stale survey, unless its last job has failed on the very same input."""
    surveys = (
        project.surveys.filter(keep_current=True).select_related("job", "model").prefetch_related("runs")
    )
    return [request_profile(each, batch=True) for each in surveys if each.is_stale and not _is_hopeless(each)]


@transaction.atomic
def delete_survey(survey: Survey, user: User | None) -> None:
    """Its files stay in the project."""
    for job in Job.objects.filter(kind=SURVEY_JOB, arguments__survey=survey.pk).active():
        queueing.cancel(job, user)
    survey.delete()


def compute(run: Run) -> None:
    from estimation.gravity.solve import solve_survey  # Only a worker needs it.

    survey = Survey.objects.filter(pk=run.arguments["survey"]).prefetch_related("runs").first()
    if survey is None:
        raise InputError("The survey has been deleted.")
    key, model = survey.recipe().key, None
    run.row().update(arguments={"survey": survey.pk, "key": key})
    if survey.model:
        with SurveyOriginal.objects.filter(file=survey.model).open() as stream:
            model = read_gravity_model(stream)
    files = survey.ordered_runs()
    solution = solve_survey(
        _read(files), survey.parsed_settings(), model=model, progress=_reporter(run, len(files))
    )
    facts, content = summary(solution), to_bytes(solution)
    with run.finishing():
        # Of two jobs that ran side by side, the later one has seen the newer input.
        if Survey.objects.filter(pk=survey.pk, version__lte=run.job.pk).update(
            version=run.job.pk, key=key, summary=facts, computed_at=timezone.now()
        ):
            SurveyResult.objects.filter(survey=survey).delete()
            SurveyResult.objects.store(content, survey=survey)


def _read(files: list[SurveyFile]) -> Iterator[records.Survey]:
    for file in files:
        with SurveyOriginal.objects.filter(file=file).open() as stream:
            yield read_survey(stream, file.name)


def _reporter(run: Run, n_runs: int) -> Callable[[str], None]:
    """Each run has three stages, and their combination is one more."""
    done = count()
    return lambda stage: run.progress(next(done) / (3 * n_runs + 1), stage)


def _is_hopeless(survey: Survey) -> bool:
    job = survey.job
    return job is not None and job.bad_input and job.arguments.get("key") == survey.recipe().key
