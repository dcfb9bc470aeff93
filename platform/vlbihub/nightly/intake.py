"""Taking in what is new in the watched folder."""

import logging
from pathlib import Path

from django.conf import settings
from django.db import transaction

from estimation.errors import InputError
from vlbihub.core.uploads import Outcome, Upload, take
from vlbihub.jobs.log import storable
from vlbihub.jobs.runner import Run
from vlbihub.nightly.folder import Arrival, arrivals
from vlbihub.nightly.models import NightlyRun, Schedule, SeenFile, Topic
from vlbihub.projects.models import Project

_INTERRUPTED = "The worker stopped while it read this file. Touch the file to have it read again."
logger = logging.getLogger(__name__)

_Line = tuple[Topic, str, str]
"""A report's topic, text and link."""


def waiting_files(schedule: Schedule) -> list[Arrival]:
    if not schedule.watched_folder:
        return []
    seen = set(SeenFile.objects.filter(project=schedule.project).values_list("path", "signature"))
    found = arrivals(Path(schedule.watched_folder))
    return [arrival for arrival in found if (arrival.name, arrival.signature) not in seen]


def take_in(schedule: Schedule, run: NightlyRun, step: Run) -> None:
    """Neither a bad file nor a missing folder stops the run."""
    try:
        waiting = waiting_files(schedule)
    except InputError as error:
        run.entries.get_or_create(topic=Topic.FAILED, subject="Watched folder", text=str(error))
        return
    for index, arrival in enumerate(waiting):
        step.progress(0.8 * index / len(waiting), f"Reading {arrival.name}")
        _take_one(arrival, run)


def _take_one(arrival: Arrival, run: NightlyRun) -> None:
    # Marked as failed beforehand, so that a file which kills the worker does so only once.
    with transaction.atomic():
        facts = {"signature": arrival.signature, "error": _INTERRUPTED}
        seen, _ = SeenFile.objects.update_or_create(project=run.project, path=arrival.name, defaults=facts)
        entry = run.entries.create(topic=Topic.FAILED, subject=arrival.name, text=_INTERRUPTED)
    with transaction.atomic():
        lines, is_settled = _attempt(arrival, run.project)
        entry.delete()
        for topic, text, link in lines:
            run.entries.create(topic=topic, subject=arrival.name, text=text, link=link)
        if is_settled:
            seen.error = next((text for topic, text, _ in lines if topic == Topic.FAILED), "")
            seen.save()
        else:
            seen.delete()


def _attempt(arrival: Arrival, project: Project) -> tuple[list[_Line], bool]:
    """What to report, and whether it holds for as long as the file stays as it is."""
    if arrival.size_bytes > settings.MAX_UPLOAD_BYTES:
        limit = f"{settings.MAX_UPLOAD_BYTES >> 20} MB"
        return [(Topic.FAILED, f"It is larger than this site's limit of {limit}.", "")], True
    try:
        if (content := arrival.content()) is None:
            return [], False
        outcomes = take(Upload(project), content, arrival.name)
    except OSError as error:
        return [(Topic.FAILED, f"It cannot be read: {error.strerror}.", "")], False
    except Exception as error:
        logger.exception("The watched file %s could not be taken in.", arrival.name)
        return [(Topic.FAILED, f"An error in vlbihub, not in the file: {type(error).__name__}.", "")], False
    return [_reported(each, arrival) for each in outcomes if each.is_new or each.cause], True


def _reported(outcome: Outcome, arrival: Arrival) -> _Line:
    """Of an archive, it names the file within."""
    text = outcome.cause or outcome.text
    topic = Topic.FAILED if outcome.cause else Topic.NEEDS_REVIEW if outcome.waiting else Topic.TAKEN_IN
    return (
        topic,
        storable(text if outcome.file_name == arrival.name else f"{outcome.file_name}: {text}"),
        outcome.link,
    )
