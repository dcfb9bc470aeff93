"""How a car drives a road, and what perfect sensors in it would record."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline, CubicSpline, make_interp_spline
from scipy.ndimage import gaussian_filter1d, minimum_filter1d

from estimation.arrays import Floats
from estimation.geodesy.normal_gravity import EARTH_RATE_RAD_S
from estimation.gravity import rotations
from estimation.gravity.earth import SPIN, local_axes, site
from estimation.gravity.simulation.scenario import SurveyScenario
from estimation.gravity.simulation.world import World
from estimation.gravity.strapdown import coning_rad, rotation_and_sculling_m_s

_KNOT_S = 0.25
_SIDEWAYS_M_S2 = 1.5
"""The most that the driver allows in a bend."""
_PEDAL_S = 4.0
"""Changes of speed are spread over about twice this."""
_TURNING_CIRCLE_M = 24.0
_ROLL_RAD_PER_M_S2 = 0.008
_CHUNK_SAMPLES = 2**15


@dataclass(frozen=True)
class Motion:
    """Functions of the time since the start."""

    duration_s: float
    origin_m: Floats
    shift_m: BSpline
    """Earth-fixed, from the origin."""
    angles_rad: BSpline
    """Roll, pitch and heading."""
    disturbance_m_s2: BSpline

    def inertial(self, time_s: Floats) -> tuple[Floats, Floats, Floats]:
        """Position, velocity and attitude."""
        turned = rotations.matrices(np.outer(time_s, [0, 0, EARTH_RATE_RAD_S]))
        position = np.matvec(turned, self.origin_m + self.shift_m(time_s))
        velocity = np.matvec(turned, self.shift_m(time_s, 1)) + position @ SPIN.T
        return (
            position,
            velocity,
            local_axes(position) @ rotations.from_roll_pitch_heading(self.angles_rad(time_s)),
        )

    def increments(self, rate_hz: int) -> tuple[Floats, Floats, Floats]:
        """Each sample's time, and the angle and the velocity over the interval before it."""
        time_s = np.arange(int(self.duration_s * rate_hz) + 1) / rate_hz
        angle, sensed = np.empty((2, len(time_s), 3))
        for first in range(0, len(time_s), _CHUNK_SAMPLES):
            part = slice(first, min(first + _CHUNK_SAMPLES, len(time_s)))
            own_s = np.arange(part.start - 2, part.stop) / rate_hz
            position, velocity, attitude = self.inertial(own_s)
            axes, gravitation = site(position)
            pull = gravitation + np.matvec(axes, self.disturbance_m_s2(own_s))
            gain = np.vecmat(np.diff(velocity, axis=0) - (pull[:-1] + pull[1:]) / 2 / rate_hz, attitude[:-1])
            turn = rotations.vectors(attitude[:-1].mT @ attitude[1:])
            # On the turning axes, to the first order. The rest is what the mechanisation will add back.
            rough = gain - np.cross(turn, gain) / 2 + np.cross(turn, np.cross(turn, gain)) / 12
            angle[part] = turn[1:] - coning_rad(turn)
            sensed[part] = gain[1:] - rotation_and_sculling_m_s(turn, rough)
        return time_s, angle, sensed


def motion_along(world: World, stops_m: Floats, scenario: SurveyScenario) -> Motion:
    course_m = world.road_m
    if scenario.out_and_back:
        course_m = np.vstack([course_m, _turning_loop(course_m), course_m[::-1]])
        stops_m = np.append(stops_m, len(course_m) - 1 - stops_m)
    shift_m = course_m - course_m[0]
    padded = np.pad(shift_m, ((20, 20), (0, 0)), "reflect", reflect_type="odd")
    course = CubicSpline(np.arange(len(course_m)), gaussian_filter1d(padded, 3, axis=0, truncate=6)[20:-20])
    along_m = _timetable(course, stops_m, scenario)

    time_s, position_m = np.arange(len(along_m)) * _KNOT_S, course_m[0] + course(along_m)
    north, east, down = np.vecmat(course(along_m, 1), local_axes(position_m)).T
    heading = np.unwrap(np.arctan2(east, north))
    sideways = np.gradient(heading, _KNOT_S) * np.gradient(along_m, _KNOT_S)
    roll = 0.02 * np.sin(along_m / 140) + 0.003 * np.sin(along_m / 7) - _ROLL_RAD_PER_M_S2 * sideways
    pitch = np.arctan2(-down, np.hypot(north, east)) + 0.002 * np.sin(along_m / 5)
    curves = course(along_m), np.column_stack([roll, pitch, heading]), world.field(position_m)
    return Motion(time_s[-1], course_m[0], *(make_interp_spline(time_s, each, k=5) for each in curves))


def _turning_loop(road_m: Floats) -> Floats:
    """A drop-shaped loop of three arcs, which leaves the road's end and comes back to it."""
    radius = _TURNING_CIRCLE_M / 2
    turns = np.repeat([1, -1, 1], np.rint(np.array([1, 5, 1]) * np.pi / 3 * radius).astype(int))
    heading = np.cumsum(turns) * np.pi / -turns.sum()
    loop = np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
    loop -= np.linspace(0, 1, len(loop))[:, None] * loop[-1]
    front = road_m[-1] - road_m[-2]
    return np.asarray(road_m[-1] + loop[:-1] @ [front, np.cross(local_axes(road_m[-1])[:, 2], front)])


def _timetable(course: CubicSpline, stops_m: Floats, scenario: SurveyScenario) -> Floats:
    """How far along the course the car is at each knot of time."""
    along_m = course.x
    curvature = np.linalg.norm(course(along_m, 2), axis=1)
    wanted = scenario.speed_m_s * (1 + 0.15 * np.sin(along_m / 310))
    speed = minimum_filter1d(np.minimum(wanted, np.sqrt(_SIDEWAYS_M_S2 / (curvature + 1e-9))), 60)
    waits_s = np.zeros(len(along_m))
    waits_s[np.rint(stops_m).astype(int)] = scenario.stop_s + 6 * _PEDAL_S * bool(scenario.stop_s)
    waits_s[0] = scenario.alignment_s + 3 * _PEDAL_S * bool(scenario.alignment_s)
    waits_s[-1] = scenario.stop_s + 4 * _PEDAL_S
    times_s = np.cumsum(np.column_stack([1 / speed, waits_s + 1e-9]))
    abrupt = np.interp(np.arange(0, times_s[-1], _KNOT_S), times_s, np.repeat(along_m, 2))
    return np.asarray(gaussian_filter1d(abrupt, _PEDAL_S / _KNOT_S, mode="nearest", truncate=6))
