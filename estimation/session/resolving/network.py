"""Who observed with whom and when, for the observations that are being resolved."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from estimation.arrays import Bools, Epochs, Floats, Ints
from estimation.formats.sessions.records import Session
from estimation.session.analysis import SIGNS

_FITTED_PER_STATION = 250
"""Ten observations an hour carry a trend that need only be good to a nanosecond. More cost time."""
_GOLDEN_RATIO = 0.6180339887


@dataclass(frozen=True)
class Network:
    """Arrays have a row for each of `rows`."""

    rows: Ints
    """The session's observations that take part, in order of time."""
    epoch: Epochs
    pairs: Ints
    scan: Ints
    """Counted from 0 in order of time."""
    n_stations: int

    @classmethod
    def of(cls, session: Session, usable: Bools) -> Self:
        observations, rows = session.observations, np.flatnonzero(usable)
        rows = rows[np.lexsort((observations.scan[rows], observations.epoch[rows]))]
        scan = np.cumsum(np.diff(observations.scan[rows], prepend=observations.scan[rows[0]]) != 0)
        return cls(rows, observations.epoch[rows], observations.station[rows], scan, len(session.stations))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def hours(self) -> Floats:
        return np.asarray((self.epoch - self.epoch[0]) / np.timedelta64(1, "h"))

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.pairs.ravel(), minlength=self.n_stations)

    @cached_property
    def at_station(self) -> list[tuple[Ints, Floats]]:
        """For each station its observations, and the sign with which it enters them."""
        ends = (np.nonzero(self.pairs == station) for station in range(self.n_stations))
        return [(rows, SIGNS[end]) for rows, end in ends]

    def thinned(self, rows: Ints) -> Bools:
        """An even sample of some observations, which keeps all those of a station that has few."""
        share = _FITTED_PER_STATION / self.counts[self.pairs[rows]].min(axis=1)
        return np.asarray(np.arange(len(rows)) * _GOLDEN_RATIO % 1 < share)

    def differences(self, group: Floats, lag_share: float) -> tuple[csr_array, Ints]:
        """The matrix that takes from observations an earlier one of their baseline, and those observations.

        Both are of one `group`. They lie `lag_share` of the baseline's observations apart, or are neighbours.
        """
        baseline = self.pairs.min(axis=1) * self.n_stations + self.pairs.max(axis=1)
        key = baseline + self.n_stations**2 * np.unique(group, return_inverse=True)[1]
        order = np.argsort(key, kind="stable")
        _, start, series, count = np.unique(key[order], True, True, True)
        earlier = np.arange(len(order)) - np.maximum(count * lag_share, 1).astype(int)[series]
        paired = np.flatnonzero(earlier >= start[series])
        paired = paired[self.thinned(order[paired])]
        ends = np.column_stack([order[earlier[paired]], order[paired]])
        direction = np.sign(self.pairs @ SIGNS)
        signs = direction[ends] * SIGNS
        matrix = csr_array(
            (signs.ravel(), ends.ravel(), 2 * np.arange(len(ends) + 1)), (len(ends), len(self))
        )
        return matrix, ends[:, 1]
