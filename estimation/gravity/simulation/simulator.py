"""The runs of a simulated survey, with the errors of their sensors, and the truth."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from estimation.arrays import Floats, Ints
from estimation.formats.inertial.records import Fixes, Points, Samples, Survey
from estimation.geodesy.normal_gravity import disturbance_and_deflections
from estimation.gravity import rotations
from estimation.gravity.earth import inertial_m, local_axes, normal_at_m_s2, place_of
from estimation.gravity.noise import ACCELEROMETER_DRIFT_S, GRADES, SOURCES
from estimation.gravity.simulation.motion import Motion, motion_along
from estimation.gravity.simulation.scenario import SurveyScenario
from estimation.gravity.simulation.world import World, valley
from estimation.units import M_S2_PER_MGAL

_START_S, _BETWEEN_RUNS_S = 200_000.0, 86_400.0
_POINT_SIGMA = np.array([0.1, 0.1, 0.1])
"""mGal and arcseconds: a relative gravimeter's, and a zenith camera's."""
_ACCELEROMETER_BIAS_SHARE = 0.5
"""The data sheet's 15 µg is half of what the filter allows for."""
_UNIT_HEIGHT_M = 0.63


@dataclass(frozen=True)
class Simulation:
    """A road and its timetable. Each seed gives other errors for the same drive."""

    scenario: SurveyScenario
    world: World

    @classmethod
    def of(cls, scenario: SurveyScenario, world: World | None = None) -> "Simulation":
        return cls(scenario, world or valley(scenario.length_km))

    @cached_property
    def motion(self) -> Motion:
        return motion_along(self.world, self.world.marks_m[self._tied], self.scenario)

    def truth(self, place: Floats) -> Floats:
        """The disturbance (mGal), ξ and η (″) at latitudes and longitudes (rad) and heights near the road."""
        return disturbance_and_deflections(self.world.field(inertial_m(place)), normal_at_m_s2(place))

    def runs(self, seed: int | None = None) -> Iterator[Survey]:
        random = np.random.default_rng(self.scenario.seed if seed is None else seed)
        is_tie = np.isin(np.arange(len(self.world.marks_m)), self._tied)
        ties, controls = (self._points(np.flatnonzero(own), random) for own in (is_tie, ~is_tie))
        for index in range(self.scenario.runs):
            start_s = _START_S + index * _BETWEEN_RUNS_S
            yield Survey(
                f"run{index + 1}",
                self._samples(start_s, random),
                self._fixes(start_s, random),
                ties,
                controls,
            )

    @cached_property
    def _tied(self) -> list[int]:
        wanted_m = np.linspace(0, self.world.marks_m[-1], self.scenario.ties)
        return sorted({int(np.abs(self.world.marks_m - each).argmin()) for each in wanted_m})

    @cached_property
    def _perfect(self) -> tuple[Floats, Floats, Floats]:
        return self.motion.increments(self.scenario.imu_rate_hz)

    def _points(self, marks: Ints, random: np.random.Generator) -> Points:
        place = place_of(self.world.road_m[np.rint(self.world.marks_m[marks]).astype(int)])
        place[:, 2] -= _UNIT_HEIGHT_M
        observed = self.truth(place) + random.normal(0, _POINT_SIGMA, place.shape)
        observed[:, 0] = normal_at_m_s2(place) + observed[:, 0] * M_S2_PER_MGAL
        return Points(
            tuple(f"P{mark + 1}" for mark in marks), place, observed, np.tile(_POINT_SIGMA, (len(place), 1))
        )

    def _samples(self, start_s: float, random: np.random.Generator) -> Samples:
        (time_s, angle, velocity), step_s = self._perfect, 1 / self.scenario.imu_rate_hz

        def error(name: str, *shape: int) -> Floats:
            sigma = (
                getattr(self.scenario, name, None)
                or SOURCES[name].by_grade[GRADES.index(self.scenario.grade)]
            )
            return random.normal(0, sigma * SOURCES[name].to_si, (*shape, 3))

        angle = angle * (1 + error("gyro_scale_ppm")) + error("gyro_bias_deg_h") * step_s
        angle += error("gyro_noise_deg_sqrt_h", len(time_s)) * step_s**0.5
        bias = error("accelerometer_bias_mgal") * _ACCELEROMETER_BIAS_SHARE
        velocity = velocity * (1 + error("accelerometer_scale_ppm")) + bias * step_s
        velocity += error("accelerometer_noise_mgal_sqrt_hz", len(time_s)) * step_s**0.5
        decay = np.exp(-1 / ACCELEROMETER_DRIFT_S)
        kicks = error("accelerometer_drift_mgal", int(time_s[-1]) + 1)
        kicks[1:] *= np.sqrt(1 - decay**2)
        velocity += (lfilter([1], [1, -decay], kicks, axis=0) * step_s)[time_s.astype(int)]
        return Samples(start_s + time_s, angle, velocity)

    def _fixes(self, start_s: float, random: np.random.Generator) -> Fixes:
        scenario, motion = self.scenario, self.motion
        tags_s = np.arange(int(motion.duration_s * scenario.gnss_rate_hz) + 1) / scenario.gnss_rate_hz
        time_s = tags_s - scenario.time_offset_s
        time_s = time_s[(time_s >= 0) & (time_s <= motion.duration_s)]

        def antenna_m(at_s: Floats) -> Floats:
            position = motion.origin_m + motion.shift_m(at_s)
            attitude = local_axes(position) @ rotations.from_roll_pitch_heading(motion.angles_rad(at_s))
            return np.asarray(position + attitude @ np.array(scenario.lever_arm_m or (0.0, 0.0, 0.0)))

        position, shares = antenna_m(time_s), np.tile([1.0, 1.0, 2.0], (len(time_s), 1))
        axes, sigma_m = local_axes(position), scenario.gnss_sigma_m * shares
        error_m = random.normal(0, sigma_m)
        error_m += random.normal(0, 2.0, error_m.shape) * (
            random.random((len(time_s), 1)) < scenario.bad_fixes
        )
        velocity = np.vecmat(antenna_m(time_s + 0.005) - antenna_m(time_s - 0.005), axes) / 0.01
        velocity_sigma = (scenario.gnss_velocity_sigma_m_s or np.nan) * shares
        velocity += random.normal(size=velocity.shape) * velocity_sigma
        place = place_of(position + np.matvec(axes, error_m))
        return Fixes(start_s + time_s + scenario.time_offset_s, place, sigma_m, velocity, velocity_sigma)
