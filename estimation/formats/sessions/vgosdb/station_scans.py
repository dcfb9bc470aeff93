"""A station's files have a row for each of its scans. This spreads them over the observations."""

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints
from estimation.formats.sessions.rules import calendar_epochs
from estimation.formats.sessions.vgosdb.database import DamagedVariable, Database, Table


def table_epochs(table: Table) -> Epochs:
    year_to_minute = table.numbers("YMDHM", columns=5)
    return calendar_epochs(year_to_minute, table.column("Second", rows=len(year_to_minute)))


class StationScans:
    def __init__(self, database: Database, name: str, at_station: Bools, scan: Ints, epoch: Epochs) -> None:
        """`at_station` is (n, 2), and true where an observation's end is this station."""
        self.name = name
        self.ends = np.nonzero(at_station)
        self._database = database
        self._epoch = epoch[self.ends[0]]
        scans, first, rank = np.unique(scan[self.ends[0]], return_index=True, return_inverse=True)
        self._n_scans = len(scans)
        self._row = np.argsort(np.argsort(self._epoch[first], kind="stable"))[rank]

    def values(self, file_stub: str, variable: str, columns: int = 1) -> Floats | None:
        """A value for each of `ends`, or None if the file is missing or fits no list of the station's scans.

        `columns` is the width of the variable's rows, of which the first value is taken.
        """
        table = self._database.find(self.name.upper(), file_stub)
        if table is None:
            return None
        try:
            values = table.numbers(variable, columns=columns)[:, 0]
            return values[self._row] if len(values) == self._n_scans else self._by_epoch(values)
        except DamagedVariable:
            return None

    def _by_epoch(self, values: Floats) -> Floats | None:
        """For a station whose files also hold scans that gave no observation."""
        table = self._database.find(self.name.upper(), "TimeUTC")
        if table is None or len(epoch := table_epochs(table)) != len(values):
            return None
        row = np.searchsorted(epoch, self._epoch).clip(max=len(epoch) - 1)
        return values[row] if np.array_equal(epoch[row], self._epoch) else None
