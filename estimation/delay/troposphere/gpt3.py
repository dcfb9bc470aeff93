"""GPT3, the seasonal model of the troposphere (Landskron and Böhm 2018)."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.gpt3 import Gpt3Cells
from estimation.units import DAYS_PER_YEAR

_GRAVITY_M_PER_S2 = 9.80665
_DRY_AIR_J_PER_KG_K = 8.3143 / 28.965e-3
_MEAN = np.eye(5)[0]
"""The seasonal terms of the whole year."""


@dataclass(frozen=True)
class Climate:
    """What is usual at a place at a time of year."""

    pressure_hpa: float
    temperature_c: float
    hydrostatic_a: float
    """For sea level."""
    wet_a: float
    gradient_m: Floats
    """North and east."""
    mean_pressure_hpa: float
    """Over the whole year."""


def day_of_year(epoch: np.datetime64) -> float:
    """1.0 at the beginning of 1 January."""
    return 1 + float((epoch - epoch.astype("datetime64[Y]")) / np.timedelta64(1, "D"))


def seasonal_terms(epoch: np.datetime64) -> Floats:
    """The factors of a mean, and of annual and semi-annual cosine and sine amplitudes."""
    angle = 2 * np.pi * day_of_year(epoch) / DAYS_PER_YEAR
    return np.array([1, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def climate(cells: Gpt3Cells, height_m: float, epoch: np.datetime64) -> Climate:
    """Each cell's values are brought to the station's height, and then interpolated."""
    season = seasonal_terms(epoch)
    rise_m = height_m - cells.height_m
    surface_k = np.clip(cells.temperature_k @ season, 180, 330)
    thinning = _thinning(cells, rise_m, season)
    return Climate(
        pressure_hpa=float(cells.weight @ (cells.pressure_hpa @ season * thinning)),
        temperature_c=float(cells.weight @ (surface_k + cells.lapse_rate_k_per_m @ season * rise_m)) - 273.15,
        hydrostatic_a=float(cells.weight @ cells.hydrostatic_a @ season),
        wet_a=float(cells.weight @ cells.wet_a @ season),
        gradient_m=cells.weight @ (cells.gradient_m @ season),
        mean_pressure_hpa=float(cells.weight @ (cells.pressure_hpa[:, 0] * _thinning(cells, rise_m, _MEAN))),
    )


def _thinning(cells: Gpt3Cells, rise_m: Floats, season: Floats) -> Floats:
    """The pressure at `rise_m` above each cell, over that at the cell."""
    surface_k = np.clip(cells.temperature_k @ season, 180, 330)
    virtual_k = surface_k * (1 + 0.6077 * cells.specific_humidity @ season)
    return np.asarray(np.exp(-_GRAVITY_M_PER_S2 * rise_m / (_DRY_AIR_J_PER_KG_K * virtual_k)))
