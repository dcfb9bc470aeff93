"""EPHEDISP, in which the International Mass Loading Service gives displacements by site."""

from collections import defaultdict

import numpy as np

from estimation.arrays import Floats
from estimation.epochs import from_mjd
from estimation.errors import InputError
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.catalogues.loading import LARGEST_MM, LoadingSeries, joined
from estimation.formats.input_file import InputFile
from estimation.formats.loading.naming import kind_of
from estimation.formats.table import station_name
from estimation.units import SECONDS_PER_DAY

_SIGNATURE = "EPHEDISP"


def read_ephedisp(file: InputFile) -> tuple[LoadingSeries, ...]:
    """Epochs are TAI, whose half minute from UTC is nothing to a load."""
    kind = kind_of(file.name, file.head_text)
    position_m: dict[str, Floats] = {}
    rows: dict[str, list[list[float]]] = defaultdict(list)
    lines = list(data_lines(file.text, "#"))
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
    if not (15_000 < mjd < 120_000 and all(abs(value) <= LARGEST_MM for value in displacement_mm)):
        raise ValueError(line)
    return station_name(" ".join(name)), [mjd, *displacement_mm]
