"""Non-tidal loading displacements: EPHEDISP files, and tables of up, east and north."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import PurePath
from typing import Literal, get_args

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import from_mjd, iso_texts
from estimation.errors import InputError
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.questions import Answers
from estimation.formats.table import read_table, station_name
from estimation.formats.table.cells import is_workbook, table_text
from estimation.formats.table.writer import csv_text
from estimation.formats.text import decode, decompress
from estimation.units import SECONDS_PER_DAY

Kind = Literal["atmosphere", "ocean", "hydrology", "other"]

_KIND_WORDS: dict[Kind, re.Pattern[str]] = {
    "hydrology": re.compile(r"hydr|hydl|cwsl|(?<![a-z])lws|land water|gldas"),
    "ocean": re.compile(r"ocean|ntol|(?<![a-z])nto(?![a-z])|mpiom|omct"),
    "atmosphere": re.compile(r"atmos|ntal|aplo|(?<![a-z])atm(?![a-z])|air pressure"),
}
_COLUMNS = {
    "station": ("station", "site", "name", "antenna"),
    "up": ("up", "u", "du", "radial", "dr", "vertical", "height", "dh"),
    "east": ("east", "e", "de", "eastwest", "ew"),
    "north": ("north", "n", "dn", "northsouth", "ns"),
}
_COMPONENTS = ("up", "east", "north")
_SIGNATURE = "EPHEDISP"
_KIND_LINE = "# Non-tidal loading: {}\n"
_ANY_KIND_LINE = re.compile(_KIND_LINE.format(r"\w+"))
_LARGEST_MM = 1000.0
_TABLE_HEADING = re.compile(r"\b(up|radial)(?![a-z]).*(?<![a-z])east.*(?<![a-z])north", re.IGNORECASE)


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


def is_loading(head: str) -> bool:
    return head.lstrip().startswith(_SIGNATURE) or bool(
        "loading" in head.lower() and _TABLE_HEADING.search(head[:4000])
    )


def read_loading(data: bytes, file_name: str, answers: Answers | None = None) -> tuple[LoadingSeries, ...]:
    """One series per station. A table without a station column is named after its file: `KOKEE_x.txt`."""
    text = "" if is_workbook(data) else table_text(data, answers or {})[0]
    head = text[:4000]
    stated = next((kind for kind in get_args(Kind) if _KIND_LINE.format(kind) in head), None)
    kind: Kind = stated or _kind(file_name) or _kind(head) or "other"
    if head.lstrip().startswith(_SIGNATURE):
        return _from_ephedisp(text, kind)
    # Models are in UTC, whatever zone a comment gives for the making of the file.
    table = read_table(data, _COLUMNS, _COMPONENTS, {"utc_offset_h": "0", **(answers or {})})
    epoch = table.epochs()
    displacement_mm = np.column_stack([table.lengths_mm(key, unit_of="up") for key in _COMPONENTS])
    known = ~np.isnan(displacement_mm).any(axis=1)
    if len(too_large := np.flatnonzero((np.abs(displacement_mm) > _LARGEST_MM).any(axis=1))):
        raise InputError(
            f"Line {table.lines[too_large[0]]} has a displacement of over 1 m. Is the unit right?"
        )
    if not known.any():
        raise InputError("No row has all of up, east and north.")
    named = table.has("station")
    station = table.station_names("station") if named else np.full(len(epoch), _station_of(file_name))
    return tuple(
        joined([LoadingSeries(str(name), kind, epoch[rows], displacement_mm[rows])])
        for name in np.unique(station[known])
        for rows in [known & (station == name)]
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
        return f"{signature}\n{_KIND_LINE.format(loading[0].kind)}{_ANY_KIND_LINE.sub('', rest)}"
    return loading_table(loading)


def loading_table(loading: Sequence[LoadingSeries]) -> str:
    """Series of one kind, as CSV."""
    rows = (
        row
        for series in loading
        for values in [series.displacement_mm.round(4).T.tolist()]
        for row in zip(repeat(series.station), iso_texts(series.epoch).tolist(), *values)
    )
    header = ["station", "epoch", *(f"{key}_mm" for key in _COMPONENTS)]
    return _KIND_LINE.format(loading[0].kind) + csv_text(header, rows)


def _kind(text: str) -> Kind | None:
    """The kind that the text names, unless it names several, as a file of their sum would."""
    named = [kind for kind, words in _KIND_WORDS.items() if words.search(text.lower())]
    return named[0] if len(named) == 1 else None


def _station_of(file_name: str) -> str:
    """IVS names have at most eight characters, and some hold an underscore: `NRAO85_3`, `OVRO_130`."""
    stem = PurePath(file_name).name.partition(".")[0]
    if not (match := re.match(r"[A-Z\d]+_(\d+|ORD|PEAK|MV1|REYES)(?![A-Z\d])|[A-Z\d-]+", stem.upper())):
        raise InputError(
            "The table has no station column, and the file's name does not begin with a station."
        )
    return match[0] if len(match[0]) <= 8 else match[0].partition("_")[0]


def _from_ephedisp(text: str, kind: Kind) -> tuple[LoadingSeries, ...]:
    """Epochs are TAI, whose half minute from UTC is nothing to a load."""
    position_m: dict[str, Floats] = {}
    rows: dict[str, list[list[float]]] = defaultdict(list)
    lines = list(data_lines(text, "#"))
    if len(lines) < 2 or not lines[-1][1].startswith(_SIGNATURE):
        raise InputError("The closing EPHEDISP line is missing; the file is cut short.")
    for number, line in lines:
        if line.startswith("S "):
            with reading_line(number, "a site's name and its X, Y and Z"):
                position_m[station_name(line[3:11])] = numbers(line[11:].split()[:3], 3, 7e6)
        elif line.startswith("D "):
            with reading_line(number, "an epoch, a site that has an S record, and its up, east and north"):
                name, row = _displacement(line)
                if name not in position_m:
                    raise KeyError(name)
                rows[name].append(row)
        elif not line.startswith(("P ", "A ", "T ", _SIGNATURE)):
            raise InputError(f"Line {number} is no EPHEDISP record.")
    if not rows:
        raise InputError("The file holds no displacements.")
    return tuple(
        joined([LoadingSeries(name, kind, from_mjd(table[:, 0]), table[:, 1:], position_m[name])])
        for name, table in zip(rows, map(np.array, rows.values()), strict=True)
    )


def _displacement(line: str) -> tuple[str, list[float]]:
    _, _index, day, seconds, _date, *name, up, east, north = line.split()
    mjd = int(day) + float(seconds) / SECONDS_PER_DAY
    displacement_mm = [1000 * float(value) for value in (up, east, north)]
    if not (15_000 < mjd < 120_000 and all(abs(value) <= _LARGEST_MM for value in displacement_mm)):
        raise ValueError(line)
    return station_name(" ".join(name)), [mjd, *displacement_mm]
