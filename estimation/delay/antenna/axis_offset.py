"""The delay of an antenna whose two axes do not meet; Sovers et al. (1998) and Nothnagel (2009)."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.vectors import dot

# RICHMOND's equatorial mount was built for another site, and set up slightly askew.
_RICHMOND_ELEVATION_RAD, _RICHMOND_AZIMUTH_RAD = np.radians([39.06, -0.12])


def local_direction(elevation_rad: Floats, azimuth_rad: Floats) -> Floats:
    """Unit vectors (..., 3) as up, east and north."""
    level = np.cos(elevation_rad)
    return np.stack(
        [np.sin(elevation_rad), level * np.sin(azimuth_rad), level * np.cos(azimuth_rad)], axis=-1
    )


def fixed_axis(mount: str, latitude_rad: float) -> Floats:
    """The direction of the axis that is fixed to the ground, as up, east and north."""
    elevation_rad, azimuth_rad = {
        "AZEL": (np.pi / 2, 0.0),
        "EQUA": (latitude_rad, 0.0),
        "X-YN": (0.0, 0.0),
        "X-YE": (0.0, np.pi / 2),
        "RICH": (_RICHMOND_ELEVATION_RAD, _RICHMOND_AZIMUTH_RAD),
    }[mount]
    return local_direction(np.asarray(elevation_rad), np.asarray(azimuth_rad))


def axis_offset_factor(axis: Floats, elevation_rad: Floats, azimuth_rad: Floats) -> Floats:
    """By how much of the offset the moving axis is nearer to the source than the fixed one.

    The direction is that in vacuum. In a layered atmosphere the effects of refraction on the pointing, on the
    speed along the offset and on the air above the moving axis cancel.
    """
    return np.sqrt(np.maximum(1 - dot(local_direction(elevation_rad, azimuth_rad), axis) ** 2, 0))
