"""Non-tidal loading displacements: the series, read from a file of any producer, and joined."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Literal

import numpy as np

from estimation.arrays import Epochs, Floats, Texts
from estimation.epochs import iso_texts
from estimation.formats import recognition
from estimation.formats.input_file import InputFile
from estimation.formats.questions import Answers
from estimation.formats.table.writer import csv_text
from estimation.formats.text import decode, decompress

Kind = Literal["atmosphere", "ocean", "hydrology", "other"]

COMPONENTS = ("up", "east", "north")
KIND_LINE = "# Non-tidal loading: {}\n"
LARGEST_MM = 1000.0
"""Loads move a station by centimetres at most, so more than this is a wrong unit or damage."""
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


def read_loading(data: bytes, file_name: str, answers: Answers | None = None) -> tuple[LoadingSeries, ...]:
    """One series per station, from a file in any of the formats."""
    file = InputFile(data, file_name, answers)
    found = recognition.format_for(recognition.LOADING, file, "a series of loading")
    series: tuple[LoadingSeries, ...] = (found or recognition.LOADING_TABLE).read(file)
    return series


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


def merged(loading: Iterable[LoadingSeries]) -> list[LoadingSeries]:
    """One series for each site and kind of load."""
    pieces: dict[tuple[str, Kind], list[LoadingSeries]] = defaultdict(list)
    for series in loading:
        pieces[series.station, series.kind].append(series)
    return [joined(own) for own in pieces.values()]


def unambiguous_text(original: bytes, loading: Sequence[LoadingSeries]) -> str:
    """A file that reads as these series under any name, with no question to answer."""
    if loading[0].position_m is not None:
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
