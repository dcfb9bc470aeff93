"""What all files of the SINEX family share: a header line, named blocks, epochs and Fortran numbers."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from estimation.errors import InputError

Record = TypeVar("Record")

OPEN_EPOCH = "00:000:00000"
_EPOCH = re.compile(r"(\d{2}|\d{4}):(\d{3}):(\d{5})", re.ASCII)
_MARKER = re.compile(r" ?([+-])([A-Za-z]+/[\w/]+)", re.ASCII)
_OTHER_SPELLINGS = {
    "SOLUTION/ESTIMATES": "SOLUTION/ESTIMATE",
    "SOLUTION/EPOCH": "SOLUTION/EPOCHS",
    "SOLUTION/APRIORIS": "SOLUTION/APRIORI",
    "SOLUTION/A_PRIORI": "SOLUTION/APRIORI",
    "SOLUTION/MATRIX_ESTIMATES": "SOLUTION/MATRIX_ESTIMATE",
    "SOLUTION/DISCONTINUITIES": "SOLUTION/DISCONTINUITY",
    "SITE/IDS": "SITE/ID",
}
_LAST_YEAR_OF_THIS_CENTURY = 50


@dataclass(frozen=True)
class Block:
    name: str
    options: tuple[str, ...]
    """The words after the name, such as `L COVA`."""
    lines: tuple[tuple[int, str], ...]
    """Line number and text of each data line."""

    def parsed(self, parse: Callable[[str], Record]) -> list[Record]:
        """Every data line through `parse`, which raises ValueError for one that it cannot read."""
        records = []
        for number, line in self.lines:
            try:
                records.append(parse(line))
            except ValueError as error:
                cause = f": {error}" if isinstance(error, InputError) else ""
                raise InputError(f"Line {number} is not a valid {self.name} record{cause}.") from None
        return records


def split_blocks(text: str) -> Mapping[str, Block]:
    """The blocks by name. Files edited by hand misspell closing lines, so a new block also closes one."""
    options: dict[str, tuple[str, ...]] = {}
    lines: dict[str, list[tuple[int, str]]] = {}
    name = ""
    for number, line in enumerate(text.split("\n"), start=1):
        if marker := _MARKER.match(line):
            name = marker[2].upper() if marker[1] == "+" else ""
            name = _OTHER_SPELLINGS.get(name, name)
            if name:
                options[name] = tuple(line[marker.end() :].upper().split())
                lines.setdefault(name, [])
        elif name and line.strip() and line[0] != "*":
            lines[name].append((number, line))
    if name:
        raise InputError(f"The block {name[:40]} is never closed; the file is damaged or cut short.")
    return {name: Block(name, options[name], tuple(lines[name])) for name in lines}


def parse_epoch(text: str) -> np.datetime64:
    """`YY:DDD:SSSSS` or `YYYY:DDD:SSSSS`. All zeros, an open end, give NaT."""
    if not (match := _EPOCH.fullmatch(text)):
        raise InputError(f"{text[:20]!r} is no epoch")
    year, day, second = map(int, match.groups())
    if year == day == second == 0:
        return np.datetime64("NaT", "ns")
    if len(match[1]) == 2:
        year += 2000 if year <= _LAST_YEAR_OF_THIS_CENTURY else 1900
    if not 1900 <= year <= 2200 or day > 366 or second > 86_400:
        raise InputError(f"{text!r} is no epoch")
    return np.datetime64(str(year), "ns") + np.timedelta64((day - 1) * 86_400 + second, "s")


def epoch_text(epoch: np.datetime64 | None) -> str:
    """The inverse of `parse_epoch`, rounded to a second."""
    if epoch is None or np.isnat(epoch):
        return OPEN_EPOCH
    moment = (epoch + np.timedelta64(500, "ms")).astype("datetime64[s]").item()
    return f"{moment:%y:%j}:{moment.hour * 3600 + moment.minute * 60 + moment.second:05d}"


def parse_number(text: str) -> float:
    """A finite number, with E or Fortran's D before its exponent."""
    value = float(text.replace("D", "E").replace("d", "e"))
    if not math.isfinite(value):
        raise InputError(f"{text[:30]!r} is no finite number")
    return value


def block_lines(title: str, heading: str, lines: Iterable[str]) -> Iterator[str]:
    """A block to write. `heading` is its comment line without the asterisk, and may be empty."""
    yield f"+{title}"
    if heading:
        yield f"*{heading}"
    yield from lines
    yield f"-{title}"
