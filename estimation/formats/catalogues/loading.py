"""Non-tidal loading displacements: the series, read from a file of any producer, and joined."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, repeat
from typing import Literal

import numpy as np

from estimation.arrays import Epochs, Floats, Texts
from estimation.epochs import iso_texts, to_mjd
from estimation.errors import InputError
from estimation.formats import recognition
from estimation.formats.catalogues.name_tables import StationCode
from estimation.formats.input_file import InputFile
from estimation.formats.questions import Answers, in_member
from estimation.formats.table.writer import csv_text
from estimation.formats.text import decode, decompress

Kind = Literal["atmosphere", "ocean", "hydrology", "other"]

COMPONENTS = ("up", "east", "north")
KIND_LINE = "# Non-tidal loading: {}\n"
LARGEST_MM = 1000.0
"""Loads move a station by centimetres at most, so more than this is a wrong unit or damage."""
DOMES = re.compile(r"(?<!\d)\d{5}[MS]\d{3}(?!\d)")
_ALIKE = 0.8
"""Two models of one load correlate better than this in height, and two different loads far worse."""
_FEWEST_TO_COMPARE = 5
_ELSEWHERE_M = 50_000.0
"""A site this far away is another, whatever its name."""
_ANY_KIND_LINE = re.compile(KIND_LINE.format(r"\w+"))


@dataclass(frozen=True)
class LoadingSeries:
    station: str
    kind: Kind
    epoch: Epochs
    """Ascending."""
    displacement_mm: Floats
    """(epochs, 3): up, east, north."""
    position_m: Floats | None = None
    """EPHEDISP files know their sites by position, under names of their own."""
    source: str = ""
    """The name of its file, for notices."""


def read_loading(data: bytes, file_name: str, answers: Answers | None = None) -> tuple[LoadingSeries, ...]:
    """One series per station, from a file in any of the formats."""
    return _read(InputFile(data, file_name, answers))


def _read(file: InputFile) -> tuple[LoadingSeries, ...]:
    found = recognition.format_for(recognition.LOADING, file, "a series of loading")
    if not file.is_archive:
        return tuple(
            replace(each, source=file.name) for each in (found or recognition.LOADING_TABLE).read(file)
        )
    series: list[LoadingSeries] = []
    for member in recognition.files_in(file):
        with in_member(member.name):
            # Only what is nothing to us, such as a README, is passed over.
            series += _read(member) if recognition.identify(member) or _has_rows(member) else ()
    if not series:
        raise InputError("The archive holds no series of loading.")
    return tuple(series)


def _has_rows(file: InputFile) -> bool:
    return re.search(r"^[-+\d.,; \t]{20,}$", file.head_text, re.MULTILINE) is not None


def at_site(
    loading: Iterable[LoadingSeries],
    name: str,
    position_m: Floats | None,
    code: StationCode | None,
    within_m: float,
) -> list[LoadingSeries]:
    """For each kind, the series of the nearest site. Its position counts before its numbers and its name."""
    loading = list(loading)
    distances_m = [distance_to_m(each.station, each.position_m, name, position_m, code) for each in loading]
    near = sorted((distance_m, at) for at, distance_m in enumerate(distances_m) if distance_m < within_m)
    nearest = {loading[at].kind: loading[at].station for _, at in reversed(near)}
    return [loading[at] for _, at in near if nearest[loading[at].kind] == loading[at].station]


def distance_to_m(
    site: str,
    site_m: Floats | Sequence[float] | None,
    name: str,
    position_m: Floats | None,
    code: StationCode | None,
) -> float:
    """Of a series' site from a station: −1 for the station itself, and a kilometre for its observatory."""
    distance_m = math.inf if site_m is None or position_m is None else math.dist(site_m, position_m)
    if _ELSEWHERE_M < distance_m < math.inf:
        return distance_m
    if site == name or (code and site in (code.domes, code.cdp)):
        return -1.0
    is_neighbour = code and DOMES.fullmatch(site) and site[:5] == code.domes[:5]
    return min(distance_m, 1000.0) if is_neighbour else distance_m


def by_station(
    station: Texts, kind: Kind, epoch: Epochs, displacement_mm: Floats
) -> tuple[LoadingSeries, ...]:
    """Rows in any order as one series per station."""
    order = np.argsort(station, kind="stable")
    names, firsts = np.unique(station[order], return_index=True)
    return tuple(
        joined([LoadingSeries(str(name), kind, epoch[rows], displacement_mm[rows])])
        for name, rows in zip(names, np.split(order, firsts[1:]), strict=True)
    )


def joined(pieces: Sequence[LoadingSeries]) -> LoadingSeries:
    """Pieces of one series in time order. Where they share an epoch, the later piece holds."""
    epoch, last = np.unique(np.concatenate([piece.epoch for piece in pieces])[::-1], return_index=True)
    displacement_mm = np.concatenate([piece.displacement_mm for piece in pieces])[::-1][last]
    return replace(pieces[-1], epoch=epoch, displacement_mm=displacement_mm)


def merged(loading: Iterable[LoadingSeries], notices: list[str] | None = None) -> list[LoadingSeries]:
    """One series for each site and load. `notices` gets a line where files add up or replace each other."""
    pieces: dict[tuple[str, Kind], list[LoadingSeries]] = defaultdict(list)
    for series in loading:
        pieces[series.station, series.kind].append(series)
    found, remarks = [], []
    for own in pieces.values():
        loads = separate_loads(own)
        found += [joined(load) for load in loads]
        if loads[1:]:
            names = " and ".join(load[-1].source or "a file" for load in loads)
            remarks.append(f"{names} do not name their kind of load. They are unlike, and were added up.")
        remarks += [
            f"{later.source or 'A later file'} replaces {earlier.source or 'another'} where they overlap."
            for load in loads
            for earlier, later in pairwise(load)
            if not np.allclose(*_shared_up_mm(earlier, later), atol=0.01)
        ]
    if notices is not None:
        notices += dict.fromkeys(remarks)
    return found


def separate_loads(pieces: Sequence[LoadingSeries]) -> list[list[LoadingSeries]]:
    """One site's pieces of one kind, by load. Those of no known kind are told apart by their values."""
    loads: list[list[LoadingSeries]] = []
    for piece in pieces:
        same = (
            load for load in loads if piece.kind != "other" or not any(_differ(piece, one) for one in load)
        )
        if (load := next(same, None)) is None:
            loads.append(load := [])
        load.append(piece)
    return loads


def _differ(one: LoadingSeries, other: LoadingSeries) -> bool:
    first, second = _shared_up_mm(one, other)
    if len(first) < _FEWEST_TO_COMPARE or not (first.std() and second.std()):
        return False
    return bool(np.corrcoef(first, second)[0, 1] < _ALIKE)


def _shared_up_mm(one: LoadingSeries, other: LoadingSeries) -> tuple[Floats, Floats]:
    """Both at those epochs of the shorter that lie within the longer."""
    fewer, more = sorted((one, other), key=lambda series: len(series.epoch))
    within = (fewer.epoch >= more.epoch[0]) & (fewer.epoch <= more.epoch[-1])
    if not within.any():
        return np.zeros(0), np.zeros(0)
    between = np.interp(to_mjd(fewer.epoch[within]), to_mjd(more.epoch), more.displacement_mm[:, 0])
    return fewer.displacement_mm[within, 0], between


def unambiguous_text(original: bytes, loading: Sequence[LoadingSeries]) -> str:
    """A file that reads as these series under any name, with no question to answer."""
    if loading[0].position_m is not None and not InputFile(original).is_archive:
        signature, _, rest = decode(decompress(original)).lstrip().partition("\n")
        return f"{signature}\n{KIND_LINE.format(loading[0].kind)}{_ANY_KIND_LINE.sub('', rest)}"
    return loading_table(loading)


def loading_table(loading: Sequence[LoadingSeries]) -> str:
    """Series of one kind, as CSV."""
    rows = (
        row
        for series in loading
        for values in [series.displacement_mm.round(4).T.tolist()]
        for row in zip(repeat(series.station), iso_texts(series.epoch).tolist(), *values)
    )
    header = ["station", "epoch", *(f"{key}_mm" for key in COMPONENTS)]
    return KIND_LINE.format(loading[0].kind) + csv_text(header, rows)
