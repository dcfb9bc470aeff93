"""Niell's (1996) mapping functions, which need no file."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.troposphere.gpt3 import day_of_year
from estimation.delay.troposphere.mapping import continued_fraction, height_correction
from estimation.units import DAYS_PER_YEAR

# Tables 3 and 4: a, b and c at five latitudes.
_LATITUDE_DEG = (15, 30, 45, 60, 75)
_HYDROSTATIC_MEAN = (
    (1.2769934e-3, 1.2683230e-3, 1.2465397e-3, 1.2196049e-3, 1.2045996e-3),
    (2.9153695e-3, 2.9152299e-3, 2.9288445e-3, 2.9022565e-3, 2.9024912e-3),
    (62.610505e-3, 62.837393e-3, 63.721774e-3, 63.824265e-3, 64.258455e-3),
)
_HYDROSTATIC_AMPLITUDE = (
    (0.0, 1.2709626e-5, 2.6523662e-5, 3.4000452e-5, 4.1202191e-5),
    (0.0, 2.1414979e-5, 3.0160779e-5, 7.2562722e-5, 11.723375e-5),
    (0.0, 9.0128400e-5, 4.3497037e-5, 84.795348e-5, 170.37206e-5),
)
_WET = (
    (5.8021897e-4, 5.6794847e-4, 5.8118019e-4, 5.9727542e-4, 6.1641693e-4),
    (1.4275268e-3, 1.5138625e-3, 1.4572752e-3, 1.5007428e-3, 1.7599082e-3),
    (4.3472961e-2, 4.6729510e-2, 4.3908931e-2, 4.4626982e-2, 5.4736038e-2),
)


def winter(latitude_rad: float, epoch: np.datetime64) -> float:
    """+1 on 28 January in the north, and half a year later in the south."""
    return float(np.cos(2 * np.pi * (day_of_year(epoch) - 28) / DAYS_PER_YEAR + np.pi * (latitude_rad < 0)))


def niell_mapping(
    elevation_rad: Floats, latitude_rad: float, height_m: float, epoch: np.datetime64
) -> tuple[Floats, Floats]:
    """Hydrostatic and wet."""
    mean, amplitude, wet = (
        np.array([np.interp(abs(np.degrees(latitude_rad)), _LATITUDE_DEG, row) for row in table])
        for table in (_HYDROSTATIC_MEAN, _HYDROSTATIC_AMPLITUDE, _WET)
    )
    hydrostatic = continued_fraction(elevation_rad, *(mean - amplitude * winter(latitude_rad, epoch)))
    return hydrostatic + height_correction(elevation_rad, height_m), continued_fraction(elevation_rad, *wet)
