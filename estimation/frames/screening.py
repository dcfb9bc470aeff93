"""A first, robust look at the series, for what a least-squares filter must know beforehand.

Each position is compared with the running median of its station, which follows jumps and post-seismic motion
but no single outlier. What the stations of a session then have in common is a shift of its datum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import fdtrc

from estimation.arrays import Bools, Floats, Ints
from estimation.filters.blocks import times
from estimation.frames.model import breaks_before
from estimation.frames.observations import Observations
from estimation.frames.records import Break
from estimation.robust import robust_sigma

_MEDIAN_WIDTH = 7
_SHIFT_MEDIAN_WIDTH = 41
"""A narrow median would follow the shifts of a few sessions in a row, and hide them."""
_SHORTEST_SLOPE_DAYS = 30.0
_ROUNDS = 3
_REWEIGHTINGS = 4
_GROSS_MM = 100.0
_GROSS_SIGMAS = 8.0
_CHANCE = 0.01
_SHIFTED_SHARE = 0.08


@dataclass(frozen=True)
class Screening:
    expected_mm: Floats
    """What each row would be without its own error."""
    shift_mm: Floats
    """(sessions, 6): translations and rotations; zero if they are not estimated."""
    gross: Bools


def segment_rows(observations: Observations, breaks: Sequence[Sequence[Break]]) -> Iterator[Ints]:
    for rows, own in zip(observations.station_rows, breaks, strict=True):
        yield from np.split(rows, np.flatnonzero(np.diff(breaks_before(own, observations.mjd[rows]))) + 1)


def robust_trend(mjd: Floats, values: Floats) -> Floats:
    """A line through zero with the median of the slopes over a quarter of the series; a jump spoils few."""
    lag = max(1, len(mjd) // 4)
    elapsed_days, rise = mjd[lag:] - mjd[:-lag], values[lag:] - values[:-lag]
    if not (long := elapsed_days >= _SHORTEST_SLOPE_DAYS).any():
        return np.zeros_like(values)
    return np.outer(mjd - mjd.mean(), np.median(rise[long] / elapsed_days[long, None], axis=0))


def running_median(values: Floats, width: int = _MEDIAN_WIDTH) -> Floats:
    if len(values) <= width:
        return np.tile(np.median(values, axis=0), (len(values), 1))
    return median_filter(values, size=(width, 1), mode="mirror")


def datum_shifts(observations: Observations, breaks: Sequence[Sequence[Break]]) -> bool:
    """Whether, by an F test, a transformation explains the residuals of more sessions than chance would."""
    residual_mm = observations.offset_mm - _typical_mm(observations, breaks, observations.offset_mm)
    weight = 1 / _variance_mm2(observations, residual_mm)
    fitted_mm = _fitted(observations, _shifts(observations, residual_mm, weight, 1e4))
    explained = observations.session_sums(np.sum(weight * fitted_mm**2, axis=1))
    remaining = observations.session_sums(np.sum(weight * (residual_mm - fitted_mm) ** 2, axis=1))
    freedom = 3 * np.bincount(observations.session) - 6
    testable = freedom > 0
    # A transformation that is smaller than the sigmas is of no interest, however little else there is.
    ratio = explained[testable] / 6 / np.maximum(remaining[testable] / freedom[testable], 0.1)
    n_shifted = np.sum(fdtrc(6, freedom[testable], ratio) < _CHANCE)
    return bool(n_shifted > max(2, _SHIFTED_SHARE * testable.sum()))


def screen(observations: Observations, breaks: Sequence[Sequence[Break]], transformed: bool) -> Screening:
    observed_mm, shift_mm = observations.offset_mm, np.zeros((len(observations.sessions), 6))
    shifted_mm = np.zeros_like(observed_mm)
    for _ in range(_ROUNDS if transformed else 0):
        typical_mm = _typical_mm(observations, breaks, observed_mm - shifted_mm, _SHIFT_MEDIAN_WIDTH)
        shift_mm = _robust_shifts(observations, observed_mm - typical_mm)
        shifted_mm = _fitted(observations, shift_mm)
    expected_mm = shifted_mm + _typical_mm(observations, breaks, observed_mm - shifted_mm)
    residual_mm = observed_mm - expected_mm
    limit_mm = np.maximum(_GROSS_MM, _GROSS_SIGMAS * np.sqrt(_variance_mm2(observations, residual_mm)))
    return Screening(expected_mm, shift_mm, np.max(np.abs(residual_mm) / limit_mm, axis=1) > 1)


def _typical_mm(
    observations: Observations,
    breaks: Sequence[Sequence[Break]],
    values_mm: Floats,
    width: int = _MEDIAN_WIDTH,
) -> Floats:
    typical_mm = np.empty_like(values_mm)
    for rows in segment_rows(observations, breaks):
        trend_mm = robust_trend(observations.mjd[rows], values_mm[rows])
        typical_mm[rows] = trend_mm + running_median(values_mm[rows] - trend_mm, width)
    return typical_mm


def _variance_mm2(observations: Observations, residual_mm: Floats) -> Floats:
    scatter_mm = robust_sigma(residual_mm.ravel())
    return np.asarray(np.diagonal(observations.covariance_mm2, axis1=1, axis2=2) + scatter_mm**2 + 1e-4)


def _fitted(observations: Observations, shift_mm: Floats) -> Floats:
    return times(observations.helmert, shift_mm[observations.session])


def _shifts(
    observations: Observations, residual_mm: Floats, weight: Floats, prior_mm: Floats | float
) -> Floats:
    weighted = observations.helmert.mT * weight[:, None, :]
    prior_weight = np.eye(6) / np.reshape(prior_mm, (-1, 1, 1)) ** 2
    normal = observations.session_sums(weighted @ observations.helmert) + prior_weight
    right = observations.session_sums(times(weighted, residual_mm))
    return np.asarray(np.linalg.solve(normal, right[..., None])[..., 0], dtype=float)


def _robust_shifts(observations: Observations, difference_mm: Floats) -> Floats:
    """Reweighted with Cauchy's function, on a scale that shrinks as each transformation is found."""
    residual_mm = difference_mm
    prior_mm = np.clip(2 * _session_medians(observations, difference_mm), 10, 1e4)
    for _ in range(_REWEIGHTINGS):
        scale_mm = _session_medians(observations, residual_mm)[observations.session, None]
        variance_mm2 = _variance_mm2(observations, residual_mm) + scale_mm**2 / 3
        misfit = np.mean(residual_mm**2 / variance_mm2, axis=1, keepdims=True)
        shift_mm = _shifts(observations, difference_mm, 1 / variance_mm2 / (1 + misfit / 4), prior_mm)
        residual_mm = difference_mm - _fitted(observations, shift_mm)
    return shift_mm


def _session_medians(observations: Observations, vectors_mm: Floats) -> Floats:
    length_mm = np.linalg.norm(vectors_mm, axis=1)
    middle = observations.session_starts + (np.bincount(observations.session) - 1) // 2
    return np.asarray(length_mm[np.lexsort((length_mm, observations.session))][middle])
