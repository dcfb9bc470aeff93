"""Tables of physical quantities, of any length.

The common table reader finds the headings. Below them, a block of plain numbers is parsed at NumPy's speed,
and any other block goes back to the common reader, so that millions of rows are read by the same rules.
"""

import io
import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats import text
from estimation.formats.table import Table, read_table
from estimation.formats.table.cells import MAX_TABLE_BYTES, SEPARATORS
from estimation.formats.table.headings import SIGMA_WORDS, folded
from estimation.formats.table.layout import Section

_HEAD_BYTES = 2**16
_BLOCK_BYTES = 2**22
_MAX_BYTES = 4 * 1024**3
"""Some 30 million samples, or 16 hours at 500 Hz."""

Units = Mapping[str, float]
"""The factor for each spelling, without its punctuation. The empty one is for a heading without a unit."""
DEGREE = math.pi / 180
SECONDS: Units = {"s": 1, "sec": 1, "ms": 1e-3, "gps": 1, "gpst": 1, "": 1}
METRES: Units = {"m": 1, "cm": 1e-2, "mm": 1e-3, "": 1}
METRES_PER_SECOND: Units = {"ms": 1, "mps": 1, "": 1}
DEGREES: Units = {"deg": DEGREE, "degrees": DEGREE, "rad": 1, "": DEGREE}
ACCELERATION: Units = {"ms2": 1, "mps2": 1, "g": 9.80665, "mgal": 1e-5, "": 1}


@dataclass(frozen=True)
class Quantity:
    names: Sequence[str]
    units: Units

    def sigma(self, units: Units | None = None) -> "Quantity":
        names = [pair for word in SIGMA_WORDS for n in self.names for pair in (f"{word} {n}", f"{n} {word}")]
        return Quantity(names, units or self.units)

    def factor(self, heading: str, qualifier: str) -> float:
        spelled = _letters(heading)
        endings = [
            spelled.removeprefix(name) for name in map(_letters, self.names) if spelled.startswith(name)
        ]
        for unit in (ending or _letters(qualifier) for ending in endings):
            if unit in self.units:
                return self.units[unit]
        known = ", ".join(filter(None, self.units))
        raise InputError(f"The unit of column {heading!r} is not known. It may be one of: {known}.")


TIME = Quantity(("time", "t", "gps time", "seconds of week", "sow", "tow", "timestamp"), SECONDS)
PLACE = {
    "latitude": Quantity(("latitude", "lat"), DEGREES),
    "longitude": Quantity(("longitude", "lon", "long"), DEGREES),
    "height": Quantity(("height", "ellipsoidal height", "h"), METRES),
}
TEMPERATURE = Quantity(("temperature", "temp"), {"c": 1, "degc": 1, "": 1})


@dataclass
class Columns:
    values: dict[str, Floats]
    """Those that the table has, converted. NaN for an empty cell."""
    notices: list[str] = field(default_factory=list)
    names: tuple[str, ...] = ()
    """From the column that names the rows, if one was asked for."""

    def stacked(self, *keys: str, fill: float = np.nan) -> Floats:
        n_rows = len(next(iter(self.values.values())))
        return np.column_stack([self.values.get(key, np.broadcast_to(fill, n_rows)) for key in keys])


def vocabulary(quantities: Mapping[str, Quantity]) -> dict[str, list[str]]:
    return {
        key: [f"{name}_{unit}".strip("_") for name in quantity.names for unit in sorted(quantity.units)]
        for key, quantity in quantities.items()
    }


def has_columns(
    head: str, quantities: Mapping[str, Quantity], required: Sequence[str | tuple[str, ...]]
) -> bool:
    """Whether the beginning of a text is a table of these quantities."""
    try:
        read_table(head.encode(), vocabulary(quantities), required, leading=next(iter(quantities)))
    except InputError:
        return False
    return True


def read_columns(
    stream: IO[bytes],
    quantities: Mapping[str, Quantity],
    required: Sequence[str | tuple[str, ...]],
    name_headings: Sequence[str] = (),
) -> Columns:
    """The first of `quantities` must have a number in every row."""
    headings = vocabulary(quantities) | ({"name": list(name_headings)} if name_headings else {})

    def parse(data: bytes) -> Table:
        return read_table(data, headings, required, leading=next(iter(quantities)))

    head = stream.read(_HEAD_BYTES)
    if name_headings or not is_plain(head):
        head += text.read_limited(stream, MAX_TABLE_BYTES)
    head += stream.readline(_HEAD_BYTES)
    table = parse(head)
    keys = [key for key in quantities if any(key in section.positions for section in table.sections)]
    parts, notices = [_converted(table, quantities, keys)], list(table.notices)
    names = tuple(table.texts("name").tolist()) if table.has("name") else ()
    section, n_lines = table.sections[-1], head.count(b"\n")
    top = b"".join(head.splitlines(keepends=True)[: table.lines[0] - 1])
    for block in blocks(stream):
        if len(table.sections) > 1 or (part := _plain_block(block, section, quantities, keys)) is None:
            # Blank lines stand in for those before the block, so that messages name the right line.
            table = parse(top + b"\n" * (n_lines - top.count(b"\n")) + block)
            part, section = _converted(table, quantities, keys), table.sections[-1]
            if len(table.sections) > 1:
                top = _heading_line(block, section, n_lines)
            notices += table.notices
        parts.append(part)
        n_lines += block.count(b"\n")
    values = {key: np.concatenate([part.pop(key) for part in parts]) for key in keys}
    return Columns(values, list(dict.fromkeys(notices)), names)


def is_plain(head: bytes) -> bool:
    """Whether the file can be cut at its line feeds: it is no workbook, no UTF-16, and has such line ends."""
    return b"\n" in head and b"\0" not in head


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """The rest of a stream, in whole lines."""
    n_bytes = 0
    while block := stream.read(_BLOCK_BYTES):
        block += stream.readline(_HEAD_BYTES)
        if (n_bytes := n_bytes + len(block)) > _MAX_BYTES:
            raise text.too_large(_MAX_BYTES)
        if block.strip():
            yield block


def plain_numbers(block: bytes, separator: str | None = None) -> Floats | None:
    """The rows, if every line has the same number of cells and all are numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.loadtxt(io.BytesIO(block), delimiter=separator, comments=None, ndmin=2)
    except ValueError:
        return None


def _converted(table: Table, quantities: Mapping[str, Quantity], keys: list[str]) -> dict[str, Floats]:
    sizes = [len(section.rows) for section in table.sections]
    return {
        key: table.numbers(key) * np.repeat([_factor(s, quantities, key) for s in table.sections], sizes)
        for key in keys
    }


def _factor(section: Section, quantities: Mapping[str, Quantity], key: str) -> float:
    heading = section.headings.get(key)
    return quantities[key].factor(heading.text, heading.qualifier) if heading else 1.0


def _plain_block(
    block: bytes, section: Section, quantities: Mapping[str, Quantity], keys: list[str]
) -> dict[str, Floats] | None:
    line = block[: block.find(b"\n")]
    separator = next((mark for mark in SEPARATORS[-2::-1] if mark.encode() in line), None)
    if separator != "," and b"." not in block:
        block = block.replace(b",", b".")
    rows = plain_numbers(block, separator)
    if rows is None or rows.shape[1] != section.width or not section.positions.keys() >= set(keys):
        return None
    return {key: rows[:, section.positions[key]] * _factor(section, quantities, key) for key in keys}


def _heading_line(block: bytes, section: Section, n_lines_before: int) -> bytes:
    """Of the last of several tables that were joined."""
    above = block.splitlines(keepends=True)[: section.rows[0][0] - n_lines_before - 1]
    return next(line for line in reversed(above) if section.titles[-1].encode() in line)


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]+", "", folded(heading))
