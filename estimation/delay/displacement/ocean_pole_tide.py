"""Loading by the ocean's response to polar motion; IERS (2010), section 7.1.5."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.earth_rotation.earth_orientation import EARTH_SPIN_RAD_PER_S
from estimation.delay.ephemerides import EARTH_RADIUS_M, GM_EARTH_M3_PER_S2
from estimation.units import RAD_PER_MAS

_GRAVITATIONAL_CONSTANT = 6.67428e-11
_WATER_KG_PER_M3 = 1025.0
_EQUATORIAL_GRAVITY_M_PER_S2 = 9.7803278
_LOVE_FACTOR = 0.6870 + 0.0036j
_HP_M = np.sqrt(8 * np.pi / 15) * EARTH_SPIN_RAD_PER_S**2 * EARTH_RADIUS_M**4 / GM_EARTH_M3_PER_S2
_K_M = (4 * np.pi * _GRAVITATIONAL_CONSTANT * EARTH_RADIUS_M * _WATER_KG_PER_M3 * _HP_M) / (
    3 * _EQUATORIAL_GRAVITY_M_PER_S2
)


def ocean_pole_tide_m(coefficients: Floats, wobble_mas: Floats) -> Floats:
    """(epochs, 3) up, east and north; eq. 7.29. The coefficients are in the files' order."""
    forcing = (wobble_mas[:, 0] + 1j * wobble_mas[:, 1]) * RAD_PER_MAS * np.conj(_LOVE_FACTOR)
    up, north, east = coefficients.reshape(3, 2)
    return np.asarray(
        _K_M * np.column_stack([forcing.real, forcing.imag]) @ np.column_stack([up, east, north])
    )
