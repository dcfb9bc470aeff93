"""Putting reference files into the database, and making a library of them again."""

import hashlib
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from estimation.epochs import from_datetime, to_datetime
from estimation.reference.kinds import FRAME
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from vlbihub.accounts.models import User
from vlbihub.jobs.log import storable
from vlbihub.projects.models import Project
from vlbihub.reference.models import Content, StoredFile
from vlbihub.reference.signals import file_put_to_use

_FILES_KEPT_PARSED = 4096


def add_file(
    project: Project | None, name: str, data: bytes, user: User | None = None
) -> tuple[StoredFile, bool]:
    """The stored file, and whether it is new. Without a project it serves the whole site.

    It replaces an earlier file of the same name and kind. One that is unknown or damaged raises `InputError`.
    """
    same = StoredFile.objects.filter(project=project, checksum=hashlib.sha256(data).hexdigest())
    if known := same.first():
        return known, False
    file = ReferenceFile.from_bytes(storable(name)[-255:], data)
    coverage = file.coverage()
    row = StoredFile(
        project=project,
        name=file.name,
        kind=file.kind,
        checksum=file.checksum,
        size_bytes=len(data),
        summary=coverage.summary,
        stations=[storable(station) for station in coverage.stations],
        start=None if coverage.start is None else to_datetime(coverage.start),
        end=None if coverage.end is None else to_datetime(coverage.end),
        uploaded_by=user,
    )
    with transaction.atomic():
        _take_turn()
        if known := same.first():
            return known, False
        row.version = row.versions().aggregate(last=Max("version", default=0))["last"] + 1
        row.save()
        Content.objects.store(data, file=row)
        set_active(row, True)
        if file.kind == FRAME.name:
            _give_way_to_later_frames(row, file.content.epoch)
    return row, True


def _give_way_to_later_frames(row: StoredFile, epoch: np.datetime64) -> None:
    """An old frame is usually added for a comparison, and must not become every solution's a priori."""
    for other in StoredFile.objects.filter(project=row.project, kind=row.kind).in_use().defer("stations"):
        if other.in_use_since and library_of([other]).files[0].content.epoch > epoch:
            row.in_use_since = other.in_use_since - timedelta(microseconds=1)
            row.save(update_fields=["in_use_since"])
            return


@transaction.atomic
def set_active(row: StoredFile, active: bool) -> None:
    """Put a file to use, as the newest and in place of its other versions, or withdraw it."""
    _take_turn()
    if active:
        row.versions().update(in_use_since=None)
    row.in_use_since = timezone.now() if active else None
    row.save(update_fields=["in_use_since"])
    if active:
        file_put_to_use.send(None, file=row)


def library_for(project: Project) -> ReferenceLibrary:
    """What the project's solutions would draw on now."""
    return library_of(StoredFile.objects.serving(project).in_use().defer("stations"))


def library_of(rows: Iterable[StoredFile]) -> ReferenceLibrary:
    return ReferenceLibrary(_file(row.checksum, row.name, row.kind, row.start, row.end) for row in rows)


@lru_cache(maxsize=_FILES_KEPT_PARSED)
def _file(checksum: str, name: str, kind: str, start: datetime | None, end: datetime | None) -> ReferenceFile:
    """A process fetches and parses each file once. A checksum's content never changes."""

    def load() -> bytes:
        return StoredFile.objects.filter(checksum=checksum).only("pk")[0].content()

    return ReferenceFile(
        name, kind, checksum, load, (from_datetime(start), from_datetime(end)) if start and end else None
    )


def _take_turn() -> None:
    """Changes to the library wait for each other, so that a name has one version in use."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('vlbihub.reference'))")
