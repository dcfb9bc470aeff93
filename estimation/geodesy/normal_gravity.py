"""The normal gravity field of GRS80 (Moritz 2000), and gravity's departures from it."""

import numpy as np

from estimation.arrays import Floats
from estimation.geodesy.ellipsoid import SEMI_MAJOR_AXIS_M
from estimation.units import M_S2_PER_MGAL, RAD_PER_ARCSEC

EARTH_RATE_RAD_S = 7.292115e-5
_FLATTENING = 1 / 298.257222101
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)
_EQUATORIAL_GRAVITY_M_S2 = 9.7803267715
_SOMIGLIANA_K = 0.001931851353
_CENTRIFUGAL_RATIO = 0.00344978600308
"""m = ω²a²b / GM"""


def normal_gravity_m_s2(latitude_rad: Floats, height_m: Floats) -> Floats:
    """Somigliana's formula, continued upwards to the second order; Schack (2021), eqs. 2.31 and 2.32.

    Eq. 2.32 is printed with ω where m has ω².
    """
    sin2 = np.sin(latitude_rad) ** 2
    surface = (
        _EQUATORIAL_GRAVITY_M_S2 * (1 + _SOMIGLIANA_K * sin2) / np.sqrt(1 - _ECCENTRICITY_SQUARED * sin2)
    )
    height = height_m / SEMI_MAJOR_AXIS_M
    slope = 2 * (1 + _FLATTENING + _CENTRIFUGAL_RATIO - 2 * _FLATTENING * sin2)
    return np.asarray(surface * (1 - slope * height + 3 * height**2))


def plumb_line_curvature_rad(latitude_rad: Floats, height_m: Floats) -> Floats:
    """The ξ of the normal field itself: Helmert's deflection minus Molodensky's; Schack (2021), eq. 2.33."""
    return np.asarray(8.08e-9 * height_m * np.sin(2 * latitude_rad) / _EQUATORIAL_GRAVITY_M_S2)


def disturbance_vector_m_s2(quantities: Floats, normal_m_s2: Floats) -> Floats:
    """Gravity minus normal gravity as north, east and down, from (..., 3) of mGal, ξ″ and η″; eq. 2.38.

    The deflections are Helmert's: normal gravity is taken along the ellipsoid's normal (eq. 2.34).
    """
    gravity = normal_m_s2 + quantities[..., 0] * M_S2_PER_MGAL
    north, east = (-gravity * quantities[..., axis] * RAD_PER_ARCSEC for axis in (1, 2))
    return np.stack([north, east, np.sqrt(gravity**2 - north**2 - east**2) - normal_m_s2], axis=-1)


def disturbance_and_deflections(vector_m_s2: Floats, normal_m_s2: Floats) -> Floats:
    """(..., 3): |g| − |γ| in mGal, and ξ and η in arcseconds. The inverse of `disturbance_vector_m_s2`."""
    north, east, down = np.moveaxis(vector_m_s2, -1, 0)
    gravity = np.sqrt(north**2 + east**2 + (normal_m_s2 + down) ** 2)
    per_arcsec = -gravity * RAD_PER_ARCSEC
    return np.stack([(gravity - normal_m_s2) / M_S2_PER_MGAL, north / per_arcsec, east / per_arcsec], axis=-1)
