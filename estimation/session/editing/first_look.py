"""What shows along each baseline without any solution: gross errors, and clock jumps of any size."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats, Ints
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.editing.breaks import break_before, station_scans

_MEDIAN_OBSERVATIONS = 9
"""The running median withstands four gross errors in a row, and follows a clock break at once."""
_GROSS_JUMP_M = 100.0
"""More than any ambiguity spacing, 60 m. The tests of a solution find the smaller jumps."""
_JUMP_TO_SCATTER = 20.0
"""A jump over the usual difference between the delays around it. The median of noise jumps by 5 at most."""
_SAME_JUMP = 0.1
"""The share by which two baselines' jumps may differ and be one: 10 m at least, for the troposphere."""


class _Jump(NamedTuple):
    """In one baseline's delays, as one of its two stations' clocks would cause it."""

    station: int
    baseline: int
    before: float
    after: float
    size_m: float


def departures_m(analysis: Analysis, value_m: Floats, rows: Bools) -> Floats:
    """Each value less its baseline's running median over `rows`; zero where there are too few for one."""
    departure_m = np.zeros(len(rows))
    for part, level_m, median_m in _along_baselines(analysis, value_m, rows):
        departure_m[part] = level_m - median_m
    return departure_m


def with_gross_jumps(analysis: Analysis) -> Analysis:
    """The analysis with a break wherever most of a station's baselines jump alike by 100 m or more.

    Such a jump, be it a whole second, would leave kilometres in every residual of a solution.
    """
    jumps, breaks = list(_baseline_jumps(analysis)), list(analysis.breaks)
    while jumps:
        votes = [_votes(analysis, jump, jumps) for jump in jumps]
        best = int(np.argmax([vote for vote, _, _ in votes]))
        vote, time, agreeing = votes[best]
        if vote <= 0:
            break
        breaks += break_before(analysis, jumps[best].station, time)
        explained = {(jump.baseline, jump.after) for jump in agreeing}
        jumps = [jump for jump in jumps if (jump.baseline, jump.after) not in explained]
    return replace(analysis, breaks=tuple(breaks))


def _votes(analysis: Analysis, jump: _Jump, jumps: list[_Jump]) -> tuple[float, float, list[_Jump]]:
    """The baselines for a break less those against it, its next scan's time, and the former."""
    alike = [
        other
        for other in jumps
        if other.station == jump.station and abs(other.size_m / jump.size_m - 1) < _SAME_JUMP
    ]
    times = analysis.time[station_scans(analysis, jump.station, analysis.used)]
    times = times[(times > jump.before) & (times <= jump.after)]
    time = max(times, key=lambda time: sum(other.before < time <= other.after for other in alike))
    agreeing = [other for other in alike if other.before < time <= other.after]
    own = analysis.used & analysis.involving(jump.station)
    spanning = np.intersect1d(
        *(analysis.baseline[own & side] for side in (analysis.time < time, analysis.time >= time))
    )
    judged = np.bincount(analysis.baseline[own])[spanning] >= _MEDIAN_OBSERVATIONS
    # On a single baseline both clocks do equally well, and the reference gets the benefit of the doubt.
    doubt = 0.5 * (jump.station != analysis.reference_clock)
    return float(2 * len(agreeing) - judged.sum() + doubt), float(time), agreeing


def _baseline_jumps(analysis: Analysis) -> Iterator[_Jump]:
    half = _MEDIAN_OBSERVATIONS // 2
    for part, level_m, median_m in _along_baselines(analysis, analysis.value_m, analysis.used):
        step_m, time, baseline = np.diff(median_m), analysis.time[part], int(analysis.baseline[part[0]])
        for i in np.flatnonzero((np.abs(step_m) > _GROSS_JUMP_M) & (np.diff(time) > 0)):
            scatter_m = np.median(np.abs(np.diff(level_m[max(i - half, 0) : i + half + 2])))
            if abs(step_m[i]) > _JUMP_TO_SCATTER * scatter_m:
                for station, sign in zip(divmod(baseline, len(analysis.names)), SIGNS, strict=True):
                    yield _Jump(station, baseline, time[i], time[i + 1], sign * step_m[i])


def _along_baselines(
    analysis: Analysis, value_m: Floats, rows: Bools
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For each baseline its rows in order of time, their values less a robust rate, and the running median.

    With its ends repeated, the median follows even a step near the first or the last value.
    """
    order = np.flatnonzero(rows)
    order = order[np.lexsort((analysis.time[order], analysis.baseline[order]))]
    for part in np.split(order, np.flatnonzero(np.diff(analysis.baseline[order])) + 1):
        if len(part) >= _MEDIAN_OBSERVATIONS:
            time, signed_m = analysis.time[part], value_m[part] * np.sign(analysis.pairs[part] @ SIGNS)
            lag = len(part) // _MEDIAN_OBSERVATIONS + 1
            rate = np.median((signed_m[lag:] - signed_m[:-lag]) / np.maximum(time[lag:] - time[:-lag], 1e-6))
            level_m, half = signed_m - rate * time, _MEDIAN_OBSERVATIONS // 2
            padded_m = level_m[np.arange(-half, len(part) + half).clip(0, len(part) - 1)]
            yield part, level_m, np.sort(sliding_window_view(padded_m, _MEDIAN_OBSERVATIONS))[:, half]
