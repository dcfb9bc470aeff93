"""Asking for a global solution, a continuous solution or sub-daily motion, and reading what came of it."""

from dataclasses import dataclass

from django.db import transaction

from estimation import campaign
from estimation.campaign.continuous import ContinuousSolution
from estimation.campaign.global_solution import GlobalSolution
from estimation.campaign.motion import Motion, check_stations
from estimation.campaign.options import GlobalOptions, MotionOptions, Options, SpanOptions
from estimation.codec import from_bytes
from estimation.errors import InputError
from estimation.session import solution
from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Kind, Study, StudyResult, Variant
from vlbihub.core.staleness import Recipe
from vlbihub.jobs import queueing
from vlbihub.jobs.models import ACTIVE, Job
from vlbihub.reference.store import library_for
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import SolutionQuerySet

STUDY_JOB = "campaign_study"
MOST_CONTINUOUS_SESSIONS = 100
Outcome = GlobalSolution | ContinuousSolution | Motion


@dataclass(frozen=True)
class Method:
    options: type[Options]
    outcome: type[Outcome]
    purpose: str


METHODS: dict[str, Method] = {
    Kind.GLOBAL: Method(
        GlobalOptions,
        GlobalSolution,
        "Station positions and velocities and source positions from all sessions at once, by the square-root"
        " information filter. Earth orientation is estimated for each session.",
    ),
    Kind.CONTINUOUS: Method(
        SpanOptions,
        ContinuousSolution,
        "The Kalman filter runs across consecutive sessions. Only the clocks jump at the boundaries.",
    ),
    Kind.MOTION: Method(
        MotionOptions,
        Motion,
        "Switch a displacement model off at some stations, let them move, and see how much of it comes back.",
    ),
}


@transaction.atomic
def request_study(
    variant: Variant, kind: str, options: Options, session: Session | None = None, user: User | None = None
) -> Study:
    """`session` is the one whose motion is wanted."""
    study = Study(variant=variant, kind=kind, options=options.model_dump(mode="json"), created_by=user)
    if isinstance(options, MotionOptions):
        if session is None or not variant.solutions.filter(session=session).exists():
            raise InputError("Sub-daily motion needs one of the campaign's sessions.")
        check_stations(options.stations, session.stations)
        study.session = session
    check_count(kind, study.solutions().count())
    _queue(study, user)
    return study


def recipe_of(study: Study, solutions: SolutionQuerySet) -> Recipe:
    """A solution's key stands for its session, settings, edits and reference data."""
    inputs: dict[str, object] = {"solutions": list(solutions.values_list("key", flat=True))}
    if study.kind != Kind.GLOBAL:
        # These solve the sessions afresh.
        inputs |= {"variant": study.variant.settings, "session_algorithm": solution.ALGORITHM_VERSION}
    if study.kind == Kind.MOTION:
        inputs["library"] = [file.checksum for file in library_for(study.variant.campaign.project).files]
    return Recipe(campaign.ALGORITHM_VERSION, {"kind": study.kind, **study.options}, inputs)


def is_stale(study: Study) -> bool:
    return study.key != recipe_of(study, study.solutions()).key


def check_count(kind: str, count: int) -> None:
    if not count:
        raise InputError("The campaign has no session in that span.")
    if kind == Kind.CONTINUOUS and not 2 <= count <= MOST_CONTINUOUS_SESSIONS:
        raise InputError(
            f"A continuous solution takes 2 to {MOST_CONTINUOUS_SESSIONS} sessions; this has {count:,}."
        )


@transaction.atomic
def queue_again(study: Study, user: User | None = None) -> Job:
    queueing.cancel(study.job, user)
    return _queue(study, user)


def _queue(study: Study, user: User | None) -> Job:
    solutions = study.solutions()
    waits = study.kind == Kind.GLOBAL and solutions.filter(job__status__in=ACTIVE).exists()
    project, batch = study.variant.campaign.project, waits or user is None
    study.key = recipe_of(study, solutions).key
    study.job = queueing.enqueue(STUDY_JOB, project, str(study), user=user, batch=batch)
    study.save()
    Job.objects.filter(pk=study.job_id).update(link=study.get_absolute_url())
    return study.job


@transaction.atomic
def delete_study(study: Study) -> None:
    queueing.cancel(study.job)
    Job.objects.filter(link=study.get_absolute_url()).update(link="")
    study.delete()


def outcome_of(study: Study) -> Outcome | None:
    """Of the last job that was done."""
    content = StudyResult.objects.filter(study=study).values_list("content", flat=True).first()
    return None if content is None else from_bytes(METHODS[study.kind].outcome, content)
