"""What a kind of parameter contributes to the estimation problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from estimation.arrays import Floats, Ints
from estimation.filters.least_squares import PiecewiseLinear
from estimation.filters.processes import Process, RandomWalk
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.parameters.kinds import Kind

MINUTES_PER_DAY = 1440
_DEVIATION_INTERVAL_DAYS = 0.25


class Label(NamedTuple):
    kind: Kind
    owner: str = ""


@dataclass(frozen=True)
class ConstantGroup:
    labels: list[Label]
    partials: csr_array
    """(observations, labels), in metres per unit."""
    sigma: Floats | float
    """A priori. Where it is loose, it only keeps a parameter without data from making the system singular."""


@dataclass(frozen=True)
class ProcessGroup:
    labels: list[Label]
    partials: csr_array
    processes: list[Process]
    functions: list[PiecewiseLinear]
    """What stands for each process in least squares."""
    pin_sigma: float | None = None
    """Holds the processes to zero at mid-session."""


Group = ConstantGroup | ProcessGroup


def columns(members: Ints, owner: Ints, values: Floats) -> csr_array:
    """A column for each of the ascending `members`. Each value goes to its owner's, if it has one."""
    owner, values = np.broadcast_arrays(owner.reshape(len(owner), -1), values.reshape(len(owner), -1))
    column = np.full(max(owner.max(), members.max(initial=0)) + 1, -1, dtype=np.int32)
    column[members] = np.arange(len(members))
    place = column[owner.ravel()]
    present = np.flatnonzero(place >= 0)
    pointers = np.zeros(len(place) + 1, dtype=np.int32)
    np.cumsum(place >= 0, out=pointers[1:])
    entries = values.ravel()[present], place[present], pointers[:: owner.shape[1]].copy()
    return csr_array(entries, shape=(len(owner), len(members)))


def station_columns(analysis: Analysis, stations: Ints, values: Floats) -> csr_array:
    """Partials of something at each station, which `values` (observations, 1 or 2) map into the delay."""
    return columns(stations, analysis.pairs, values * SIGNS)


def station_labels(analysis: Analysis, kind: Kind, stations: Ints) -> list[Label]:
    return [Label(kind, analysis.names[station]) for station in stations]


def walk_function(
    walk: RandomWalk, interval_days: float, stated_sigma: float | None = None
) -> PiecewiseLinear:
    """With no stated constraint, the function that is most like the walk.

    Its nodes are as free as the walk is over one interval, and between them the walk is a Brownian bridge.
    """
    if stated_sigma:
        return PiecewiseLinear(interval_days, stated_sigma, walk.initial_sigma)
    variance = walk.psd * interval_days
    return PiecewiseLinear(interval_days, variance**0.5, walk.initial_sigma, roughness=variance / 6)


def deviations(
    analysis: Analysis, labels: list[Label], partials: csr_array, psds: Sequence[float]
) -> list[Group]:
    """Random walks about the constants, which thereby refer to mid-session.

    Least squares with the stated constraints has one value a day for these groups, and so gets none.
    """
    if not labels or (not analysis.settings.is_filter and analysis.settings.lsm_constraints == "stated"):
        return []
    walks = [RandomWalk(psd, 10 * psd**0.5) for psd in psds]
    functions = [walk_function(walk, _DEVIATION_INTERVAL_DAYS) for walk in walks]
    return [ProcessGroup(labels, partials, list(walks), functions, pin_sigma=1e-3 * min(psds) ** 0.5)]
