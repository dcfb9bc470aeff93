"""The Sun, the Moon and the planets, from ERFA's analytic theories."""

from dataclasses import dataclass

import erfa
import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.time_scales import terrestrial_time
from estimation.units import SECONDS_PER_DAY, SPEED_OF_LIGHT_M_PER_S

# IERS (2010), Tables 1.1 and 3.1.
GM_SUN_M3_PER_S2 = 1.32712442099e20
GM_EARTH_M3_PER_S2 = 3.986004418e14
GM_MOON_M3_PER_S2 = 0.0123000371 * GM_EARTH_M3_PER_S2
EARTH_RADIUS_M = 6_378_136.6
# Venus, Mars, Jupiter, Saturn, Uranus and Neptune, by ERFA's numbers, and the Sun's mass over theirs.
_PLANETS = {2: 408_523.72, 4: 3_098_703.6, 5: 1_047.3486, 6: 3_497.9018, 7: 22_902.98, 8: 19_412.26}
GM_BODIES_M3_PER_S2 = np.array(
    [GM_SUN_M3_PER_S2, GM_MOON_M3_PER_S2, *(GM_SUN_M3_PER_S2 / ratio for ratio in _PLANETS.values())]
)
SUN, MOON = 0, 1


@dataclass(frozen=True)
class SolarSystem:
    """One row per epoch, in celestial axes. The bodies are the Sun, the Moon and six planets."""

    earth_velocity_m_per_s: Floats
    """(epochs, 3), barycentric."""
    position_m: Floats
    """(epochs, bodies, 3), from the geocentre."""
    velocity_m_per_s: Floats
    """(epochs, bodies, 3), barycentric."""

    def passed_position_m(self, direction: Floats) -> Floats:
        """Where each body stood when the ray from a direction passed it; IERS (2010), eq. 11.3."""
        ahead_s = np.einsum("ebi,ei->eb", self.position_m, direction) / SPEED_OF_LIGHT_M_PER_S
        return np.asarray(self.position_m - self.velocity_m_per_s * np.maximum(ahead_s, 0)[..., None])


def solar_system(epoch: Epochs) -> SolarSystem:
    """TT stands for TDB, which is within 2 ms of it."""
    day, fraction = terrestrial_time(epoch)
    # The bare functions return a status where the wrappers would warn that accuracy fades after 2100.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(day, fraction)
    planets, _ = erfa.ufunc.plan94(day[:, None], fraction[:, None], np.array([*_PLANETS], dtype=np.intc))
    moon = erfa.moon98(day, fraction)

    def geocentric(part: str) -> Floats:
        sun = -heliocentric[part][:, None]
        return np.asarray(np.hstack([sun, moon[part][:, None], sun + planets[part]]) * erfa.DAU)

    earth_velocity = barycentric["v"] * erfa.DAU / SECONDS_PER_DAY
    return SolarSystem(
        earth_velocity, geocentric("p"), geocentric("v") / SECONDS_PER_DAY + earth_velocity[:, None]
    )
