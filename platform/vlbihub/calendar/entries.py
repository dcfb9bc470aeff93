"""The master files' sessions and the project's own, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

from django.db.models import Case, Exists, OuterRef, TextChoices, Value, When

from estimation.formats.catalogues.master import ScheduledSession
from vlbihub.projects.models import Project
from vlbihub.reference.schedule import master_files, schedule_of
from vlbihub.reviews.models import State
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution


class Stage(TextChoices):
    """Each follows the one before it, but for the first."""

    CANCELLED = "cancelled"
    SCHEDULED = "scheduled"
    RELEASED = "released"
    HELD = "held"
    SOLVED = "solved"
    APPROVED = "approved"


@dataclass(frozen=True)
class Entry:
    code: str
    """For a session of the project that no master file lists, its name if it has no code."""
    type: str
    start: datetime
    hours: float | None
    stations: str
    correlator: str
    correlator_status: str
    released: date | None
    session: int | None
    stage: Stage


def years_of(project: Project) -> list[int]:
    scheduled = master_files(project).values_list("start__year", flat=True)
    return sorted({*scheduled, *(day.year for day in project.sessions.dates("start", "year"))})


def has_master_file(project: Project, year: int) -> bool:
    return master_files(project).filter(start__year=year).exists()


def entries_of(project: Project, year: int) -> list[Entry]:
    """In order of time, in three queries."""
    solutions = Solution.objects.filter(session=OuterRef("pk")).done()
    sessions = project.sessions.current().filter(start__year=year).defer("network", "notices")
    stage = Case(
        When(Exists(solutions.filter(comparisons__review__state=State.APPROVED)), then=Value(Stage.APPROVED)),
        When(Exists(solutions), then=Value(Stage.SOLVED)),
        default=Value(Stage.HELD),
    )
    held = {session: Stage(vars(session)["stage"]) for session in sessions.annotate(stage=stage)}
    # Only a master file gives a type, so a session that has none is not the scheduled one of its code.
    by_code = {session.code: session for session in held if session.type}
    entries = []
    for scheduled in schedule_of(master_files(project).filter(start__year=year)):
        session = by_code.get(scheduled.code)
        entries.append(_scheduled(scheduled, session, held.pop(session) if session else None))
    entries += [_unscheduled(session, stage) for session, stage in held.items()]
    return sorted(entries, key=lambda entry: entry.start)


def reached(entries: Sequence[Entry], stage: str) -> list[Entry]:
    """Those that have come at least so far."""
    return [entry for entry in entries if Stage.values.index(entry.stage) >= Stage.values.index(stage)]


def _scheduled(entry: ScheduledSession, session: Session | None, stage: Stage | None) -> Entry:
    outside = Stage.RELEASED if entry.released else Stage.CANCELLED if entry.cancelled else Stage.SCHEDULED
    return Entry(
        entry.code,
        entry.type,
        entry.start.replace(tzinfo=UTC),
        entry.hours,
        " ".join(entry.stations),
        entry.correlator,
        entry.status,
        entry.released,
        session.pk if session else None,
        stage or outside,
    )


def _unscheduled(session: Session, stage: Stage) -> Entry:
    name, stations = session.code or session.name, " ".join(session.stations)
    return Entry(
        name, session.type, session.start, round(session.hours, 1), stations, "", "", None, session.pk, stage
    )
