"""Tropospheric series as their readers return them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.arrays import Bools, Epochs, Floats
from estimation.timeseries import Series

Technique = Literal["gnss", "wvr", "nwm", "other"]
ZERO_CELSIUS_K = 273.15
COLOCATED_WITHIN_M = 2000.0
"""Instruments this near each other see one troposphere. Further apart they are at different sites."""


@dataclass(frozen=True)
class Site:
    name: str
    """Empty where the file does not say."""
    position_m: Floats | None
    """Of the antenna, where the file gives it."""
    series: Mapping[str, Series]
    """In the zenith and in UTC. Any of `zwd_mm`, `ztd_mm`, `zhd_mm`, `north_gradient_mm`, `east_gradient_mm`,
    `vapour_kg_per_m2`, `liquid_mm`, `pressure_hpa`, `temperature_c` and `mean_temperature_k`."""
    barometer_height_m: float | None = None
    """Ellipsoidal, where the pressure was measured at a height of its own."""


@dataclass(frozen=True)
class TroposphereFile:
    format: str
    technique: Technique
    producer: str
    """A short name for the instrument or product, the same in each of its files. Empty for a table."""
    sites: tuple[Site, ...]
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class RadiometerRecord:
    """Measurements along the line of sight, in file order. NaN where the file has none."""

    format: str
    producer: str
    epoch: Epochs
    elevation_deg: Floats
    """Above 90° beyond the zenith."""
    delay_mm: Floats
    vapour_kg_per_m2: Floats
    liquid_mm: Floats
    temperature_c: Floats
    flagged: Bools
    """By the instrument, for rain or a failed retrieval."""
    position_m: Floats | None = None
    notices: tuple[str, ...] = ()
    site: str = ""


def tidy_series(epoch: Epochs, value: Floats, sigma: Floats | None = None) -> Series:
    """The known values in order of time. Those that share an epoch are averaged."""
    known = np.isfinite(value)
    sigma = np.full(len(value), np.nan) if sigma is None else np.where(sigma >= 0, sigma, np.nan)
    epochs, group, counts = np.unique(epoch[known], return_inverse=True, return_counts=True)
    values, sigmas = (np.bincount(group, column[known]) / counts for column in (value, sigma))
    return Series(epochs, values, sigmas)


def without_empty(series: Mapping[str, Series]) -> dict[str, Series]:
    return {name: one for name, one in series.items() if len(one.epoch)}
