"""From an upload to a preview, and from a preview to saved series."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from django.db import transaction

from estimation.epochs import to_datetime
from estimation.errors import InputError
from estimation.formats.questions import Ambiguity, Answers
from estimation.formats.table import station_name
from estimation.formats.troposphere.records import TroposphereFile
from estimation.formats.troposphere.vmf import VmfGrid
from estimation.series.reading import listed, read_troposphere
from estimation.series.weather_model import grid_product
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Source, checksum_and_size
from vlbihub.external.matching import match_again, repeat_corrections
from vlbihub.external.models import ExternalFile, ExternalOriginal, ExternalSeries, Kind, Match, Technique
from vlbihub.external.signals import series_changed
from vlbihub.external.sites import store_sites
from vlbihub.jobs.log import storable
from vlbihub.projects.models import Project

_REPLACES = "Where they overlap, this file replaces"


def take_turns(project: Project) -> None:
    """Within a transaction: wait for whoever else is matching or comparing in this project."""
    Project.objects.select_for_update(no_key=True).only("pk").get(pk=project.pk)


@transaction.atomic
def import_file(project: Project, content: bytes, file_name: str) -> tuple[ExternalFile, bool]:
    """For unattended uploads: saved at once, or refused if there is a question."""
    file, is_new = preview(project, content, file_name)
    if is_new:
        save(file)
    return file, is_new


@transaction.atomic
def preview(
    project: Project,
    content: Source,
    file_name: str,
    user: User | None = None,
    answers: Answers | None = None,
) -> tuple[ExternalFile, bool]:
    """The stored upload, and whether it is new. It may hold a question. Bad input stores nothing."""
    take_turns(project)
    name = storable(PurePosixPath(file_name).name)[-255:] or "upload"
    file, is_new = project.external_files.get_or_create(
        checksum=checksum_and_size(content)[0],
        defaults={"name": name, "label": PurePosixPath(name).stem[:60], "uploaded_by": user},
    )
    if is_new:
        ExternalOriginal.objects.store(content, file=file)
    if is_new or (answers and not file.saved):
        answer(file, answers or {})
    return file, is_new


@transaction.atomic
def answer(file: ExternalFile, answers: Answers) -> None:
    """Read a preview again with these answers in place of the earlier ones."""
    if file.saved:
        raise InputError("This file is saved. To read it in another way, delete it and upload it again.")
    take_turns(file.project)
    file.series.all().delete()
    file.answers, file.question, file.notices = dict(answers), None, []
    try:
        _read(file)
    except Ambiguity as question:
        choices = [
            {"value": storable(value), "label": storable(label)} for value, label in question.choices.items()
        ]
        file.question = {"key": question.key, "text": storable(str(question)), "choices": choices}
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    file.save()
    update(file)


@transaction.atomic
def save(file: ExternalFile) -> None:
    if file.question:
        raise InputError(f"{file.name}: {file.question['text']}")
    file.saved = True
    file.save()
    update(file)


@transaction.atomic
def correct_match(series: ExternalSeries, stations: Sequence[str] | None) -> None:
    """No stations leave the site out of everything; None goes back to the automatic match."""
    series.stations = list(dict.fromkeys(filter(None, map(station_name, stations or ()))))
    series.match = Match.NONE if stations is None else Match.USER
    series.save()
    _announce(series.file)


@transaction.atomic
def update(file: ExternalFile) -> None:
    """Match the file's sites, and pass on whatever was changed about it."""
    if not file.saved:
        repeat_corrections(file)
    _note_overlaps(file)
    _announce(file)


@transaction.atomic
def delete(file: ExternalFile) -> None:
    file.delete()
    _announce(file)


def _note_overlaps(file: ExternalFile) -> None:
    """Name the earlier files of the same instrument that this one replaces for a time."""
    notices = [notice for notice in file.notices if not notice.startswith(_REPLACES)]
    if file.kind == Kind.SERIES and file.start and file.end:
        earlier = ExternalSeries.objects.saved_in(file.project).filter(
            file__label=file.label,
            file__lt=file.pk,
            site__in=file.series.values("site"),
            start__lt=file.end,
            end__gt=file.start,
            quantities__overlap=file.series.values("quantities"),
        )
        if names := sorted(set(earlier.values_list("file__name", flat=True))):
            notices.append(f"{_REPLACES} {listed(names, 5)}. Give it another label to keep both.")
    if notices != file.notices:
        file.notices = notices
        file.save(update_fields=["notices"])


def _announce(file: ExternalFile) -> None:
    take_turns(file.project)
    # An orography bears on every grid.
    concerned = (
        list(file.project.external_files.filter(kind=Kind.GRID)) if file.kind == Kind.OROGRAPHY else [file]
    )
    times = [time for one in concerned for time in (one.start, one.end) if time]
    if times:
        match_again(file.project, min(times), max(times))
    if times and any(one.saved for one in concerned):
        series_changed.send(None, project=file.project, start=min(times), end=max(times))


def _read(file: ExternalFile) -> None:
    with file.pieces().open() as stream:
        content = read_troposphere(stream, file.answers, file.name)
    if isinstance(content, TroposphereFile):
        store_sites(file, content.sites)
        if not (spans := list(file.series.values_list("start", "end"))):
            raise InputError("The file holds no values.")
        file.start, file.end = min(start for start, _ in spans), max(end for _, end in spans)
        file.format, file.notices = storable(content.format), [storable(notice) for notice in content.notices]
        if content.producer:
            file.label, file.technique = storable(content.producer), content.technique
    elif isinstance(content, VmfGrid):
        file.kind, file.technique, file.format = Kind.GRID, Technique.NWM, grid_product(content)
        file.label = f"NWM {file.format}"
        file.start = file.end = to_datetime(content.epoch)
    else:
        file.kind, file.technique, file.format = Kind.OROGRAPHY, Technique.NWM, "VMF orography"
        file.label = f"Orography of {len(content.height_m)} points"
