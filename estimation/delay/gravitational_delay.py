"""The delay in the gravity of the Sun, the Moon, the planets and the Earth; IERS (2010), section 11.1."""

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.delay.ephemerides import GM_BODIES_M3_PER_S2, GM_EARTH_M3_PER_S2, SUN, SolarSystem
from estimation.delay.vectors import dot, length
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_C = SPEED_OF_LIGHT_M_PER_S
# No ray that was observed went through a body. This keeps one that is said to, finite.
_LEAST_PATH_M = 1e3


def gravitational_delay_s(bodies: SolarSystem, direction: Floats, scan: Ints, position_m: Floats) -> Floats:
    """Eq. 11.7. `bodies` and `direction` have a row per scan; `position_m` is (n, 2, 3), celestial."""
    from_bodies_m = -bodies.passed_position_m(direction)
    source = direction[scan]
    first_m, second_m = position_m[:, 0], position_m[:, 1]
    # Eq. 11.5: the Earth moves on while the wave travels between the stations.
    moved_second_m = (
        second_m - bodies.earth_velocity_m_per_s[scan] * dot(source, second_m - first_m)[:, None] / _C
    )
    baseline_m = moved_second_m - first_m
    sun_m, gm_sun = from_bodies_m[scan, SUN], GM_BODIES_M3_PER_S2[SUN]
    return (
        _shapiro_s(gm_sun, sun_m + first_m, sun_m + moved_second_m, source)
        + _bending_s(gm_sun, sun_m + first_m, baseline_m, source)
        + _shapiro_s(GM_EARTH_M3_PER_S2, first_m, second_m, source)
        + dot(_distant_bodies_s_per_m(from_bodies_m[:, SUN + 1 :], direction)[scan], baseline_m)
    )


def _path_m(from_body_m: Floats, source: Floats) -> Floats:
    return np.maximum(length(from_body_m) + dot(source, from_body_m), _LEAST_PATH_M)


def _shapiro_s(gm: float, first_m: Floats, second_m: Floats, source: Floats) -> Floats:
    """Eqs. 11.1 and 11.2."""
    return np.asarray(2 * gm / _C**3 * np.log(_path_m(first_m, source) / _path_m(second_m, source)))


def _bending_s(gm: float, first_m: Floats, baseline_m: Floats, source: Floats) -> Floats:
    """Eq. 11.14, which matters within a few degrees of the Sun."""
    outwards = first_m / length(first_m)[:, None] + source
    return np.asarray(4 * gm**2 / _C**5 * dot(baseline_m, outwards) / _path_m(first_m, source) ** 2)


def _distant_bodies_s_per_m(from_bodies_m: Floats, direction: Floats) -> Floats:
    """Eq. 11.1 to first order in the baseline, which is enough for the Moon and the planets."""
    source = direction[:, None]
    outwards = from_bodies_m / length(from_bodies_m)[..., None] + source
    strength = -2 * GM_BODIES_M3_PER_S2[SUN + 1 :] / _C**3 / _path_m(from_bodies_m, source)
    return np.asarray(np.einsum("eb,ebi->ei", strength, outwards))
