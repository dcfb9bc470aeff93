"""A global grid with one line of text for each cell. Only the lines that are asked for are parsed."""

import math

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.catalogues.lines import numbers


class CellGrid:
    """Square cells, row by row from either pole, eastwards from Greenwich. A line begins with its centre."""

    def __init__(self, text: str, latitude_column: int, limits: Floats) -> None:
        self._lines = [line for line in text.split("\n") if line.strip()]
        self._latitude_column = latitude_column
        self._limits = limits
        self._rows = math.isqrt(len(self._lines) // 2)
        if self._rows < 2 or 2 * self._rows**2 != len(self._lines):
            raise InputError(f"The grid's {len(self._lines)} cells do not cover the globe; it is cut short.")
        self.step_deg = 180 / self._rows
        self._from_north = self._parsed(0)[latitude_column] > 0

    def corners(self, latitude_rad: float, longitude_rad: float) -> tuple[Floats, Floats]:
        """The values (4, columns) of the cells around a place, and their bilinear weights."""
        from_pole_deg = 90 + math.degrees(-latitude_rad if self._from_north else latitude_rad)
        row, row_part = divmod(from_pole_deg / self.step_deg - 0.5, 1)
        column, column_part = divmod(math.degrees(longitude_rad) / self.step_deg - 0.5, 1)
        cells = [
            self._cell(min(max(int(row) + down, 0), self._rows - 1), (int(column) + right) % (2 * self._rows))
            for down in (0, 1)
            for right in (0, 1)
        ]
        return np.array(cells), np.outer([1 - row_part, row_part], [1 - column_part, column_part]).ravel()

    def check(self) -> None:
        """Parse every cell."""
        for index in range(len(self._lines)):
            self._cell(*divmod(index, 2 * self._rows))

    def _cell(self, row: int, column: int) -> Floats:
        index = 2 * self._rows * row + column
        values = self._parsed(index)
        latitude_deg = ((row + 0.5) * self.step_deg - 90) * (-1 if self._from_north else 1)
        east_deg = values[1 - self._latitude_column] - (column + 0.5) * self.step_deg
        if abs(values[self._latitude_column] - latitude_deg) + abs(math.remainder(east_deg, 360)) > 0.01:
            raise InputError(f"Cell {index + 1} of the grid is out of order.")
        return values[2:]

    def _parsed(self, index: int) -> Floats:
        try:
            values = numbers(self._lines[index].split(), 2 + len(self._limits), 1e6)
        except ValueError:
            values = None
        if values is None or np.any(np.abs(values[2:]) > self._limits):
            raise InputError(f"Cell {index + 1} of the grid is damaged.")
        return values
