"""The master files that serve a project, and the codes and types that they give its sessions."""

from collections.abc import Iterable
from datetime import timedelta

from estimation.formats.catalogues.master import ScheduledSession
from estimation.reference import kinds
from estimation.reference.schedule import scheduled_as
from vlbihub.jobs.log import storable
from vlbihub.projects.models import Project
from vlbihub.reference.models import StoredFile, StoredFileQuerySet
from vlbihub.reference.store import library_of
from vlbihub.sessions.models import Session
from vlbihub.sessions.versions import rank_versions

_MARGIN = timedelta(days=3)
"""By which a session may begin before or after those of its master file."""


def master_files(project: Project) -> StoredFileQuerySet:
    return StoredFile.objects.serving(project).in_use().filter(kind=kinds.MASTER.name).defer("stations")


def schedule_of(files: Iterable[StoredFile]) -> list[ScheduledSession]:
    """In order of time. Of two entries with one code, that of the file with precedence counts."""
    entries = {entry.code: entry for file in library_of(files).files for entry in file.content}
    return sorted(entries.values(), key=lambda entry: entry.start)


def label_session(session: Session) -> None:
    near = master_files(session.project).filter(
        start__lte=session.start + _MARGIN, end__gte=session.start - _MARGIN
    )
    _label(session, schedule_of(near))


def label_sessions_in(file: StoredFile) -> None:
    """Those that were stored before the master file was. They keep their codes if it is withdrawn."""
    if file.kind != kinds.MASTER.name or not (file.start and file.end):
        return
    projects = [file.project] if file.project else Project.objects.filter(is_demo=False)
    for project in projects:
        schedule = schedule_of(master_files(project).filter(start__lte=file.end, end__gte=file.start))
        sessions = project.sessions.filter(start__range=(file.start - _MARGIN, file.end + _MARGIN))
        for session in sessions.defer("network", "notices"):
            _label(session, schedule)


def _label(session: Session, schedule: Iterable[ScheduledSession]) -> None:
    if entry := scheduled_as(schedule, session.name, session.code, session.start):
        labels = storable(entry.code), storable(entry.type), list(entry.dropped)
        if labels != (session.code, session.type, session.dropped_stations):
            session.code, session.type, session.dropped_stations = labels
            session.save(update_fields=["code", "type", "dropped_stations"])
            rank_versions(session)
