"""Desai's (2002) ocean pole tide loading coefficients: the IERS grid, or a table by station.

Either gives the real and imaginary parts for up, then north, then east.
"""

import re

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.catalogues.cell_grid import CellGrid
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.table import station_name

_SIX = r"(?: +-?[01]?\.\d{6,}){6}[ \t]*$"
_STATION_ROW = re.compile(rf"^ ?[A-Z][\w -]{{0,7}}{_SIX}", re.MULTILINE)
_GRID_ROW = re.compile(rf"^ *\d+\.\d+ +-?\d+\.\d+{_SIX}", re.MULTILINE)


def is_ocean_pole_tide_table(head: str) -> bool:
    return bool(_STATION_ROW.search(head))


def read_ocean_pole_tide_table(text: str) -> dict[str, Floats]:
    stations = {}
    for number, line in data_lines(text, "#%*$"):
        with reading_line(number, "a station's name and six coefficients"):
            name, *words = line.rsplit(maxsplit=6)
            stations[station_name(name)] = numbers(words, 6, 2)
    return stations


def is_ocean_pole_tide_grid(head: str) -> bool:
    return bool(_GRID_ROW.search(head))


def read_ocean_pole_tide_grid(text: str) -> CellGrid:
    if not (first := _GRID_ROW.search(text)):
        raise InputError("The grid holds no row of a longitude, a latitude and six coefficients.")
    return CellGrid(text[first.start() :], latitude_column=1, limits=np.full(6, 2.0))
