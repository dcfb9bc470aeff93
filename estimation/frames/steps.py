"""Finding jumps in a station's series that no known break explains."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.epochs import from_mjd, to_mjd
from estimation.frames.loading_noise import MEAN_NOISE
from estimation.frames.model import breaks_before
from estimation.frames.records import Break
from estimation.frames.screening import robust_trend, running_median
from estimation.robust import robust_sigma
from estimation.units import DAYS_PER_YEAR

_WINDOW = 10
_FEWEST_ON_A_SIDE = 4
_LEAST_SIGMAS = 5.0
_LEAST_SCATTER_MM = 0.5
_WANDER_MM2_PER_DAY = 0.1 * MEAN_NOISE.psd
_TREND_SIGMA_MM_PER_DAY = 10 / DAYS_PER_YEAR
_SUDDEN_SHARE = 0.5
_EARTHQUAKE_MM = 50.0
_POST_SEISMIC_DAYS = DAYS_PER_YEAR


def find_steps(
    station: str, mjd: Floats, local_mm: Floats, sigma_mm: Floats, known: Sequence[Break]
) -> list[Break]:
    """In up, east and north. The clearest step of each segment splits it for the next search."""
    found: list[Break] = []
    while steps := list(_clearest_steps(station, mjd, local_mm, sigma_mm, [*known, *found])):
        found += steps
    return sorted(found, key=lambda each: each.epoch)


def _clearest_steps(
    station: str, mjd: Floats, local_mm: Floats, sigma_mm: Floats, breaks: Sequence[Break]
) -> Iterator[Break]:
    settled = np.ones(len(mjd), dtype=bool)
    for each in breaks:
        elapsed_days = mjd - to_mjd(each.epoch)
        settled &= (each.kind != "earthquake") | (elapsed_days < 0) | (elapsed_days > _POST_SEISMIC_DAYS)
    segment = breaks_before(sorted(breaks, key=lambda each: each.epoch), mjd)
    for label in np.unique(segment):
        rows = np.flatnonzero(segment == label)
        if len(rows) < 2 * _FEWEST_ON_A_SIDE:
            continue
        first_after, step_mm, sigmas = _step_tests(mjd[rows], local_mm[rows], sigma_mm[rows])
        later = rows[first_after]
        sigmas[~settled[later - 1] | (mjd[later] - mjd[later - 1] < 1e-3)] = 0
        if sigmas[best := sigmas.argmax()] >= _LEAST_SIGMAS:
            before, after = from_mjd(mjd[later[best] - 1 : later[best] + 1])
            dates = " and ".join(np.datetime_as_string(np.array([before, after]), unit="D"))
            # Repairs move an antenna mostly up or down, and earthquakes mostly sideways.
            is_earthquake = np.hypot(*step_mm[best, 1:]) > max(_EARTHQUAKE_MM, abs(step_mm[best, 0]))
            is_earthquake |= np.linalg.norm(step_mm[best]) > _EARTHQUAKE_MM and _changes_velocity(
                mjd[rows], local_mm[rows], int(first_after[best])
            )
            yield Break(
                station,
                (before + (after - before) / 2).astype("datetime64[s]").astype("datetime64[ns]"),
                "earthquake" if is_earthquake else "position",
                "detected",
                f"{sigmas[best]:.0f} sigma, between {dates}",
                tuple(step_mm[best].tolist()),
            )


def _changes_velocity(mjd: Floats, local_mm: Floats, first_after: int) -> bool:
    slopes, variance = [], np.zeros(3)
    for side in (slice(first_after), slice(first_after, None)):
        if np.ptp(mjd[side]) < DAYS_PER_YEAR:
            return False
        days = mjd[side] - mjd[side].mean()
        trend_mm = robust_trend(mjd[side], local_mm[side])
        rest_mm = local_mm[side] - trend_mm
        scatter_mm = robust_sigma(rest_mm - np.median(rest_mm, axis=0))
        slopes.append(days @ trend_mm / (days @ days))
        variance += scatter_mm**2 / (days @ days)
    least = np.maximum(_LEAST_SIGMAS * np.sqrt(variance), _TREND_SIGMA_MM_PER_DAY)
    return bool(np.any(np.abs(slopes[1] - slopes[0]) > least))


def _step_tests(mjd: Floats, local_mm: Floats, sigma_mm: Floats) -> tuple[Ints, Floats, Floats]:
    """For each gap: the row after it, the step between the means on its two sides, and that in sigmas."""
    values_mm = local_mm - robust_trend(mjd, local_mm)
    typical_mm = running_median(values_mm)
    scatter_mm = robust_sigma(np.diff(values_mm, axis=0)) / np.sqrt(2)
    # A long series began far noisier than it is on the whole.
    scatter_mm = np.maximum(sigma_mm, np.maximum(scatter_mm, _LEAST_SCATTER_MM))
    values_mm = np.clip(values_mm, typical_mm - 3 * scatter_mm, typical_mm + 3 * scatter_mm)

    gap = np.arange(_FEWEST_ON_A_SIDE, len(mjd) - _FEWEST_ON_A_SIDE + 1)
    first, last = np.maximum(gap - _WINDOW, 0), np.minimum(gap + _WINDOW, len(mjd))
    sums = np.cumsum(
        np.pad(np.column_stack([values_mm, values_mm**2, scatter_mm**2, mjd]), ((1, 0), (0, 0))), axis=0
    )
    count = np.stack([gap - first, last - gap])[..., None]
    means = np.stack([sums[gap] - sums[first], sums[last] - sums[gap]]) / count
    spread_mm2 = np.maximum(means[..., 3:6] - means[..., :3] ** 2, means[..., 6:9])
    step_mm, apart_days = means[1, :, :3] - means[0, :, :3], means[1, :, 9:] - means[0, :, 9:]
    variance_mm2 = (
        np.sum(spread_mm2 / (count - 1), axis=0)
        + 2 / 3 * _WANDER_MM2_PER_DAY * apart_days
        + (_TREND_SIGMA_MM_PER_DAY * apart_days) ** 2
    )
    # A ramp also makes the two means differ, but does little of it within one gap.
    sudden_mm = values_mm[gap] - values_mm[gap - 1]
    is_sudden = np.sum(sudden_mm * step_mm, axis=1) > _SUDDEN_SHARE * np.sum(step_mm**2, axis=1)
    return gap, step_mm, is_sudden * np.sqrt(np.sum(step_mm**2 / variance_mm2, axis=1))
