"""Taking in what is new in the watched folder: sessions, reference data and tropospheric series."""

import logging
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import transaction

from estimation.errors import InputError
from estimation.reference.kinds import KINDS
from estimation.reference.library import UnrecognisedFileError
from vlbihub.external import importing as external
from vlbihub.jobs.log import storable
from vlbihub.jobs.runner import Run
from vlbihub.nightly.folder import Arrival, arrivals
from vlbihub.nightly.models import NightlyRun, Schedule, SeenFile, Topic
from vlbihub.projects.models import Project
from vlbihub.reference.store import add_file
from vlbihub.sessions.importing import import_session

_INTERRUPTED = "The worker stopped while it read this file. Touch the file to have it read again."
logger = logging.getLogger(__name__)

Outcome = tuple[Topic, str, str] | None
"""A report's topic, text and link; None for what the project already had."""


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
        outcome, is_settled = _attempt(arrival, run.project)
        if outcome:
            entry.topic, entry.text, entry.link = outcome
            entry.save()
        else:
            entry.delete()
        if is_settled:
            seen.error = entry.text if outcome and entry.topic == Topic.FAILED else ""
            seen.save()
        else:
            seen.delete()


def _attempt(arrival: Arrival, project: Project) -> tuple[Outcome, bool]:
    """The outcome, and whether it holds for as long as the file stays as it is."""
    try:
        if arrival.size_bytes > settings.MAX_UPLOAD_BYTES:
            raise InputError(f"It is larger than this site's limit of {settings.MAX_UPLOAD_BYTES >> 20} MB.")
        if (content := arrival.content()) is None:
            return None, False
        with transaction.atomic():
            return _store(project, content, arrival.name), True
    except InputError as error:
        return (Topic.FAILED, storable(_cause(error, arrival.name)), ""), True
    except OSError as error:
        return (Topic.FAILED, f"It cannot be read: {error.strerror}.", ""), False
    except Exception as error:
        logger.exception("The watched file %s could not be taken in.", arrival.name)
        return (Topic.FAILED, f"An error in vlbihub, not in the file: {type(error).__name__}.", ""), False


def _store(project: Project, content: bytes, name: str) -> Outcome:
    try:
        session, is_new = import_session(project, content, name, solve=False)
        return (Topic.TAKEN_IN, f"Session {session}", session.get_absolute_url()) if is_new else None
    except InputError as error:
        as_session = _cause(error, name)
    try:
        return _store_reference(project, content, name)
    except UnrecognisedFileError:
        pass
    try:
        return _store_external(project, content, name)
    except InputError as error:
        raise InputError(f"{as_session} Nor is it a tropospheric series: {_cause(error, name)}") from None


def _store_reference(project: Project, content: bytes, name: str) -> Outcome:
    file, is_new = add_file(project, Path(name).name, content)
    if is_new and file.kind.startswith("vmf"):
        # A weather model gives mapping functions, and also wet delays to compare with.
        with suppress(InputError):
            _store_external(project, content, name)
    return (
        (Topic.TAKEN_IN, f"{KINDS[file.kind].title}: {file.summary}", file.get_absolute_url())
        if is_new
        else None
    )


def _store_external(project: Project, content: bytes, name: str) -> Outcome:
    file, is_new = external.preview(project, content, name)
    if not is_new:
        return None
    if file.question:
        return Topic.NEEDS_REVIEW, f"Not saved yet: {file.question['text']}", file.get_absolute_url()
    external.save(file)
    return Topic.TAKEN_IN, f"Tropospheric series: {file.label}", file.get_absolute_url()


def _cause(error: InputError, name: str) -> str:
    return str(error).removeprefix(f"{Path(name).name}: ")
