"""The kind and the level of a series' noise, from its Allan deviation; Soja et al. (2015), "Methods".

A line through log σ against log τ has the slope k: −1 for white noise, −½ for a random walk. With k held at
−½, the same fit gives the power spectral density Φ = σ²τ of the white noise that drives the random walk.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import digamma, polygamma

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.series.allan import AllanDeviation, allan_deviation
from estimation.timeseries import Series
from estimation.units import SECONDS_PER_DAY

SETTLED_SHIFT_S = 3600.0
"""Shorter shifts show how a series was made: a smoother flattens them, and an instrument adds white noise."""
_MM2_PER_CM2 = 100.0
_CLEAR_SIGMAS = 5.0
_LEAST_TILT = 0.15


@dataclass(frozen=True)
class Noise:
    """Of a series in millimetres."""

    allan: AllanDeviation
    shortest_fitted_s: float
    psd_cm2_per_day: float
    slope: float
    deviation_at_1_s: float
    """Where the line of free slope passes τ = 1 s, in mm/s."""

    def power_law_mm_per_s(self, tau_s: Floats) -> Floats:
        return self.deviation_at_1_s * tau_s**self.slope

    def random_walk_mm_per_s(self, tau_s: Floats) -> Floats:
        return np.sqrt(self.psd_cm2_per_day * _MM2_PER_CM2 / SECONDS_PER_DAY / tau_s)


def characterise(*pieces_mm: Series, shortest_s: float = 0.0, longest_s: float = SECONDS_PER_DAY) -> Noise:
    """Fit the time shifts between the limits. A series too sparse for the upper one is fitted without it."""
    allan = allan_deviation(*pieces_mm, longest_s=longest_s)
    if not _spans_a_slope(allan.tau_s):
        allan = allan_deviation(*pieces_mm)
    # At uneven epochs a shift is only near its nominal length.
    fitted = allan.tau_s >= 0.9 * shortest_s
    tau_s, deviation = allan.tau_s[fitted], allan.deviation_per_s[fitted]
    if not _spans_a_slope(tau_s):
        count = sum(np.isfinite(piece.value).sum() for piece in pieces_mm)
        raise InputError(
            f"The series is too short or too scattered in time for a fit; it has {count} "
            f"value{'' if count == 1 else 's'}."
        )
    if not np.all(deviation * tau_s > 1e-12):
        raise InputError("The series is constant or a straight line, so it has no noise to characterise.")

    # The logarithm of a χ² variable is biased low; its bias and its variance are known.
    half_freedom = allan.degrees_of_freedom[fitted] / 2
    log_rate = np.log(deviation**2 * tau_s) + np.log(half_freedom) - digamma(half_freedom)
    weight = _weights(log_rate, polygamma(1, half_freedom))
    tilt, intercept = np.polyfit(np.log(tau_s), log_rate, 1, w=np.sqrt(weight))
    return Noise(
        allan=allan,
        shortest_fitted_s=float(tau_s[0]),
        psd_cm2_per_day=float(np.exp(np.average(log_rate, weights=weight))) * SECONDS_PER_DAY / _MM2_PER_CM2,
        slope=float(tilt - 1) / 2,
        deviation_at_1_s=float(np.exp(intercept / 2)),
    )


def characterise_unknown(series_mm: Series) -> tuple[Noise, list[str]]:
    """The slope of all shifts. If that is no random walk's, the PSD of the settled ones, with a note."""
    noise = characterise(series_mm)
    tau_s = noise.allan.tau_s
    settled = tau_s >= 0.9 * SETTLED_SHIFT_S
    if settled.all() or not _spans_a_slope(tau_s[settled]) or _may_be_a_random_walk(noise.allan):
        return noise, []
    cause = "smoother" if noise.slope > -0.5 else "rougher"
    psd_cm2_per_day = characterise(series_mm, shortest_s=SETTLED_SHIFT_S).psd_cm2_per_day
    note = f"A series is {cause} than a random walk, so its PSD comes from shifts of an hour and more."
    return replace(noise, psd_cm2_per_day=psd_cm2_per_day), [note]


def _may_be_a_random_walk(allan: AllanDeviation) -> bool:
    """Whether σ²τ is level, within what sampling explains."""
    weight, log_tau = 1 / polygamma(1, allan.degrees_of_freedom / 2), np.log(allan.tau_s)
    lever = log_tau - np.average(log_tau, weights=weight)
    information = weight @ lever**2
    tilt = (weight * lever) @ np.log(allan.deviation_per_s**2 * allan.tau_s) / information
    return bool(abs(tilt) < max(_CLEAR_SIGMAS / np.sqrt(information), _LEAST_TILT))


def _spans_a_slope(tau_s: Floats) -> bool:
    return len(tau_s) > 1 and bool(tau_s[-1] > 1.3 * tau_s[0])


def _weights(log_rate: Floats, sampling_variance: Floats) -> Floats:
    """Inverse variances, which include how far the series is from a random walk (DerSimonian and Laird).

    A true random walk is then judged by its short shifts, which are known best. In any other series the
    shifts count nearly alike, as in the paper, and the smoothing or the white noise of the shortest cannot
    decide the result alone.
    """
    weight = 1 / sampling_variance
    misfit = weight @ (log_rate - np.average(log_rate, weights=weight)) ** 2
    excess = (misfit - (len(weight) - 1)) / (weight.sum() - weight @ weight / weight.sum())
    return np.asarray(1 / (sampling_variance + max(excess, 0.0)))
