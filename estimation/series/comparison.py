"""How well a series agrees with a reference; Soja et al. (2015), Tables 8 and 9."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.freedom import FEWEST_DEGREES_OF_FREEDOM, scatter_factor
from estimation.series.sampling import interpolated
from estimation.timeseries import Series

_FEWEST_FOR_UNCERTAINTY = 8


@dataclass(frozen=True)
class Statistics:
    """Of series minus reference. What has too few degrees of freedom is None."""

    n: int
    bias_mm: float
    bias_sigma_mm: float | None
    """Allows for autocorrelation."""
    rms_mm: float
    std_mm: float | None
    """About the bias, with n − 1 degrees of freedom."""
    correlation: float | None
    mean_sigma_mm: float | None
    """The series' mean formal error."""


@dataclass(frozen=True)
class Improvement:
    """By how much one series' standard deviation from the reference is below another's, at common epochs."""

    n: int
    percent: float
    sigma_percent: float
    """Allows for autocorrelation, and for the errors that both differences share."""


def difference(series: Series, reference: Series, max_gap_s: float | None = None) -> Series:
    """At every epoch of the reference, NaN where the series does not cover it. Sigmas are the series' own."""
    at_reference = interpolated(series, reference.epoch, max_gap_s)
    return Series(reference.epoch, at_reference.value - reference.value, at_reference.sigma)


def statistics(differences: Series, reference: Series) -> Statistics | None:
    """None if the two have no epoch in common. Both stand at the same epochs."""
    common = np.isfinite(differences.value)
    if not common.any():
        return None
    values, reference_mm = differences.value[common], reference.value[common]
    sigmas = differences.sigma[common & np.isfinite(differences.sigma)]
    varies = (
        len(values) - 2 >= FEWEST_DEGREES_OF_FREEDOM
        and min(np.ptp(reference_mm), np.ptp(reference_mm + values)) > 1e-9
    )
    std_mm = float(values.std()) * scatter_factor(len(values), 1)
    return Statistics(
        n=len(values),
        bias_mm=float(values.mean()),
        bias_sigma_mm=sigma_of_mean(values) if len(values) >= _FEWEST_FOR_UNCERTAINTY else None,
        rms_mm=math.sqrt(np.mean(values**2)),
        std_mm=std_mm if math.isfinite(std_mm) else None,
        correlation=float(np.corrcoef(reference_mm + values, reference_mm)[0, 1]) if varies else None,
        mean_sigma_mm=float(sigmas.mean()) if len(sigmas) else None,
    )


def improvement(better: Series, baseline: Series) -> Improvement | None:
    """From two differences against one reference.

    To first order the logarithm of the ratio of standard deviations errs by the mean of
    (a²/var a − b²/var b)/2, so the uncertainty of that mean is the uncertainty sought.
    """
    common = np.isfinite(better.value) & np.isfinite(baseline.value)
    if common.sum() < _FEWEST_FOR_UNCERTAINTY:
        return None
    first, second = (
        (values - values.mean()) ** 2 for values in (better.value[common], baseline.value[common])
    )
    if min(first.mean(), second.mean()) < 1e-18:
        return None
    ratio = math.sqrt(first.mean() / second.mean())
    log_sigma = sigma_of_mean((first / first.mean() - second / second.mean()) / 2)
    return Improvement(len(first), 100 * (1 - ratio), 100 * ratio * log_sigma)


def sigma_of_mean(values: Floats) -> float:
    """Of correlated values, by Geyer's (1992) initial positive sequence. Never below that of white noise."""
    n = len(values)
    size = 1 << (2 * n - 1).bit_length()
    autocovariance = np.fft.irfft(np.abs(np.fft.rfft(values - values.mean(), size)) ** 2)[:n] / n
    pairs = autocovariance[: n // 2 * 2].reshape(-1, 2).sum(axis=1)
    n_positive = int(np.argmax(np.append(pairs, 0) <= 0))
    long_run_variance = max(2 * pairs[:n_positive].sum() - autocovariance[0], autocovariance[0])
    # Removing the mean lowers each of the summed autocovariances by the variance of the mean.
    return math.sqrt(long_run_variance / max(n - 4 * n_positive, n / 4))
