"""What goes into a project's frames: coordinate files, its own solutions, and breaks."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from django.db import transaction
from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, Q

from estimation.codec import from_bytes, to_bytes
from estimation.epochs import to_datetime
from estimation.formats.questions import Answers
from estimation.frames.breaks import read_breaks
from estimation.frames.catalogue import station_codes
from estimation.frames.inputs import read_coordinates, solution_coordinates
from estimation.frames.records import SessionCoordinates
from vlbihub.accounts.models import User
from vlbihub.frames.models import (
    CoordinateContent,
    CoordinateFile,
    CoordinateOriginal,
    Frame,
    SolutionCoordinates,
    StationBreak,
)
from vlbihub.jobs.log import storable
from vlbihub.projects.models import Project
from vlbihub.reference.store import library_for
from vlbihub.solutions.models import Adoption, Solution


@dataclass(frozen=True)
class _Sessions:
    sessions: tuple[SessionCoordinates, ...]


@transaction.atomic
def import_coordinates(
    project: Project, content: bytes, file_name: str, user: User | None = None, answers: Answers | None = None
) -> tuple[CoordinateFile, bool]:
    """The stored file, and whether it is new."""
    name = storable(PurePosixPath(file_name).name)[-255:] or "upload"
    sessions, notices = read_coordinates(content, name, answers)
    facts = {
        "name": name,
        "n_sessions": len(sessions),
        "start": to_datetime(min(session.epoch.min() for session in sessions)),
        "end": to_datetime(max(session.epoch.max() for session in sessions)),
        "notices": [storable(notice) for notice in notices],
        "uploaded_by": user,
    }
    checksum = hashlib.sha256(content).hexdigest()
    file, is_new = project.coordinate_files.get_or_create(checksum=checksum, defaults=facts)
    if is_new:
        CoordinateOriginal.objects.store(content, file=file)
        CoordinateContent.objects.create(file=file, sessions=to_bytes(_Sessions(tuple(sessions))))
    return file, is_new


def file_sessions(frame: Frame) -> Iterator[SessionCoordinates]:
    contents = CoordinateContent.objects.filter(file__frames=frame).order_by("pk")
    for content in contents.values_list("sessions", flat=True).iterator():
        yield from from_bytes(_Sessions, bytes(content)).sessions


def chosen_solution_ids(frame: Frame) -> list[int]:
    """In time order: each session's solution of the frame's kind, unless that one is poor.

    It is the solution of record, or else one with the record's settings, or else the newest that stands.
    Of a session's versions, the latest that has such a solution counts.
    """
    solutions = Solution.objects.filter(session__project=frame.project_id, estimator=frame.estimator).done()
    if frame.solution_label:
        solutions = solutions.filter(label=frame.solution_label)
    solutions = solutions.once_per_session()
    record = Adoption.objects.standing().filter(session=OuterRef("session"))
    rising = (
        Exists(record.filter(solution=OuterRef("pk"))),
        Exists(record.filter(solution__label=OuterRef("label"))),
        ExpressionWrapper(Q(freshness__successor=None), BooleanField()),
        "requested_at",
    )
    rows = solutions.order_by("session__start", *rising).values_list("session", "pk", "poor_because")
    return [
        pk for pk, poor_because in {session: rest for session, *rest in rows}.values() if not poor_because
    ]


def solution_sessions(ids: Sequence[int], progress: Callable[[float], None]) -> list[SessionCoordinates]:
    kept = dict(SolutionCoordinates.objects.filter(solution__in=ids).values_list("solution", "content"))
    missing = Solution.objects.filter(pk__in=set(ids) - kept.keys())
    for number, solution in enumerate(missing):
        progress(number / len(missing))
        kept[solution.pk] = to_bytes(solution_coordinates(solution.result()))
        SolutionCoordinates.objects.get_or_create(solution=solution, defaults={"content": kept[solution.pk]})
    return [from_bytes(SessionCoordinates, bytes(kept[pk])) for pk in ids if pk in kept]


def store_break(project: Project, given: Mapping[str, Any], user: User) -> StationBreak:
    """It replaces one of the same station and epoch."""
    facts = {**given, "list_name": "", "created_by": user}
    return project.station_breaks.update_or_create(
        station=given["station"], epoch=given["epoch"], defaults=facts
    )[0]


@transaction.atomic
def import_breaks(
    project: Project, content: bytes, file_name: str, user: User | None
) -> tuple[int, list[str]]:
    """How many of a discontinuity list's breaks are new, and the sites that could not be named."""
    breaks, unknown = read_breaks(content, station_codes(library_for(project)))
    list_name, n_new = storable(file_name)[-255:] or "list", 0
    for each in breaks:
        facts = {
            "kind": each.kind,
            "comment": storable(each.comment)[:200],
            "list_name": list_name,
            "created_by": user,
        }
        n_new += project.station_breaks.get_or_create(
            station=storable(each.station), epoch=to_datetime(each.epoch), defaults=facts
        )[1]
    return n_new, unknown
