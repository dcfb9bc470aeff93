"""Where the stations really are, relative to the positions in the files' headers."""

import numpy as np

from estimation.arrays import Floats
from estimation.simulation.scenario import Scenario
from estimation.units import DAYS_PER_YEAR

_M2_PERIOD_DAYS = 0.517525
_CREEP_SHARE = 0.1
_CREEP_DAYS = 100.0


class Motion:
    """Time is in days since the campaign began."""

    def __init__(self, rng: np.random.Generator, scenario: Scenario, is_last_station: bool) -> None:
        self._offset_mm = rng.normal(size=3) * scenario.position_error_mm
        self._velocity_mm_per_year = (
            rng.normal(size=3) * scenario.velocity_mm_per_year * np.array([0.1, 1, 1])
        )
        self._seasonal_phase_rad = rng.uniform(0, 2 * np.pi)
        self._seasonal_mm = scenario.seasonal_mm
        self._earthquake_mm = scenario.earthquake_mm * is_last_station
        self._subdaily_mm = scenario.subdaily_mm * is_last_station
        # The day on which the second half's first session begins.
        self._earthquake_day = scenario.sessions // 2 * scenario.interval_days

    def up_east_north_mm(self, day: float) -> Floats:
        year = day / DAYS_PER_YEAR
        displacement_mm: Floats = self._offset_mm + self._velocity_mm_per_year * year
        displacement_mm[0] += self._seasonal_mm * np.cos(2 * np.pi * year + self._seasonal_phase_rad)
        if day >= self._earthquake_day:
            creep = _CREEP_SHARE * np.log1p((day - self._earthquake_day) / _CREEP_DAYS)
            displacement_mm[1] += self._earthquake_mm * (1 + creep)
        return displacement_mm

    def subdaily_up_mm(self, day: Floats) -> Floats:
        return np.asarray(self._subdaily_mm * np.sin(2 * np.pi * day / _M2_PERIOD_DAYS))
