"""The weather and the wet delay at one station, through all the sessions of a campaign."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.delay.troposphere.weather import standard_atmosphere
from estimation.geodesy.ellipsoid import geodetic
from estimation.simulation.scenario import Scenario
from estimation.simulation.turbulence import Turbulence
from estimation.simulation.walks import random_walk, reflected
from estimation.units import DAYS_PER_YEAR, SECONDS_PER_DAY

_MM2_PER_CM2 = 100
_DRIEST_MM = 5.0
_LARGEST_GRADIENT_MM = 4.0
_LOWEST_RAY_RAD = np.radians(2)
_PRESSURE_PERIODS_DAYS = np.array([0.5, 2.3, 4.1, 7.9])
_PRESSURE_AMPLITUDES_HPA = np.array([0.6, 2.0, 3.0, 3.0])


class Atmosphere:
    """Time is in days since the campaign began. Each call of `zenith` goes on from the last."""

    def __init__(
        self, rng: np.random.Generator, position_m: Floats, scenario: Scenario, start_mjd: float
    ) -> None:
        self._rng = rng
        self._start_mjd = start_mjd
        self._latitude_rad, self._longitude_rad, self._height_m = geodetic(position_m)
        self._tropical = float(np.cos(self._latitude_rad) ** 2)
        self._gradient_psd_mm2_per_day = _MM2_PER_CM2 * scenario.gradient_psd_cm2_per_day
        self.zwd_psd_cm2_per_day = scenario.zwd_psd_cm2_per_day * scenario.zwd_contrast ** (
            self._tropical - 0.5
        )
        self._mean_zwd_mm = (80 + 160 * self._tropical**2) * float(np.exp(-self._height_m / 4_000))
        self._pressure_phase_rad = rng.uniform(0, 2 * np.pi, len(_PRESSURE_PERIODS_DAYS))
        turbulent = scenario.troposphere == "turbulent"
        self._turbulence = Turbulence.draw(rng, self.zwd_psd_cm2_per_day) if turbulent else None
        self._last_day = 0.0
        self._last_walk_mm = np.zeros(3)

    def weather(self, day: Floats) -> dict[str, Floats]:
        """Smooth, and rounded as a file would have it."""
        normal = standard_atmosphere(self._height_m)
        waves = np.cos(2 * np.pi * day[:, None] / _PRESSURE_PERIODS_DAYS + self._pressure_phase_rad)
        pressure_hpa = (normal.pressure_hpa + waves @ _PRESSURE_AMPLITUDES_HPA).round(3)
        mjd = self._start_mjd + day
        afternoon = np.cos(2 * np.pi * (mjd - 0.6) + self._longitude_rad)
        # Modified Julian day 51,745 is 20 July 2000.
        summer = np.sin(self._latitude_rad) * np.cos(2 * np.pi * (mjd - 51_745) / DAYS_PER_YEAR)
        temperature_c = normal.temperature_c + 28 * (self._tropical - 0.55) + 12 * summer + 4 * afternoon
        return {
            "pressure_hpa": pressure_hpa,
            "temperature_c": temperature_c.round(3),
            "relative_humidity": (0.65 - 0.15 * afternoon).round(4),
            "zhd_mm": 1e3 * zenith_hydrostatic_delay_m(pressure_hpa, self._latitude_rad, self._height_m),
        }

    def zenith(self, day: Floats) -> dict[str, Floats]:
        if self._turbulence:
            variation_mm = self._turbulence.zenith_mm(day * SECONDS_PER_DAY)
            north_mm = east_mm = np.full(len(day), np.nan)
        else:
            variation_mm, north_mm, east_mm = self._walk_mm(day)
        return {
            "zwd_mm": reflected(self._mean_zwd_mm + variation_mm, _DRIEST_MM, 2 * self._mean_zwd_mm + 100),
            "north_gradient_mm": reflected(north_mm, -_LARGEST_GRADIENT_MM, _LARGEST_GRADIENT_MM),
            "east_gradient_mm": reflected(east_mm, -_LARGEST_GRADIENT_MM, _LARGEST_GRADIENT_MM),
        }

    def off_zenith_mm(self, day: Floats, elevation_rad: Floats, azimuth_rad: Floats) -> Floats:
        """What turbulence adds to a ray's equivalent zenith delay, beyond the delay in the zenith itself."""
        if self._turbulence is None:
            return np.zeros(len(day))
        second = day * SECONDS_PER_DAY
        elevation_rad = np.maximum(elevation_rad, _LOWEST_RAY_RAD)
        along_ray_mm = self._turbulence.equivalent_zenith_mm(second, elevation_rad, azimuth_rad)
        return along_ray_mm - self._turbulence.zenith_mm(second)

    def _walk_mm(self, day: Floats) -> Floats:
        since_last = np.concatenate([[min(self._last_day, day[0])], day])
        psds = (_MM2_PER_CM2 * self.zwd_psd_cm2_per_day, *[self._gradient_psd_mm2_per_day] * 2)
        walk_mm = self._last_walk_mm[:, None] + [random_walk(self._rng, since_last, psd)[1:] for psd in psds]
        self._last_day, self._last_walk_mm = day[-1], walk_mm[:, -1]
        return np.asarray(walk_mm)
