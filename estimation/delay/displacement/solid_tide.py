"""The solid Earth tide, with its permanent part, as the ITRF needs; IERS (2010), 7.1.1."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.ephemerides import (
    EARTH_RADIUS_M,
    GM_EARTH_M3_PER_S2,
    GM_MOON_M3_PER_S2,
    GM_SUN_M3_PER_S2,
)
from estimation.delay.vectors import length, turned, turned_back
from estimation.geodesy.ellipsoid import up_east_north

# Table 7.3a, with the smaller terms of the IERS software, down to 0.01 mm.
# Multipliers of s, h, p, N′ and pₛ; then radial and transverse corrections (mm), in and out of phase.
_DIURNAL = np.array(
    [
        [-3, 0, 2, 0, 0, -0.01, 0.0, 0.0, 0.0],
        [-3, 2, 0, 0, 0, -0.01, 0.0, 0.0, 0.0],
        [-2, 0, 1, -1, 0, -0.02, 0.0, 0.0, 0.0],
        [-2, 0, 1, 0, 0, -0.08, 0.0, -0.01, 0.01],
        [-2, 2, -1, 0, 0, -0.02, 0.0, 0.0, 0.0],
        [-1, 0, 0, -1, 0, -0.10, 0.0, 0.0, 0.0],
        [-1, 0, 0, 0, 0, -0.51, 0.0, -0.02, 0.03],
        [-1, 2, 0, 0, 0, 0.01, 0.0, 0.0, 0.0],
        [0, -2, 1, 0, 0, 0.01, 0.0, 0.0, 0.0],
        [0, 0, -1, 0, 0, 0.02, 0.0, 0.0, 0.0],
        [0, 0, 1, 0, 0, 0.06, 0.0, 0.0, 0.0],
        [0, 0, 1, 1, 0, 0.01, 0.0, 0.0, 0.0],
        [0, 2, -1, 0, 0, 0.01, 0.0, 0.0, 0.0],
        [1, -3, 0, 0, 1, -0.06, 0.0, 0.0, 0.0],
        [1, -2, 0, -1, 0, 0.01, 0.0, 0.0, 0.0],
        [1, -2, 0, 0, 0, -1.23, -0.07, 0.06, 0.01],
        [1, -1, 0, 0, -1, 0.02, 0.0, 0.0, 0.0],
        [1, -1, 0, 0, 1, 0.04, 0.0, 0.0, 0.0],
        [1, 0, 0, -1, 0, -0.22, 0.01, 0.01, 0.0],
        [1, 0, 0, 0, 0, 12.00, -0.80, -0.67, -0.03],
        [1, 0, 0, 1, 0, 1.73, -0.12, -0.10, 0.0],
        [1, 0, 0, 2, 0, -0.04, 0.0, 0.0, 0.0],
        [1, 1, 0, 0, -1, -0.50, -0.01, 0.03, 0.0],
        [1, 1, 0, 0, 1, 0.01, 0.0, 0.0, 0.0],
        [1, 1, 0, 1, -1, -0.01, 0.0, 0.0, 0.0],
        [1, 2, -2, 0, 0, -0.01, 0.0, 0.0, 0.0],
        [1, 2, 0, 0, 0, -0.11, 0.01, 0.01, 0.0],
        [2, -2, 1, 0, 0, -0.01, 0.0, 0.0, 0.0],
        [2, 0, -1, 0, 0, -0.02, 0.0, 0.0, 0.0],
    ]
)
# Table 7.3b, likewise.
_LONG_PERIOD = np.array(
    [
        [0, 0, 0, 1, 0, 0.47, 0.16, 0.23, 0.07],
        [0, 2, 0, 0, 0, -0.20, -0.11, -0.12, -0.05],
        [1, 0, -1, 0, 0, -0.11, -0.09, -0.08, -0.04],
        [2, 0, 0, 0, 0, -0.13, -0.15, -0.11, -0.07],
        [2, 0, 0, 1, 0, -0.05, -0.06, -0.05, -0.03],
    ]
)


def solid_tide_m(position_m: Floats, sun_m: Floats, moon_m: Floats, doodson_rad: Floats) -> Floats:
    """(epochs, stations, 3) up, east and north. The Sun and the Moon are (epochs, 3), in terrestrial axes."""
    latitude, longitude = _spherical(position_m)
    spherical_m = (
        _body_tide_m(GM_SUN_M3_PER_S2, sun_m, latitude, longitude)
        + _body_tide_m(GM_MOON_M3_PER_S2, moon_m, latitude, longitude)
        + _frequency_dependence_m(doodson_rad, latitude, longitude)
    )
    # The formulae's "up" points away from the geocentre, not along the ellipsoid's normal.
    radial = position_m / length(position_m)[:, None]
    local_axes = up_east_north(position_m)
    spherical_axes = np.stack([radial, local_axes[:, 1], np.cross(radial, local_axes[:, 1])], axis=1)
    return turned(local_axes, turned_back(spherical_axes, spherical_m))


def _spherical(position_m: Floats) -> tuple[Floats, Floats]:
    return np.arcsin(position_m[:, 2] / length(position_m)), np.arctan2(position_m[:, 1], position_m[:, 0])


def _body_tide_m(gm: float, body_m: Floats, latitude: Floats, longitude: Floats) -> Floats:
    """Step 1, in the time domain."""
    declination, body_longitude = (angle[:, None] for angle in _spherical(body_m))
    parallax = EARTH_RADIUS_M / length(body_m)[:, None]
    hour_angle = longitude - body_longitude
    sin_lat, cos_lat = np.sin(latitude), np.cos(latitude)
    sin_dec, cos_dec = np.sin(declination), np.cos(declination)
    sin_1, cos_1, sin_2, cos_2 = (f(order * hour_angle) for order in (1, 2) for f in (np.sin, np.cos))

    # Eqs. 7.2, 7.5 and 7.6: degrees 2 and 3, in phase.
    legendre = 1.5 * sin_lat**2 - 0.5
    love, shida = 0.6078 - 0.0006 * legendre, 0.0847 + 0.0002 * legendre
    cos_zenith = sin_lat * sin_dec + cos_lat * cos_dec * cos_1
    up = love * (1.5 * cos_zenith**2 - 0.5) + parallax * 0.292 * (2.5 * cos_zenith**3 - 1.5 * cos_zenith)
    towards_body = 3 * shida * cos_zenith + parallax * 0.015 * (7.5 * cos_zenith**2 - 1.5)
    east = -towards_body * cos_dec * sin_1
    north = towards_body * (cos_lat * sin_dec - sin_lat * cos_dec * cos_1)

    # Eqs. 7.8 and 7.9: the part that l⁽¹⁾ adds.
    diurnal, semidiurnal = 3 * sin_dec * cos_dec, 3 * cos_dec**2
    sin_2lat, cos_2lat = np.sin(2 * latitude), np.cos(2 * latitude)
    north -= 0.0012 * sin_lat**2 * diurnal * cos_1 + 0.0024 / 4 * sin_2lat * semidiurnal * cos_2
    east += (
        0.0012 * sin_lat * cos_2lat * diurnal * sin_1 - 0.0024 / 4 * sin_2lat * sin_lat * semidiurnal * sin_2
    )

    # Eqs. 7.10 and 7.11: out of phase.
    up += 0.0025 / 2 * diurnal * sin_2lat * sin_1 + 0.0022 / 4 * semidiurnal * cos_lat**2 * sin_2
    north += 0.0007 * (diurnal * cos_2lat * sin_1 - semidiurnal * sin_2lat * sin_2 / 4)
    east += 0.0007 * (diurnal * sin_lat * cos_1 + semidiurnal * cos_lat * cos_2 / 2)

    scale_m = gm / GM_EARTH_M3_PER_S2 * EARTH_RADIUS_M * parallax**3
    return np.asarray(np.stack([up, east, north], axis=-1) * scale_m[..., None])


def _frequency_dependence_m(doodson_rad: Floats, latitude: Floats, longitude: Floats) -> Floats:
    """Step 2: eqs. 7.12 and 7.13, with each band's terms summed as complex numbers."""

    def band(table: Floats, sign: int) -> tuple[Floats, Floats]:
        phase = np.exp(1j * doodson_rad[:, 1:] @ table[:, :5].T)
        radial, transverse = (phase @ (table[:, [i]] + sign * 1j * table[:, [i + 1]]) for i in (5, 7))
        return radial, transverse

    rotation = np.exp(1j * (doodson_rad[:, :1] + longitude))
    radial, transverse = (part * rotation for part in band(_DIURNAL, 1))
    slow_radial, slow_transverse = band(_LONG_PERIOD, -1)
    up = radial.imag * np.sin(2 * latitude) + slow_radial.real * (1.5 * np.sin(latitude) ** 2 - 0.5)
    east = transverse.real * np.sin(latitude)
    north = transverse.imag * np.cos(2 * latitude) + slow_transverse.real * np.sin(2 * latitude)
    return np.asarray(np.stack([up, east, north], axis=-1) / 1000)
