"""How many ambiguity spacings each group delay of one band is off.

1. The trend is fitted to differences along each baseline, in which a jump is just an outlier: first those
   of the single-band delays, which have no ambiguity, and then those of the group delays.
2. The single-band delays give each station's level, and jumps of many spacings.
3. The group delays give what is left of the levels, and the smaller jumps. One level for each station
   closes every triangle, in sub-networks too.
4. Within each scan, the sure observations tell the stations' departures, and so predict the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from estimation.arrays import Bools, Floats
from estimation.robust import robust_sigma
from estimation.session.analysis import SIGNS
from estimation.session.resolving import levels
from estimation.session.resolving.network import Network
from estimation.session.resolving.stretches import settled
from estimation.session.resolving.trends import OFFSET_NS, robust_fit

_LONG_LAG = 1 / 16
"""Of a baseline's observations: far enough apart to give the clock's rate, while few span a jump."""
_SURE = 1 / 4
"""Of a spacing, from the prediction. Half of all random delays are this near."""
_RESOLVED = 1 / 3
"""Of a spacing. Beyond it the next multiple is less than twice as far."""
_CLOSURE_NS = 1.0
_MOST_SPACINGS = 2**15 - 1
"""A vgosDB holds the counts in 16 bits."""


@dataclass(frozen=True)
class Delays:
    """One band's delays less whatever is known of them, in ns, for each row of a network."""

    group_ns: Floats
    spacing_ns: Floats
    single_band_ns: Floats
    single_band_sigma_ns: Floats


@dataclass(frozen=True)
class Jump:
    station: int
    scan: int
    """The first at the new level."""
    size_ns: float


@dataclass(frozen=True)
class Unwrapped:
    count: Floats
    """The spacings to add to each group delay."""
    resolved: Bools
    near_trend: Bools
    """Where this holds for little more than half of some observations, they are random."""
    jumps: tuple[Jump, ...]
    level_ns: Floats
    """(stations, scans): the offsets and jumps."""


def unwrap(network: Network, delays: Delays, design: csr_array) -> Unwrapped:
    trend = _trend_from_differences(network, delays, design)
    trend_ns = design @ trend
    level_ns = np.zeros((network.n_stations, network.scan[-1] + 1))
    for residual_ns, agreement in (
        (delays.single_band_ns - trend_ns, levels.Unambiguous()),
        (delays.group_ns - trend_ns, levels.Ambiguous(delays.spacing_ns)),
    ):
        for find in (levels.offsets_ns, levels.jumps_ns):
            level_ns += find(network, residual_ns - levels.effect_ns(network, level_ns), agreement)
    for last in (False, True):
        group_ns, single_band_ns = delays.group_ns - trend_ns, delays.single_band_ns - trend_ns
        level_ns = settled(network, level_ns, group_ns, single_band_ns, delays.spacing_ns)
        trend, level_ns = _refitted(network, delays, design, trend, level_ns)
        trend_ns = design @ trend
        residual_ns = delays.group_ns - trend_ns - levels.effect_ns(network, level_ns)
        if last:
            break
        missed_ns = levels.jumps_ns(network, residual_ns, levels.Ambiguous(delays.spacing_ns))
        if not (missed_ns.any() or np.diff(level_ns).any()):
            break
        level_ns += missed_ns
    count, resolved = _rounded(network, residual_ns, delays.spacing_ns)
    step_ns = np.diff(level_ns, prepend=level_ns[:, :1])
    return Unwrapped(
        count * (np.abs(count) < _MOST_SPACINGS),
        resolved & (np.abs(count) < _MOST_SPACINGS),
        near_trend=np.abs(_wrapped(residual_ns, delays.spacing_ns)) < _SURE * delays.spacing_ns,
        jumps=tuple(Jump(int(i), int(j), float(step_ns[i, j])) for i, j in np.argwhere(step_ns)),
        level_ns=level_ns + OFFSET_NS * trend[: network.n_stations, None],
    )


def _wrapped(value_ns: Floats, spacing_ns: Floats | float) -> Floats:
    return np.asarray(value_ns - spacing_ns * np.round(value_ns / spacing_ns))


def _trend_from_differences(network: Network, delays: Delays, design: csr_array) -> Floats:
    difference, later = network.differences(delays.spacing_ns, 0)
    sigma_ns = np.sqrt(abs(difference) @ delays.single_band_sigma_ns**2)
    partials = difference @ design
    trend = robust_fit(partials, difference @ delays.single_band_ns, sigma_ns, np.zeros(design.shape[1]), 3)
    for lag_share in (0, _LONG_LAG):
        if lag_share:
            difference, later = network.differences(delays.spacing_ns, lag_share)
            partials = difference @ design
        expected_ns = partials @ trend
        value_ns = expected_ns + _wrapped(
            difference @ delays.group_ns - expected_ns, delays.spacing_ns[later]
        )
        trend = robust_fit(partials, value_ns, np.zeros(len(later)), trend, 2)
    return trend


def _refitted(
    network: Network, delays: Delays, design: csr_array, trend: Floats, level_ns: Floats
) -> tuple[Floats, Floats]:
    """The trend and the sizes of the jumps, from the group delays themselves."""
    step_ns = np.diff(level_ns, prepend=0)
    station, scan = (np.argwhere(step_ns[:, 1:]) + np.array([0, 1])).T
    rows = np.flatnonzero(network.thinned(np.arange(len(network))))
    side = (network.pairs[rows, 1:] == station).astype(float) - (network.pairs[rows, :1] == station)
    partials = hstack([design[rows], csr_array(OFFSET_NS * side * (network.scan[rows, None] >= scan))], "csr")
    parameters = np.append(trend, np.zeros(len(scan)))
    value_ns = (delays.group_ns - levels.effect_ns(network, level_ns))[rows]
    for _ in range(2):
        expected_ns = partials @ parameters
        nearest_ns = expected_ns + _wrapped(value_ns - expected_ns, delays.spacing_ns[rows])
        parameters = robust_fit(partials, nearest_ns, np.zeros(len(rows)), parameters, 1)
    step_ns[station, scan] += OFFSET_NS * parameters[len(trend) :]
    return parameters[: len(trend)], np.cumsum(step_ns, axis=1)


def _rounded(network: Network, residual_ns: Floats, spacing_ns: Floats) -> tuple[Floats, Bools]:
    """The counts, and which are certain. Wide spacings are fixed first, and then predict the narrow ones."""
    count, sure = -np.round(residual_ns / spacing_ns), np.zeros(len(network), dtype=bool)
    scatter_ns = max(float(robust_sigma(residual_ns + count * spacing_ns)), _CLOSURE_NS)
    departure_ns = np.zeros(len(network))
    for spacing in np.unique(spacing_ns.round())[::-1][:4]:
        off_ns = residual_ns + count * spacing_ns - departure_ns
        sure |= (spacing_ns.round() >= spacing) & (np.abs(off_ns) < _SURE * spacing_ns)
        departure_ns = _departures_ns(network, residual_ns + count * spacing_ns, sure, scatter_ns)
        count = np.where(sure, count, np.round((departure_ns - residual_ns) / spacing_ns))
    return count, sure | (np.abs(residual_ns + count * spacing_ns - departure_ns) < _RESOLVED * spacing_ns)


def _departures_ns(network: Network, residual_ns: Floats, sure: Bools, scatter_ns: float) -> Floats:
    """What the stations' departures from the trend add to each observation that is not yet sure."""
    wanted = np.isin(network.scan, network.scan[~sure])
    scans, scan = np.unique(network.scan[wanted], return_inverse=True)
    pairs, size = network.pairs[wanted], network.n_stations
    normal = np.tile(np.eye(size) * (_CLOSURE_NS / scatter_ns) ** 2, (len(scans), 1, 1))
    right = np.zeros((len(scans), size, 1))
    known = sure[wanted]
    for end, sign in enumerate(SIGNS):
        at_end = scan[known], pairs[known, end]
        np.add.at(right[..., 0], at_end, sign * residual_ns[wanted][known])
        np.add.at(normal, (*at_end, pairs[known, end]), 1)
        np.add.at(normal, (*at_end, pairs[known, 1 - end]), -1)
    departure_ns = np.zeros(len(network))
    departure_ns[wanted] = np.linalg.solve(normal, right)[scan[:, None], pairs, 0] @ SIGNS
    return departure_ns
