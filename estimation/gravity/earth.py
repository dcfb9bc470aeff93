"""The Earth as seen from the inertial frame, which is the Earth-fixed one at the start of a run.

Newton's law has no Coriolis or transport terms there. The normal field is symmetric about the polar axis,
so it and the local axes follow from an inertial position as they do from an Earth-fixed one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimation.arrays import Floats
from estimation.geodesy.ellipsoid import cartesian_m, geodetic
from estimation.geodesy.normal_gravity import EARTH_RATE_RAD_S, normal_gravity_m_s2
from estimation.gravity.rotations import skew

NormalGravity = Callable[[Floats, Floats], Floats]
"""m/s², from latitude (rad) and height (m)."""
SPIN = skew(np.array([0, 0, EARTH_RATE_RAD_S]))
"""Times a position: the velocity of the ground."""


class Site(NamedTuple):
    axes: Floats
    """(..., 3, 3): its columns are north, east and down."""
    gravitation_m_s2: Floats
    """Normal gravity without its centrifugal part."""


def site(position_m: Floats, normal: NormalGravity = normal_gravity_m_s2) -> Site:
    latitude, longitude, height = geodetic(position_m)
    axes = _axes(latitude, longitude)
    return Site(axes, axes[..., 2] * normal(latitude, height)[..., None] + position_m @ (SPIN @ SPIN))


def local_axes(position_m: Floats) -> Floats:
    """(..., 3, 3): columns of north, east and down."""
    return _axes(*geodetic(position_m)[:2])


def ground_velocity_m_s(position_m: Floats, velocity_m_s: Floats) -> Floats:
    """Relative to the Earth, and still on the inertial axes."""
    return velocity_m_s - position_m @ SPIN.T


def inertial_m(place: Floats, time_s: Floats | float = 0.0) -> Floats:
    """The position of (..., 3) latitudes, longitudes and heights. At time 0 it is the Earth-fixed one."""
    return cartesian_m(place[..., 0], place[..., 1] + EARTH_RATE_RAD_S * time_s, place[..., 2])


def place_of(position_m: Floats, time_s: Floats | float = 0.0) -> Floats:
    """The inverse of `inertial_m`."""
    latitude, longitude, height = geodetic(position_m)
    longitude = (longitude - EARTH_RATE_RAD_S * time_s + np.pi) % (2 * np.pi) - np.pi
    return np.stack([latitude, longitude, height], axis=-1)


def footprint_m(place: Floats) -> Floats:
    """The Earth-fixed position on the ellipsoid below a place. Differences are horizontal distances."""
    return inertial_m(place * [1, 1, 0])


def normal_at_m_s2(place: Floats) -> Floats:
    return normal_gravity_m_s2(place[..., 0], place[..., 2])


def _axes(latitude: Floats, longitude: Floats) -> Floats:
    sin_lat, cos_lat, sin_lon, cos_lon = (
        np.sin(latitude),
        np.cos(latitude),
        np.sin(longitude),
        np.cos(longitude),
    )
    axes = np.zeros((*np.shape(latitude), 3, 3))
    axes[..., 0, 0], axes[..., 1, 0], axes[..., 2, 0] = -sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat
    axes[..., 0, 1], axes[..., 1, 1] = -sin_lon, cos_lon
    axes[..., 0, 2], axes[..., 1, 2], axes[..., 2, 2] = -cos_lat * cos_lon, -cos_lat * sin_lon, -sin_lat
    return axes
