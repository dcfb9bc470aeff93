"""Daily Earth orientation: the IERS C04 series (14 and 20) and the rapid service's `finals` files."""

import re
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.errors import InputError
from estimation.formats.catalogues.lines import numbers

_FINALS = re.compile(r"^[ \d]{6} \d{5}\.00 [IP] [ -]\d?\.\d{6}", re.MULTILINE)
_C04_20 = re.compile(r"^ *\d{4}(?: +\d\d?){3} +\d{5}\.00(?: +-?\d\.\d+){5}", re.MULTILINE)
_C04_14 = re.compile(r"^ *\d{4}(?: +\d\d?){2} +\d{5}(?: +-?\d\.\d+){6}", re.MULTILINE)
# Where the date and xp, yp, UT1 − UTC, dX and dY stand among a C04 line's words.
_C04_COLUMNS = {_C04_20: (4, 5, 6, 7, 8, 9), _C04_14: (3, 4, 5, 6, 8, 9)}
_LARGEST_POLE_OFFSET_MAS = 20.0
_USUAL_POLE_OFFSET_MAS = 3.0
"""dX and dY stay within about 1 mas. dψ has been beyond this since the 1980s, and passed 100 mas."""
_OLD_NUTATION = re.compile(r"d[ _]?psi|dψ", re.IGNORECASE)
_SAMPLED_DAYS = 25
WITHOUT_OFFSETS = ", without its dψ and dε, which are of the IAU 1980 nutation"


@dataclass(frozen=True)
class EopRows:
    mjd: Floats
    value: Floats
    """(days, 5): xp, yp (mas), UT1 − UTC (ms), dX, dY (mas)."""
    predicted: Bools


class EopSeries:
    """Decades of lines, of which a session needs some twenty. Only those are parsed."""

    def __init__(self, text: str) -> None:
        starts = [
            (found.start(), layout)
            for layout in (_FINALS, *_C04_COLUMNS)
            if (found := layout.search(text[:20_000]))
        ]
        if not starts:
            raise InputError("The file holds no line of Earth orientation values.")
        start, self._layout = starts[0]
        self.is_final = self._layout is not _FINALS
        """False for the rapid service's values, which are still revised."""
        self._lines = [line for line in text[start:].split("\n") if line.strip()]
        # A `finals` file ends in dates that have no values yet.
        while not self.is_final and len(self._lines[-1].rstrip()) <= 16:
            self._lines.pop()
        sample = self._lines[:: max(1, len(self._lines) // _SAMPLED_DAYS)]
        size_mas = np.median([np.abs(self._parsed(line)[4:]).max() for line in sample])
        is_named = _OLD_NUTATION.search(text[:start]) and not re.search(r"\bdX\b", text[:start])
        self.has_old_nutation = bool(is_named or size_mas > _USUAL_POLE_OFFSET_MAS)
        """Whether the file gives dψ and dε in place of dX and dY. They are then left out."""
        self.first_mjd, self.last_mjd = self._mjd(self._lines[0]), self._mjd(self._lines[-1])
        n_observed = bisect_left(self._lines, True, key=self._is_predicted)
        self.observed_to_mjd = self._mjd(self._lines[n_observed - 1]) if n_observed else self.first_mjd - 1

    def rows(self, first_mjd: float, last_mjd: float) -> EopRows:
        """The days within a span, as far as the series has them; if it has none, its last day."""
        first, end = (bisect_left(self._lines, mjd, key=self._mjd) for mjd in (first_mjd, last_mjd + 1e-3))
        lines = self._lines[first:end] or self._lines[-1:]
        table = np.array([self._row(line) for line in lines]).reshape(-1, 6)
        if np.any(np.diff(table[:, 0]) <= 0):
            raise InputError("The days are out of order.")
        return EopRows(table[:, 0], table[:, 1:], np.array(list(map(self._is_predicted, lines)), dtype=bool))

    def _is_predicted(self, line: str) -> bool:
        return not self.is_final and "P" in (line[16:17], line[57:58])

    def _mjd(self, line: str) -> float:
        return float(self._row(line)[0])

    def _row(self, line: str) -> Floats:
        row = self._parsed(line)
        if self.has_old_nutation or np.abs(row[4:]).max() > _LARGEST_POLE_OFFSET_MAS:
            row[4:] = 0.0
        return row

    def _parsed(self, line: str) -> Floats:
        try:
            row = self._c04_row(line) if self.is_final else _finals_row(line)
        except (ValueError, IndexError):
            row = None
        if row is None or not 30_000 < row[0] < 100_000 or np.abs(row[1:]).max() > 2000:
            raise InputError(f"The line that begins {line[:24].strip()!r} is damaged.")
        return row

    def _c04_row(self, line: str) -> Floats:
        words = line.split()
        return numbers([words[i] for i in _C04_COLUMNS[self._layout]], 6, 1e5) * [1, *[1000] * 5]


def _finals_row(line: str) -> Floats:
    if len(line) < 68:
        raise ValueError(line)
    offsets = [line[first : first + 9].strip() or "0" for first in (97, 116)]
    words = [line[7:15], line[18:27], line[37:46], line[58:68], *offsets]
    return numbers(words, 6, 1e5) * [1, 1000, 1000, 1000, 1, 1]


def is_eop_series(head: str) -> bool:
    return any(layout.search(head) for layout in (_FINALS, *_C04_COLUMNS))
