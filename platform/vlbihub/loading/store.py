"""Loading series into the database and out again, and their way into the delay model."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import cast

from django.db import transaction

from estimation.arrays import Floats
from estimation.codec import to_bytes
from estimation.epochs import to_datetime
from estimation.errors import InputError
from estimation.formats.catalogues import loading
from estimation.formats.catalogues.loading import LoadingSeries
from estimation.formats.catalogues.name_tables import StationCode
from estimation.formats.questions import Answers
from estimation.frames.loading_noise import SAME_SITE_M
from estimation.reference.kinds import NONTIDAL_LOADING
from vlbihub.accounts.models import User
from vlbihub.jobs.log import storable
from vlbihub.loading.models import LoadingFile, LoadingOriginal, StoredSeries
from vlbihub.projects.models import Project
from vlbihub.reference import store as reference
from vlbihub.reference.models import StoredFile, StoredFileQuerySet


@transaction.atomic
def import_loading(
    project: Project,
    content: bytes,
    file_name: str,
    user: User | None = None,
    *,
    kind: str = "",
    in_delay_model: bool = True,
    answers: Answers | None = None,
) -> tuple[LoadingFile, bool]:
    """The stored file, and whether it is new. Without a `kind`, the file's name or its comments tell it."""
    name = storable(PurePosixPath(file_name).name)[-255:] or "upload"
    found = loading.read_loading(content, name, answers)
    found = tuple(replace(series, kind=cast(loading.Kind, kind) or series.kind) for series in found)
    if len({series.kind for series in found}) > 1:
        raise InputError(
            "The archive holds several kinds of load. Send it to /api/uploads/, which takes each."
        )
    facts = {
        "name": name,
        "kind": found[0].kind,
        "start": to_datetime(min(series.epoch[0] for series in found)),
        "end": to_datetime(max(series.epoch[-1] for series in found)),
        "uploaded_by": user,
    }
    file, is_new = project.loading_files.get_or_create(
        checksum=hashlib.sha256(content).hexdigest(), defaults=facts
    )
    if is_new:
        LoadingOriginal.objects.store(content, file=file)
        StoredSeries.objects.bulk_create(
            StoredSeries(
                file=file,
                station=series.station,
                position_m=None if series.position_m is None else series.position_m.tolist(),
                content=to_bytes(series),
            )
            for series in found
        )
        set_in_delay_model(file, in_delay_model)
    return file, is_new


def overlaps_of(file: LoadingFile) -> list[str]:
    """What a file does to earlier ones of its kind, as one site that they share shows."""
    earlier = StoredSeries.objects.filter(
        file__project=file.project_id,
        file__kind=file.kind,
        file__lt=file.pk,
        file__start__lt=file.end,
        file__end__gt=file.start,
        station__in=file.series.values("station"),
    )
    notices: list[str] = []
    if other := earlier.select_related("file").order_by("-pk").first():
        pair = other, file.series.filter(station=other.station)[0]
        loading.merged([replace(row.read(), source=row.file.name) for row in pair], notices)
    return notices


@transaction.atomic
def set_in_delay_model(file: LoadingFile, applied: bool) -> None:
    """Session solutions subtract the series that are in the reference library."""
    if applied and file.reference_file is None:
        text = loading.unambiguous_text(file.content(), [row.read() for row in file.series.order_by("pk")])
        file.reference_file, _ = reference.add_file(file.project, file.name, text.encode(), file.uploaded_by)
        file.save(update_fields=["reference_file"])
    if file.reference_file is not None:
        reference.set_active(file.reference_file, applied)


@transaction.atomic
def delete_loading(file: LoadingFile) -> None:
    set_in_delay_model(file, False)
    file.delete()


def library_files(project: Project) -> StoredFileQuerySet:
    """Loading that was put straight into the reference library. It counts like any other."""
    copies = project.loading_files.exclude(reference_file=None).values("reference_file")
    return (
        StoredFile.objects.serving(project).in_use().filter(kind=NONTIDAL_LOADING.name).exclude(pk__in=copies)
    )


def loading_checksums(project: Project) -> list[str]:
    own = project.loading_files.order_by("pk")
    return [
        *library_files(project).values_list("checksum", flat=True),
        *(f"{f.checksum} {f.kind}" for f in own),
    ]


def loading_at(project: Project, stations: Mapping[str, Floats | None]) -> list[LoadingSeries]:
    """One series for each site and load. A later file holds where two of one load overlap."""
    return loading.merged(pieces_at(project, stations, {}))


def pieces_at(
    project: Project, stations: Mapping[str, Floats | None], codes: Mapping[str, StationCode]
) -> list[LoadingSeries]:
    """Each file's series under these stations' names or numbers, or near their positions, oldest first."""

    def is_wanted(site: str, site_m: list[float] | Floats | None) -> bool:
        return any(
            loading.distance_to_m(site, site_m, name, position_m, codes.get(name)) < SAME_SITE_M
            for name, position_m in stations.items()
        )

    rows = StoredSeries.objects.filter(file__project=project)
    names = {
        name
        for name, position_m in rows.values_list("station", "position_m").distinct()
        if is_wanted(name, position_m)
    }
    files = reference.library_of(library_files(project).defer("stations")).files
    from_library = (
        series for file in files for series in file.content if is_wanted(series.station, series.position_m)
    )
    own = rows.filter(station__in=names).select_related("file").order_by("pk")
    return [*from_library, *(replace(row.read(), source=row.file.name) for row in own)]
