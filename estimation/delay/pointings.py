"""Observations share their geometry: many baselines a scan, and many baselines an antenna's pointing."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.arrays import Epochs, Ints
from estimation.formats.sessions.records import Observations


@dataclass(frozen=True)
class Pointings:
    """A scan is here one source at one epoch, and a pointing is one station in one scan."""

    scan_epoch: Epochs
    scan_source: Ints
    scan: Ints
    """Of each pointing, as is the next."""
    station: Ints
    of_observation: Ints
    """(n, 2): the pointings at an observation's two ends."""

    @classmethod
    def of(cls, observations: Observations) -> Self:
        _, epoch_index = np.unique(observations.epoch, return_inverse=True)
        scan_key = epoch_index * (observations.source.max() + 1) + observations.source
        _, first, scan = np.unique(scan_key, return_index=True, return_inverse=True)
        n_stations = observations.station.max() + 1
        keys, pointing = np.unique(scan[:, None] * n_stations + observations.station, return_inverse=True)
        return cls(
            scan_epoch=observations.epoch[first],
            scan_source=observations.source[first],
            scan=keys // n_stations,
            station=keys % n_stations,
            of_observation=pointing.reshape(-1, 2),
        )

    @property
    def observation_scan(self) -> Ints:
        return self.scan[self.of_observation[:, 0]]
