"""The form that all mapping functions share; IERS (2010), section 9.2."""

import numpy as np

from estimation.arrays import Floats

LOWEST_ELEVATION_RAD = np.radians(1.0)
"""A source that is said to be lower, or below the horizon, is mapped as if it stood here."""

Coefficient = Floats | float


def continued_fraction(elevation_rad: Floats, a: Coefficient, b: Coefficient, c: Coefficient) -> Floats:
    """Marini's form, normalised to 1 at the zenith (Herring 1992)."""
    sine = np.sin(np.maximum(elevation_rad, LOWEST_ELEVATION_RAD))
    return np.asarray((1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c))))


def height_correction(elevation_rad: Floats, height_m: float) -> Floats:
    """To add to a hydrostatic mapping function whose coefficients hold at sea level; Niell (1996)."""
    cosecant = 1 / np.sin(np.maximum(elevation_rad, LOWEST_ELEVATION_RAD))
    return np.asarray(
        (cosecant - continued_fraction(elevation_rad, 2.53e-5, 5.49e-3, 1.14e-3)) * height_m / 1000
    )


def gradient_mapping(elevation_rad: Floats) -> Floats:
    """Chen and Herring (1997); IERS (2010), eq. 9.12."""
    elevation_rad = np.maximum(elevation_rad, LOWEST_ELEVATION_RAD)
    return np.asarray(1 / (np.sin(elevation_rad) * np.tan(elevation_rad) + 0.0032))
