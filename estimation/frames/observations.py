"""The selected sessions as one table, with a row per station and session."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from estimation.arrays import Epochs, Floats, Ints
from estimation.epochs import to_mjd
from estimation.filters.blocks import diagonal_blocks
from estimation.frames.records import SessionCoordinates
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import helmert_design


def geocentric_covariance(rotation: Floats, local_variance: Floats) -> Floats:
    """From uncorrelated variances in up, east and north."""
    return np.asarray(rotation.mT * local_variance[..., None, :] @ rotation)


def local_variance(rotation: Floats, covariance: Floats) -> Floats:
    """The variances in up, east and north."""
    return np.asarray(np.sum(rotation @ covariance * rotation, axis=-1))


@dataclass(frozen=True)
class Observations:
    """Rows are in the order of the sessions, and those in the order of time."""

    sessions: Sequence[SessionCoordinates]
    names: list[str]
    origin_m: Floats
    """(stations, 3)."""
    station: Ints
    session: Ints
    epoch: Epochs
    offset_mm: Floats
    """From the station's origin."""
    covariance_mm2: Floats
    """(rows, 3, 3)."""

    @classmethod
    def of(cls, sessions: Sequence[SessionCoordinates]) -> Self:
        sessions = sorted(sessions, key=lambda session: (to_mjd(session.epoch).mean(), session.name))
        names, station = np.unique(np.concatenate([s.station for s in sessions]), return_inverse=True)
        position_m = np.concatenate([session.position_m for session in sessions])
        origin_m = np.array([np.median(position_m[station == index], axis=0) for index in range(len(names))])
        return cls(
            sessions,
            names.tolist(),
            origin_m,
            station,
            np.repeat(np.arange(len(sessions)), [len(session.station) for session in sessions]),
            np.concatenate([session.epoch for session in sessions]),
            1000 * (position_m - origin_m[station]),
            np.concatenate([diagonal_blocks(session.covariance_mm2) for session in sessions]),
        )

    def __len__(self) -> int:
        return len(self.station)

    @cached_property
    def station_rows(self) -> list[Ints]:
        return np.split(np.argsort(self.station, kind="stable"), np.cumsum(np.bincount(self.station))[:-1])

    @cached_property
    def session_starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.session, prepend=-1))

    @cached_property
    def session_rows(self) -> list[slice]:
        return [slice(*bounds) for bounds in pairwise([*self.session_starts.tolist(), len(self)])]

    @cached_property
    def mjd(self) -> Floats:
        """Never decreasing for a station, though its epochs in two sessions that overlap may be."""
        mjd = to_mjd(self.epoch)
        for rows in self.station_rows:
            mjd[rows] = np.maximum.accumulate(mjd[rows])
        return mjd

    @cached_property
    def rotation(self) -> Floats:
        """(rows, 3, 3): to up, east and north."""
        return up_east_north(self.origin_m)[self.station]

    @cached_property
    def helmert(self) -> Floats:
        """(rows, 3, 6): how a row moves with its session's translations and rotations."""
        return helmert_design(self.origin_m)[self.station]

    @cached_property
    def is_correlated(self) -> bool:
        """Whether any session has covariances between its stations."""
        n_entries = sum(np.count_nonzero(session.covariance_mm2) for session in self.sessions)
        return bool(n_entries > np.count_nonzero(self.covariance_mm2))

    def session_sums(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self.session_starts))
