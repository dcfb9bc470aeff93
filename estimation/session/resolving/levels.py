"""Each station's level through the session: an offset, and the jumps of its clock or its electronics.

A level is found by how many residuals it brings near zero, not by least squares. That works on residuals
which are known only up to whole spacings, and outliers do not move it.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.session.analysis import SIGNS
from estimation.session.resolving.network import Network

LARGE_JUMP_NS = 150.0
"""Single-band delays jump by up to this much on their own, while the clock and the group delays run on."""

_TRIALS_PER_SPACING = 16
_TRIAL_QUANTILES = np.linspace(0.02, 0.98, 13)
_COST_PER_SCAN = 0.25
"""What each scan of a moved stretch has to gain, so that noise never adds up to a jump."""
_COST_PER_JUMP = 1.6
"""A scan gains at most 2, so that one scan alone is an outlier and not a pair of jumps."""
_MOST_MOVES_PER_STATION = 10


class Agreement(Protocol):
    def trials_ns(self, residual_ns: Floats, rows: Ints, *, first: bool) -> Floats:
        """The shifts that are worth trying. `first` is for a station that has no level yet."""

    def score(self, residual_ns: Floats, rows: Ints, trials_ns: Floats) -> Floats:
        """(trials, rows): from 1 where a residual less the shift is zero, to −1 where it is far off."""


@dataclass(frozen=True)
class Ambiguous:
    """For group delays."""

    spacing_ns: Floats

    def trials_ns(self, residual_ns: Floats, rows: Ints, *, first: bool) -> Floats:
        fraction = np.arange(_TRIALS_PER_SPACING) / _TRIALS_PER_SPACING - 0.5
        return np.asarray(fraction * period_ns(self.spacing_ns[rows]))

    def score(self, residual_ns: Floats, rows: Ints, trials_ns: Floats) -> Floats:
        turns = (residual_ns - trials_ns[:, None]) / self.spacing_ns[rows]
        return np.asarray(np.cos(2 * np.pi * turns.astype(np.float32)))


class Unambiguous:
    """For single-band delays."""

    def trials_ns(self, residual_ns: Floats, rows: Ints, *, first: bool) -> Floats:
        far_ns = residual_ns if first else residual_ns[np.abs(residual_ns) > LARGE_JUMP_NS]
        return np.unique(np.quantile(far_ns, _TRIAL_QUANTILES, method="nearest")) if len(far_ns) else far_ns

    def score(self, residual_ns: Floats, rows: Ints, trials_ns: Floats) -> Floats:
        return np.asarray(2 / (1 + ((residual_ns - trials_ns[:, None]) / (LARGE_JUMP_NS / 3)) ** 2) - 1)


@dataclass(frozen=True)
class _Move:
    """A shift of one station's level from scan `first` to before scan `end`."""

    gain: float
    station: int
    first: int
    end: int
    shift_ns: float


def period_ns(spacing_ns: Floats) -> float:
    """The widest spacing that is common: a level is known up to that."""
    return float(np.quantile(spacing_ns, 0.9, method="higher"))


def effect_ns(network: Network, level_ns: Floats) -> Floats:
    """What levels (stations, scans) add to each observation."""
    return np.asarray(level_ns[network.pairs, network.scan[:, None]] @ SIGNS)


def offsets_ns(network: Network, residual_ns: Floats, agreement: Agreement) -> Floats:
    """(stations, scans): each station's constant level, tied to those before it, the best linked first."""
    offset_ns, placed = np.zeros(network.n_stations), network.counts == 0
    while not placed.all():
        linking = placed[network.pairs].sum(axis=1) == 1
        links = np.bincount(network.pairs[linking].ravel(), minlength=network.n_stations)
        station = int(np.lexsort((network.counts, links, ~placed))[-1])
        rows, sign = network.at_station[station]
        rows, sign = rows[linking[rows]], sign[linking[rows]]
        if len(rows):
            left_ns = sign * (residual_ns[rows] - offset_ns[network.pairs[rows]] @ SIGNS)
            trials_ns = agreement.trials_ns(left_ns, rows, first=True)
            offset_ns[station] = trials_ns[agreement.score(left_ns, rows, trials_ns).sum(axis=1).argmax()]
        placed[station] = True
    return np.repeat(offset_ns[:, None], network.scan[-1] + 1, axis=1)


def jumps_ns(network: Network, residual_ns: Floats, agreement: Agreement) -> Floats:
    """(stations, scans): levels that take out the residuals' jumps.

    The move that mends most is made first. A station's jump shows on all its baselines, and so outweighs
    what it seems to ask of each other station.
    """
    residual_ns, level_ns = residual_ns.copy(), np.zeros((network.n_stations, network.scan[-1] + 1))
    n_moves = np.zeros(network.n_stations, dtype=int)
    candidates = np.flatnonzero(network.counts).tolist()
    while moves := [
        move
        for station in candidates
        if n_moves[station] < _MOST_MOVES_PER_STATION
        and (move := _best_move(network, station, residual_ns, agreement))
    ]:
        # Of two stations that explain a jump equally well, the busier gets the benefit of the doubt.
        best = max(moves, key=lambda move: (round(move.gain, 2), -network.counts[move.station]))
        rows, sign = network.at_station[best.station]
        moved = (network.scan[rows] >= best.first) & (network.scan[rows] < best.end)
        residual_ns[rows] -= moved * sign * best.shift_ns
        level_ns[best.station, best.first : best.end] += best.shift_ns
        n_moves[best.station] += 1
        candidates = [move.station for move in moves]
    return level_ns


def _best_move(network: Network, station: int, residual_ns: Floats, agreement: Agreement) -> _Move | None:
    rows, sign = network.at_station[station]
    own_ns = sign * residual_ns[rows]
    trials_ns = agreement.trials_ns(own_ns, rows, first=False)
    if not len(trials_ns):
        return None
    scans, starts, counts = np.unique(network.scan[rows], return_index=True, return_counts=True)
    score = np.add.reduceat(agreement.score(own_ns, rows, np.append(0, trials_ns)), starts, axis=1)
    gain = score[1:] - score[0]
    # The stretch with the largest sum, for each trial. One that reaches an end of the session saves a jump.
    total = np.pad(np.cumsum(gain / counts - _COST_PER_SCAN, axis=1), ((0, 0), (1, 0)))
    opening, closing = total + _COST_PER_JUMP, total - _COST_PER_JUMP
    opening[:, 0], closing[:, -1] = 0, total[:, -1]
    profit = closing[:, 1:] - np.minimum.accumulate(opening, axis=1)[:, :-1]
    trial, last = np.unravel_index(profit.argmax(), profit.shape)
    if profit[trial, last] <= _COST_PER_SCAN:
        return None
    first = opening[trial, : last + 1].argmin()
    edges = np.concatenate([[0], scans[1:], [network.scan[-1] + 1]])
    return _Move(
        float(gain[trial, first : last + 1].sum()),
        station,
        int(edges[first]),
        int(edges[last + 1]),
        float(trials_ns[trial]),
    )
