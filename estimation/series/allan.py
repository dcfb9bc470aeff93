"""The Allan deviation of series that are unevenly spaced and have gaps.

Soja (2016), eq. 3.52, is σ²(τ) = ⟨(x(t + τ) − 2 x(t) + x(t − τ))²⟩ / (2τ²). Interpolating to an even grid
would smooth the series and lower σ, so each value is compared with the two real values nearest to t − τ and
t + τ. With their distances a and b, half the squared change of slope has the expectation Φ / h for a random
walk, where h is the harmonic mean of a and b. For an even spacing this is eq. 3.52 exactly.
"""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.timeseries import Series

_SHIFTS_PER_DECADE = 6
_TOLERANCE = 0.4
"""How far a neighbour may lie from its place, as a share of τ."""
_FEWEST_DEGREES_OF_FREEDOM = 2.0
"""One fewer than for other scatters: each value comes with its number, and the fits weigh it by that."""
_ENOUGH_TRIPLES = 20_000
"""Past this number, triples that overlap by more than three quarters are thinned: they repeat one another."""


@dataclass(frozen=True)
class AllanDeviation:
    """One row per time shift, ascending. Empty for a series that is too short."""

    tau_s: Floats
    deviation_per_s: Floats
    """In the unit of the series, per second."""
    degrees_of_freedom: Floats
    """Of each variance, were the series a random walk."""

    def __len__(self) -> int:
        return len(self.tau_s)


def allan_deviation(*pieces: Series, shortest_s: float = 0.0, longest_s: float = np.inf) -> AllanDeviation:
    """From the usual spacing to a quarter of the length, within the limits given. NaN values are skipped.

    Several pieces are pooled, and no difference is taken from one to another.
    """
    samples = [sample for sample in map(_seconds_and_values, pieces) if len(sample[0]) >= 3]
    rows = []
    for tau_s in _time_shifts_s([seconds for seconds, _ in samples], shortest_s, longest_s):
        count, shift_sum_s, rate_sum, freedom = np.sum([_sums(*one, tau_s) for one in samples], axis=0)
        if freedom >= _FEWEST_DEGREES_OF_FREEDOM:
            rows.append((shift_sum_s / count, np.sqrt(rate_sum / shift_sum_s), freedom))
    table = np.array(sorted(rows)).reshape(-1, 3)
    return AllanDeviation(table[:, 0], table[:, 1], table[:, 2])


def _seconds_and_values(series: Series) -> tuple[Floats, Floats]:
    """The finite values, and of those that share an epoch the first."""
    known = np.isfinite(series.value)
    epoch = series.epoch[known]
    seconds, first = np.unique((epoch - epoch[:1]) / np.timedelta64(1, "s"), return_index=True)
    return seconds - seconds[:1], series.value[known][first]


def _time_shifts_s(seconds: list[Floats], shortest_s: float, longest_s: float) -> Floats:
    """Whole multiples of the median spacing, spread evenly in the logarithm."""
    if not seconds:
        return np.empty(0)
    step_s = np.median(np.concatenate([np.diff(piece) for piece in seconds]))
    quarter_s = max(step_s, max(piece[-1] for piece in seconds) / 4)
    fewest, most = max(1, np.ceil(shortest_s / step_s)), np.floor(min(longest_s, quarter_s) / step_s)
    if most < fewest:
        return np.empty(0)
    count = 1 + int(np.ceil(_SHIFTS_PER_DECADE * np.log10(most / fewest)))
    return np.asarray(step_s * np.unique(np.round(np.geomspace(fewest, most, count))))


def _sums(seconds: Floats, value: Floats, tau_s: float) -> Floats:
    """Over all triples at this shift: their number, Σh, Σh·σ², and their degrees of freedom."""
    slack_s = 1e-6 * tau_s
    first, last = np.searchsorted(seconds, [tau_s - slack_s, seconds[-1] - tau_s + slack_s])
    values_per_tau = len(seconds) * tau_s / seconds[-1]
    middle = slice(first, last, max(1, min(int(values_per_tau / 4), (last - first) // _ENOUGH_TRIPLES)))
    time_s, here = seconds[middle], value[middle]
    rank = np.arange(len(seconds)) + 0.5
    earlier = np.interp(time_s - tau_s, seconds, rank).astype(np.intp)
    later = np.interp(time_s + tau_s, seconds, rank).astype(np.intp)
    before_s, after_s = time_s - seconds[earlier], seconds[later] - time_s
    rise_before, rise_after = here - value[earlier], value[later] - here

    usable = np.maximum(np.abs(before_s - tau_s), np.abs(after_s - tau_s)) <= _TOLERANCE * tau_s
    if not usable.any():
        return np.zeros(4)
    if not usable.all():
        time_s, before_s, after_s = time_s[usable], before_s[usable], after_s[usable]
        rise_before, rise_after = rise_before[usable], rise_after[usable]
    shift_s = 2 * before_s * after_s / (before_s + after_s)
    variance = (rise_after / after_s - rise_before / before_s) ** 2 / 2
    # Overlapping triples of a random walk are worth 1.5 per τ that they cover, and never more than ⅔ each.
    freedom = 2 / 3 + np.minimum(1.5 * np.diff(time_s) / tau_s, 2 / 3).sum()
    return np.array([len(time_s), shift_s.sum(), shift_s @ variance, freedom])
