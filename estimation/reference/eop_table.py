"""The rows of Earth orientation that one session uses. A stored solution carries them, and needs no file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.eop_series import EopRows

_RAPID_REVISION = np.array([0.02, 0.02, 0.005, 0.1, 0.1])
"""By so much (mas, ms) a rapid value may be revised and still count as the same. The rapid service revises
its last weeks every day, and this moves an Intensive's UT1 by about 1 µs."""
_SAME = 1e-6
"""Under the last digit of any series."""
_BETTER_PREDICTION = 2.0
"""A prediction gives way to one whose error is this many times smaller."""
_PREDICTION_SIGMAS = 3.0
"""Or to one that differs by more than so many of its sigmas."""


@dataclass(frozen=True)
class EopTable:
    """The days around a session."""

    rows: EopRows
    origin: str
    predicted: bool
    covers: bool
    """False when the session lies beyond every table, and `rows` are the nearest days that there are."""
    is_final: bool
    """False for the rapid service's values, which are still revised."""
    observed_to_mjd: float
    """The last day of the whole series that is no prediction."""
    checksum: str = ""
    """Of the reference file; empty for the installed tables."""

    def as_json(self) -> dict[str, Any]:
        """Each row holds the date, the five values, and whether they are predicted."""
        # Adding zero turns −0 into 0, as a database would.
        values = (np.column_stack([self.rows.mjd, self.rows.value]).round(7) + 0.0).tolist()
        rows = [[*row, flag] for row, flag in zip(values, self.rows.predicted.tolist(), strict=True)]
        return {field.name: getattr(self, field.name) for field in fields(self)} | {"rows": rows}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        rows = np.array(stored["rows"], dtype=float)
        return cls(**{**stored, "rows": EopRows(rows[:, 0], rows[:, 1:6], rows[:, 6] > 0)})

    def prediction_sigma(self, mjd: float) -> Floats:
        """(5,): zero where the values are observed, and else as Bulletin A states it."""
        days = max(mjd - self.observed_to_mjd, 0.0)
        pole_mas, ut1_ms, offset_mas = 0.68 * days**0.8, 0.25 * days**0.75, 0.1 * (days > 0)
        return np.array([pole_mas, pole_mas, ut1_ms, offset_mas, offset_mas])

    def is_as_good_as(self, newer: "EopTable", first_mjd: float, last_mjd: float) -> bool:
        """Whether solving a session again with the newer table would gain nothing.

        Only the days on which it begins and ends count, with those between. The rest only bend the spline.
        """
        if (self.covers, self.predicted) != (newer.covers, newer.predicted):
            return False
        sigma = self.prediction_sigma(last_mjd)
        if np.any(sigma > _BETTER_PREDICTION * newer.prediction_sigma(last_mjd)):
            return False
        if not self.covers:
            return True
        own, others = (
            table.rows.value[(table.rows.mjd > first_mjd - 1) & (table.rows.mjd < last_mjd + 1)]
            for table in (self, newer)
        )
        allowed = _SAME if newer.is_final else _RAPID_REVISION + _PREDICTION_SIGMAS * sigma
        return own.shape == others.shape and bool(np.all(np.abs(own - others) <= allowed))
