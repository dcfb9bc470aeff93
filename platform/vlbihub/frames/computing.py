"""The job that computes a frame, in full or by adding the newest sessions."""

from functools import reduce

from django.db import transaction
from django.utils import timezone

from estimation.codec import to_bytes
from estimation.errors import InputError
from estimation.frames import records
from estimation.frames.build import build_frame
from estimation.frames.update import NeedsFullRunError, update_frame
from estimation.products.frame_outputs import frame_summary
from vlbihub.accounts.models import User
from vlbihub.frames import sources
from vlbihub.frames.inputs import background_of, recipe_of
from vlbihub.frames.models import Frame, FrameResult
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job, Status
from vlbihub.jobs.runner import Run

FRAME_JOB = "frame"
_MOST_SESSIONS_IN_AN_UPDATE = 5
_SUMMARY_KEYS = ("start", "end", "n_sessions", "n_stations", "n_positions", "n_outliers", "n_updates")


@transaction.atomic
def request_frame(
    frame: Frame, user: User | None = None, *, update: bool = False, batch: bool = False
) -> Job:
    """A job that is still waiting will see the latest input, so it serves again."""
    waiting = Job.objects.filter(kind=FRAME_JOB, arguments__frame=frame.pk, status=Status.QUEUED)
    job = (waiting if update else waiting.filter(arguments__update=False)).select_for_update().first()
    if job is None:
        title = f"{'Update' if update else 'Compute'} the frame “{frame.name}”"
        arguments = {"frame": frame.pk, "update": update}
        link = frame.get_absolute_url()
        job = queueing.enqueue(FRAME_JOB, frame.project, title, arguments, user=user, batch=batch, link=link)
    elif not batch:
        queueing.hurry(job)
    frame.job = job
    Frame.objects.filter(pk=frame.pk).update(job=job)
    return job


@transaction.atomic
def delete_frame(frame: Frame, user: User | None) -> None:
    for job in Job.objects.filter(kind=FRAME_JOB, arguments__frame=frame.pk).active():
        queueing.cancel(job, user)
    frame.delete()


def is_out_of_date(frame: Frame) -> bool:
    return frame.fingerprint != recipe_of(frame, sources.chosen_solution_ids(frame)).key


def compute(run: Run) -> None:
    frame = Frame.objects.filter(pk=run.arguments["frame"]).first()
    if frame is None:
        raise InputError("The frame has been deleted.")
    solution_ids = sources.chosen_solution_ids(frame)
    current = recipe_of(frame, solution_ids).key
    may_update = run.arguments["update"] and frame.fingerprint == recipe_of(frame, frame.solution_ids).key
    result = (may_update and _updated(frame, solution_ids, run)) or _built(frame, solution_ids, run)
    summary, content = frame_summary(result), to_bytes(result)
    with run.finishing():
        # Of two jobs that ran side by side, the later one has seen the newer input.
        if Frame.objects.filter(pk=frame.pk, version__lte=run.job.pk).update(
            version=run.job.pk,
            fingerprint=current,
            solution_ids=solution_ids,
            summary={key: summary[key] for key in _SUMMARY_KEYS},
            computed_at=timezone.now(),
        ):
            FrameResult.objects.update_or_create(frame=frame, defaults={"content": content})


def _updated(frame: Frame, solution_ids: list[int], run: Run) -> records.Frame | None:
    n_known = len(frame.solution_ids)
    if (
        solution_ids[:n_known] != frame.solution_ids
        or len(solution_ids) > n_known + _MOST_SESSIONS_IN_AN_UPDATE
    ):
        return None
    run.progress(0.2, "Adding the new sessions to the filter")
    sessions = sources.solution_sessions(solution_ids[n_known:], lambda fraction: None)
    try:
        return reduce(update_frame, sessions, frame.result())
    except NeedsFullRunError as reason:
        run.log(str(reason))
        return None


def _built(frame: Frame, solution_ids: list[int], run: Run) -> records.Frame:
    """Where a file and a solution have the same session, the solution counts."""
    own = sources.solution_sessions(
        solution_ids, lambda share: run.progress(0.1 * share, "Reading solutions")
    )
    sessions = [*sources.file_sessions(frame), *own]
    if not sessions:
        raise InputError("There are no session coordinates yet. Solve some sessions, or add a file.")
    positions_m = {
        name: position_m
        for session in sessions
        for name, position_m in zip(session.station.tolist(), session.position_m, strict=True)
    }
    return build_frame(sessions, frame.parsed_settings(), background_of(frame, positions_m), run.progress)
