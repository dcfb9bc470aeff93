"""The deformation of the solid Earth by polar motion; IERS (2010), section 7.1.4."""

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.time_scales import days_since_j2000
from estimation.geodesy.ellipsoid import geodetic
from estimation.units import DAYS_PER_YEAR


def wobble_mas(pole_mas: Floats, epoch: Epochs) -> Floats:
    """(epochs, 2): m₁ and m₂, about the secular pole of the 2018 update, which ITRF2020 uses."""
    years = days_since_j2000(epoch) / DAYS_PER_YEAR
    return np.column_stack(
        [pole_mas[:, 0] - (55.0 + 1.677 * years), (320.5 + 3.460 * years) - pole_mas[:, 1]]
    )


def pole_tide_m(position_m: Floats, wobble_mas: Floats) -> Floats:
    """(epochs, stations, 3) up, east and north; eq. 7.26."""
    latitude, longitude, _ = geodetic(position_m)
    m1, m2 = wobble_mas.T[..., None] / 1000
    along = m1 * np.cos(longitude) + m2 * np.sin(longitude)
    across = m1 * np.sin(longitude) - m2 * np.cos(longitude)
    up = -0.033 * np.sin(2 * latitude) * along
    east = 0.009 * np.sin(latitude) * across
    north = -0.009 * np.cos(2 * latitude) * along
    return np.stack([up, east, north], axis=-1)
