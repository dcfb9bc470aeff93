"""Process noise from non-tidal loading; Soja (2016), section 8.1.2, and Soja et al. (2018)."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from estimation.arrays import Epochs, Floats
from estimation.epochs import to_mjd
from estimation.formats.catalogues.loading import LoadingSeries, at_site
from estimation.formats.catalogues.name_tables import StationCode
from estimation.frames.records import StationNoise
from estimation.series.allan import allan_deviation
from estimation.timeseries import Series
from estimation.units import DAYS_PER_YEAR, SECONDS_PER_DAY

MEAN_NOISE = StationNoise(
    "Table 8.1 of Soja (2016)", np.array([6.58, 1.85, 1.33]), np.zeros((4, 3)), np.zeros(0), np.zeros((0, 3))
)
SAME_SITE_M = 3000.0
_J2000_MJD = 51_544.5
_LAGS = np.arange(1, 5)
_FEWEST_VALUES = 24
_NARROWEST_WINDOW = 3
_LEAST_SHARE = 0.05


def seasonal_terms(mjd: Floats, harmonics: int) -> Floats:
    """(epochs, 2 × harmonics): the cosine and sine of the year, then those of half a year."""
    angle = 2 * np.pi * np.outer(mjd - _J2000_MJD, np.arange(1, harmonics + 1)) / DAYS_PER_YEAR
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1).reshape(len(mjd), 2 * harmonics)


def series_at(
    loading: Iterable[LoadingSeries], name: str, position_m: Floats | None, code: StationCode | None = None
) -> list[LoadingSeries]:
    """For each kind of load, the station's own series, or else those of the nearest site."""
    return sorted(at_site(loading, name, position_m, code, SAME_SITE_M), key=lambda series: series.kind)


def residual_load_mm(parts: Sequence[LoadingSeries]) -> tuple[Epochs, Floats]:
    """The sum less trend and annual signal, at the epochs of the finest series but at most once a day."""
    finest = min(
        parts, key=lambda part: (round(max(_spacing_days(part.epoch), 1)), -np.ptp(to_mjd(part.epoch)))
    )
    epoch = finest.epoch[:: max(1, round(1 / _spacing_days(finest.epoch)))]
    mjd = to_mjd(epoch)
    # Beyond its own span a series stays level, and so adds no noise.
    total_mm = sum(_interpolated(mjd, to_mjd(part.epoch), part.displacement_mm) for part in parts)
    design = np.column_stack([np.ones_like(mjd), (mjd - mjd.mean()) / DAYS_PER_YEAR, seasonal_terms(mjd, 1)])
    return epoch, total_mm - design @ np.linalg.lstsq(design, total_mm)[0]


def usable(parts: Iterable[LoadingSeries]) -> list[LoadingSeries]:
    """The series that are long enough to show their noise."""
    shortest = np.timedelta64(_FEWEST_VALUES, "D")
    return [part for part in parts if len(part.epoch) >= _FEWEST_VALUES and np.ptp(part.epoch) >= shortest]


def station_noise(parts: Sequence[LoadingSeries], window_days: float) -> StationNoise:
    """Φ = σ²τ from the Allan deviation σ at 1 to 4 days, or at 1 to 4 steps of a coarser series."""
    if not (parts := usable(parts)):
        return MEAN_NOISE
    epoch, load_mm = residual_load_mm(parts)
    step_days = _spacing_days(epoch)
    longest_s = (_LAGS[-1] + 0.01) * step_days * SECONDS_PER_DAY
    allans = [
        allan_deviation(Series(epoch, values, values * np.nan), longest_s=longest_s) for values in load_mm.T
    ]
    if not len(allans[0]):
        return MEAN_NOISE
    psd = SECONDS_PER_DAY * np.array([np.mean(allan.deviation_per_s**2 * allan.tau_s) for allan in allans])

    mjd = to_mjd(epoch)
    width = max(_NARROWEST_WINDOW, round(window_days / step_days))
    level = psd * _relative_level(mjd, load_mm, step_days, width)
    seasonal = np.zeros((4, 3))
    if np.ptp(mjd) >= DAYS_PER_YEAR:
        seasonal[:] = np.linalg.lstsq(seasonal_terms(mjd, 2), level - psd)[0]
    shortest, longest = allans[0].tau_s[[0, -1]] / SECONDS_PER_DAY
    source = f"{' + '.join(part.kind for part in parts)}, lags of {shortest:.0f} to {longest:.0f} days"
    knots = slice(None, None, max(1, width // 4))
    return StationNoise(source, psd, seasonal, mjd[knots], level[knots], is_coarse=step_days > 1.5)


def psd_at(noise: StationNoise, model: str, mjd: Floats) -> Floats:
    """(epochs, 3). Outside the loading series, the moving window gives way to the seasonal terms."""
    if model == "constant" or not len(noise.window_mjd):
        return np.tile(noise.psd, (len(mjd), 1))
    psd = noise.psd + seasonal_terms(mjd, 2) @ noise.seasonal
    if model == "window":
        inside = (noise.window_mjd[0] <= mjd) & (mjd <= noise.window_mjd[-1])
        psd[inside] = _interpolated(mjd[inside], noise.window_mjd, noise.window_psd)
    return np.maximum(psd, _LEAST_SHARE * noise.psd)


def _spacing_days(epoch: Epochs) -> float:
    return max(float(np.median(np.diff(to_mjd(epoch)))), 1e-6)


def _interpolated(mjd: Floats, knot_mjd: Floats, values: Floats) -> Floats:
    return np.column_stack([np.interp(mjd, knot_mjd, column) for column in values.T])


def _relative_level(mjd: Floats, load_mm: Floats, step_days: float, width: int) -> Floats:
    """The Allan variance in a moving window of `width` values, as a share of that of the whole series."""
    rate, count = np.zeros_like(load_mm), np.zeros((len(mjd), 1))
    for lag in _LAGS:
        curvature_mm = load_mm[2 * lag :] - 2 * load_mm[lag:-lag] + load_mm[: -2 * lag]
        without_gap = (mjd[2 * lag :] - mjd[: -2 * lag] < 2.4 * lag * step_days)[:, None]
        rate[lag:-lag] += without_gap * curvature_mm**2 / lag
        count[lag:-lag] += without_gap
    overall = rate.sum(axis=0) / max(count.sum(), 1)
    expected = uniform_filter1d(count, width, axis=0) * overall
    local = uniform_filter1d(rate, width, axis=0)
    return np.asarray(np.divide(local, expected, out=np.ones_like(rate), where=expected > 1e-12))
