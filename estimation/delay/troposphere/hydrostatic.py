"""The zenith delay of the atmosphere's hydrostatic part."""

import numpy as np

from estimation.arrays import Floats


def zenith_hydrostatic_delay_m(pressure_hpa: Floats, latitude_rad: Floats, height_m: Floats) -> Floats:
    """Saastamoinen's model; Soja (2016), eq. 2.11."""
    gravity_factor = 1 - 0.00266 * np.cos(2 * latitude_rad) - 0.28e-6 * height_m
    return np.asarray(0.0022768 * pressure_hpa / gravity_factor)
