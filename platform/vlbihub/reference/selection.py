"""Which reference files a solution uses. Their checksums are part of its key."""

from datetime import timedelta
from functools import lru_cache

from django.db.models import Q

from estimation.codec import from_bytes, to_bytes
from estimation.delay.inputs import Footprint
from estimation.delay.model import references_used
from estimation.delay.options import ModelOptions
from estimation.epochs import from_datetime
from estimation.errors import InputError
from estimation.formats.sessions import records as session_records
from estimation.reference import kinds
from estimation.reference.eop import eop_table
from estimation.reference.eop_table import EopTable
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.reference.lookup import Lookup
from estimation.session.settings import Settings
from vlbihub.reference.models import SessionFootprint, StoredFile
from vlbihub.reference.store import library_of
from vlbihub.sessions.models import Session

_REACH = [
    ([kind for kind in kinds.KINDS.values() if kind.comes_by_the_day], timedelta(days=1)),
    ([kinds.NONTIDAL_LOADING], timedelta(days=36)),
]
"""How far from a session such a file can still serve it. A site may hold thousands that are further."""


def select(session: Session, settings: Settings) -> list[str]:
    """The checksums, in rising precedence. With `eop_table_for`, they stand for the whole library."""
    rows = StoredFile.objects.serving(session.project).in_use().exclude(kind=kinds.EOP.name)
    for some, reach in _REACH:
        rows = rows.exclude(
            Q(kind__in=[kind.name for kind in some])
            & (Q(end__lt=session.start - reach) | Q(start__gt=session.end + reach))
        )
    files = library_of(rows.defer("stations")).files
    if not files:
        return []
    try:
        used = _used(_footprint(session), files, settings.model_options)
    except InputError:
        # Stored files are sound, so the session or a setting is at fault. The job will report that.
        return []
    return list(dict.fromkeys(file.checksum for file in reversed(files) if file.checksum in used))[::-1]


def eop_table_for(session: Session) -> EopTable:
    """Today's best Earth orientation, from the files in use or the installed tables."""
    rows = StoredFile.objects.serving(session.project).in_use().filter(kind=kinds.EOP.name)
    library = library_of(rows.defer("stations"))
    return eop_table(Lookup(library, from_datetime(session.start), from_datetime(session.end)))


def load(session: Session, checksums: list[str]) -> ReferenceLibrary:
    """Replaced and withdrawn files are found too."""
    return library_of(files_with(session, checksums))


def files_with(session: Session, checksums: list[str]) -> list[StoredFile]:
    """Where the site and the project both have a file, the project's copy is given."""
    rows = StoredFile.objects.serving(session.project).filter(checksum__in=checksums).defer("stations")
    by_checksum = {row.checksum: row for row in rows.order_by("-project")}
    return [by_checksum[checksum] for checksum in checksums]


def store_footprint(session: Session, observed: session_records.Session) -> None:
    content = to_bytes(Footprint.of(observed))
    SessionFootprint.objects.get_or_create(session=session, defaults={"content": content})


def _footprint(session: Session) -> bytes:
    stored = SessionFootprint.objects.filter(session=session)
    if not (row := stored.first()):
        store_footprint(session, session.read())
        row = stored.get()
    return bytes(row.content)


@lru_cache(maxsize=64)
def _used(footprint: bytes, files: tuple[ReferenceFile, ...], options: ModelOptions) -> frozenset[str]:
    """A page asks this for each of a session's solutions."""
    return frozenset(references_used(from_bytes(Footprint, footprint), ReferenceLibrary(files), options))
