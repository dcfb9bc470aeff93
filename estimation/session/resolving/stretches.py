"""The stretches between a station's jumps: which are real, and at which multiple of the spacing each lies."""

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.session.resolving.levels import LARGE_JUMP_NS, effect_ns, period_ns
from estimation.session.resolving.network import Network

_SMALLEST_JUMP = 1 / 8
"""Of a spacing. A smaller one does not endanger the rounding, and the editing finds it."""
_FEWEST_SCANS = 6
"""A shorter stretch is a run of bad fringes, unless the station has so few scans that it is an eighth of
them."""
_LEAST_AGREEMENT = 0.6
"""The mean cosine of a real stretch's residuals, as phases. A scatter of a sixth of a spacing gives this."""
_COMPARED_OBSERVATIONS = 15


def settled(
    network: Network, level_ns: Floats, group_ns: Floats, single_band_ns: Floats, spacing_ns: Floats
) -> Floats:
    """The levels (stations, scans) without false stretches, each at its single-band delays' multiple.

    The delays come less their trend. The longest stretches go first, and each is tied to the nearest of
    those before it, so that a run of bad fringes cannot put whole spacings between the stretches around it.
    """
    level_ns = level_ns.copy()
    for station in np.flatnonzero(np.diff(level_ns).any(axis=1)):
        rows, sign = network.at_station[station]
        of_scan = np.cumsum(np.diff(level_ns[station], prepend=level_ns[station, 0]) != 0)
        stretch, effect = of_scan[network.scan[rows]], effect_ns(network, level_ns)[rows]
        own_ns = level_ns[station, np.unique(of_scan, return_index=True)[1]]
        n_scans = np.bincount(of_scan[np.unique(network.scan[rows])], minlength=len(own_ns))
        agreement = np.cos(2 * np.pi * (group_ns[rows] - effect) / spacing_ns[rows])
        left_ns, period = sign * (single_band_ns[rows] - effect), period_ns(spacing_ns[rows])
        longest, *others = np.argsort(-n_scans, kind="stable").tolist()
        tied = [longest]
        for index in others:
            real = n_scans[index] >= min(_FEWEST_SCANS, max(n_scans.sum() / 8, 2))
            if not (real and agreement[stretch == index].mean() > _LEAST_AGREEMENT):
                continue
            anchor = min(tied, key=lambda other: abs(other - index))
            excess_ns = _excess_ns(network, rows, left_ns, stretch == index, stretch == anchor)
            change_ns = (
                _jump_ns(own_ns[index] - own_ns[anchor], excess_ns, period) + own_ns[anchor] - own_ns[index]
            )
            left_ns[stretch == index] -= change_ns
            own_ns[index] += change_ns
            tied.append(index)
        nearest = [min(tied, key=lambda other: abs(other - index)) for index in range(len(own_ns))]
        level_ns[station] = own_ns[nearest][of_scan]
    return level_ns


def _jump_ns(jump_ns: float, excess_ns: float, period: float) -> float:
    """Of the jumps that the group delays allow, the nearest to the single-band delays', or else none."""
    jump_ns += period * round(excess_ns / period)
    whole = abs(jump_ns / period - round(jump_ns / period)) < _SMALLEST_JUMP
    return 0.0 if whole and abs(jump_ns) < LARGE_JUMP_NS else jump_ns


def _excess_ns(network: Network, rows: Ints, value_ns: Floats, own: Bools, anchor: Bools) -> float:
    """One stretch's values less another's where they are nearest, as the median over the baselines."""
    baseline, steps_ns = network.pairs[rows].sum(axis=1), []
    onwards = 1 if own.argmax() > anchor.argmax() else -1
    for each in np.intersect1d(baseline[own], baseline[anchor]):
        near_own_ns = value_ns[own & (baseline == each)][::onwards][:_COMPARED_OBSERVATIONS]
        near_anchor_ns = value_ns[anchor & (baseline == each)][::-onwards][:_COMPARED_OBSERVATIONS]
        steps_ns.append(np.median(near_own_ns) - np.median(near_anchor_ns))
    return float(np.median(steps_ns)) if steps_ns else 0.0
