"""Positions on the GRS80 ellipsoid, and the local up, east and north directions."""

import erfa
import numpy as np

from estimation.arrays import Floats

SEMI_MAJOR_AXIS_M = 6_378_137.0
_GRS80 = 2


def geodetic(position_m: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitude (rad), longitude (rad) and ellipsoidal height (m) of positions shaped (..., 3)."""
    longitude_rad, latitude_rad, height_m = erfa.gc2gd(_GRS80, position_m)
    return latitude_rad, longitude_rad, height_m


def cartesian_m(latitude_rad: Floats, longitude_rad: Floats, height_m: Floats) -> Floats:
    return np.asarray(erfa.gd2gc(_GRS80, longitude_rad, latitude_rad, height_m))


def up_east_north(position_m: Floats) -> Floats:
    """Matrices (..., 3, 3) whose rows are up, east and north: they take XYZ vectors to local ones."""
    latitude_rad, longitude_rad, _ = geodetic(position_m)
    sin_lat, cos_lat = np.sin(latitude_rad), np.cos(latitude_rad)
    sin_lon, cos_lon = np.sin(longitude_rad), np.cos(longitude_rad)
    up = np.stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], axis=-1)
    east = np.stack([-sin_lon, cos_lon, np.zeros_like(sin_lon)], axis=-1)
    north = np.stack([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat], axis=-1)
    return np.stack([up, east, north], axis=-2)
