"""Tidal terms in Earth orientation, as the IERS tabulates the model of Desai and Sibois (2016)."""

import re
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line

# The paper's table has a tide's name before the multipliers, and its Doodson number and period after them.
_ROW = re.compile(
    r"^[ \t]*(?:\S+[ \t]+)?([12](?:[ ,\t]+-?\d){5})(?:[ \t]+\w{3}\.\w{3}[ \t]+\d+\.\d+)?"
    r"((?:[ ,\t]+-?(?:\d*\.\d+|\d+)){8})[ ,\t]*$",
    re.MULTILINE,
)


@dataclass(frozen=True)
class EopTides:
    multipliers: Floats
    """(terms, 6): of GMST + π and the Delaunay arguments l, l′, F, D and Ω."""
    amplitude: Floats
    """(terms, 3, 2): of the sine and the cosine, for xp and yp (µas) and UT1 (µs)."""


def is_subdaily_eop(head: str) -> bool:
    return any("." in amplitudes for _, amplitudes in _ROW.findall(head))


def read_subdaily_eop(text: str) -> EopTides:
    rows = []
    for number, line in data_lines(text, "%#"):
        with reading_line(number, "six multipliers, and sine and cosine amplitudes for x, y, UT1 and LOD"):
            rows.append(numbers(" ".join(_ROW.findall(line)[0]).replace(",", " ").split(), 14, 2000))
    if not rows:
        raise InputError("The table holds no tidal term.")
    table = np.array(rows)
    return EopTides(table[:, :6], table[:, 6:12].reshape(-1, 3, 2))
