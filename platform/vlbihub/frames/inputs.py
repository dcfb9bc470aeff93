"""What a frame depends on, beside its settings."""

from collections.abc import Mapping, Sequence
from typing import Any

from estimation.arrays import Floats
from estimation.frames.build import Background
from estimation.frames.catalogue import station_codes
from estimation.frames.records import ALGORITHM_VERSION
from estimation.reference import kinds
from vlbihub.core.staleness import Recipe
from vlbihub.frames.catalogues import catalogue_of, files_beside
from vlbihub.frames.models import Frame
from vlbihub.loading.store import loading_checksums, pieces_at
from vlbihub.reference.models import StoredFile, StoredFileQuerySet
from vlbihub.reference.store import library_for


def recipe_of(frame: Frame, solution_ids: Sequence[int]) -> Recipe:
    """Its inputs are the session coordinates, and one for each field of `Background`."""
    breaks = frame.project.station_breaks.values_list("station", "epoch", "kind", "comment", "list_name")
    inputs = {
        "solutions": list(solution_ids),
        "files": list(frame.files.order_by("pk").values_list("checksum", flat=True)),
        "breaks": list(breaks.filter(dismissed=False)),
        "dismissed": list(breaks.filter(dismissed=True)),
        "loading": loading_checksums(frame.project),
        "datum": _datum_checksums(frame.datum) if frame.datum else [],
        "codes": _checksums(StoredFile.objects.serving(frame.project), kinds.STATION_NAMES),
    }
    return Recipe(ALGORITHM_VERSION, frame.parsed_settings().model_dump(mode="json"), inputs)


def background_of(frame: Frame, positions_m: Mapping[str, Floats]) -> Background:
    breaks = list(frame.project.station_breaks.all())
    codes = station_codes(library_for(frame.project))
    return Background(
        breaks=[each.record() for each in breaks if not each.dismissed],
        dismissed=[each.record() for each in breaks if each.dismissed],
        loading=pieces_at(frame.project, positions_m, codes),
        datum=catalogue_of(frame.datum) if frame.datum else None,
        codes=codes,
    )


def _datum_checksums(datum: StoredFile) -> list[str]:
    return [datum.checksum, *_checksums(files_beside(datum), kinds.STATION_NAMES, kinds.POST_SEISMIC)]


def _checksums(files: StoredFileQuerySet, *wanted: "kinds.Kind[Any]") -> list[str]:
    return list(
        files.in_use().filter(kind__in=[kind.name for kind in wanted]).values_list("checksum", flat=True)
    )
