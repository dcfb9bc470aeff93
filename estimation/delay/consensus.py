"""The consensus model of the delay in vacuum, and its derivatives; IERS (2010), section 11.1."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.delay.vectors import dot, length
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_C = SPEED_OF_LIGHT_M_PER_S


@dataclass(frozen=True)
class VacuumDelay:
    delay_s: Floats
    by_baseline_s_per_m: Floats
    """(n, 3), in celestial axes."""
    by_direction_s: Floats
    """(n, 3), by the unit vector to the source."""
    by_second_velocity_s2_per_m: Floats


def vacuum_delay(
    source: Floats,
    baseline_m: Floats,
    earth_velocity_m_per_s: Floats,
    second_velocity_m_per_s: Floats,
    potential_m2_per_s2: Floats,
    gravitational_s: Floats,
) -> VacuumDelay:
    """Eq. 11.9, with γ = 1. The potential is the Sun's at the geocentre, so that coordinates are TT ones."""
    earth, second = earth_velocity_m_per_s / _C, second_velocity_m_per_s / _C
    baseline_s = baseline_m / _C
    contraction = (1 - 2 * potential_m2_per_s2 / _C**2 - dot(earth, earth) / 2 - dot(earth, second))[:, None]
    retardation = (1 + dot(source, earth + second))[:, None]
    by_baseline = -(source * contraction + earth * (1 + dot(source, earth)[:, None] / 2)) / retardation
    delay_s = dot(by_baseline, baseline_s) + gravitational_s / retardation[:, 0]
    by_direction_s = -(
        baseline_s * contraction
        + earth * dot(earth, baseline_s)[:, None] / 2
        + delay_s[:, None] * (earth + second)
    )
    return VacuumDelay(
        delay_s, by_baseline / _C, by_direction_s / retardation, -delay_s[:, None] * source / _C
    )


def aberrated(source: Floats, velocity_m_per_s: Floats) -> Floats:
    """The unit vector along which a moving station sees a source; eq. 11.15."""
    velocity = velocity_m_per_s / _C
    seen = source + velocity - source * dot(source, velocity)[..., None]
    return np.asarray(seen / length(seen)[..., None])
