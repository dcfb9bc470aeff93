"""The stochastic model of a run: each source of error, its size for each grade of unit, and its tuning."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.arrays import Floats
from estimation.gravity import states
from estimation.gravity.settings import GravitySettings
from estimation.units import M_S2_PER_MGAL, RAD_PER_ARCSEC

Noise = Mapping[str, float]
"""The sigma of each source, in the unit that its name gives."""
GRADES = ("navigation", "tactical", "mems")
ACCELEROMETER_DRIFT_S = 3600.0
"""Its correlation time; Schack (2021), Table 4.9."""
GNSS_DRIFT_S = 60.0
"""That of multipath and of the atmosphere in a moving car's fixes."""


@dataclass(frozen=True)
class Source:
    kind: Literal["constant", "process", "rows"]
    where: slice
    """The states that it moves, or the rows of an epoch that it disturbs."""
    to_si: float
    by_grade: tuple[float, float, float]
    least_share: float = 0.03
    """How far tuning may lower it."""
    most_share: float = 1e4


def _part(whole: slice, first: int, last: int) -> slice:
    return slice(whole.start + first, whole.start + last)


def _any(sigma: float) -> tuple[float, float, float]:
    return sigma, sigma, sigma


_DEG_H, _MGAL, _ARCSEC = RAD_PER_ARCSEC, M_S2_PER_MGAL, RAD_PER_ARCSEC
FIX_ROWS, STANDSTILL_ROWS, TIE_ROWS, N_ROWS = slice(0, 6), slice(6, 9), slice(9, 12), 12

# The navigation grade is the data sheet in Schack (2021), Tables 2.1 and 2.2. One run says too little of a
# constant that gravity depends on for its sigma to be lowered. GNSS sigmas are rarely pessimistic. Until
# the car turns, only faint effects tell an accelerometer's bias from a tilt, so that sigma may rise little.
SOURCES: Mapping[str, Source] = {
    "gyro_noise_deg_sqrt_h": Source("process", states.ATTITUDE, math.radians(1 / 60), (0.0018, 0.03, 0.3)),
    "gyro_bias_deg_h": Source("constant", states.GYRO_BIAS, _DEG_H, (0.002, 1, 300), 1),
    "gyro_drift_deg_h_sqrt_h": Source("process", states.GYRO_BIAS, _DEG_H / 60, (0.0005, 0.3, 30)),
    "gyro_scale_ppm": Source("constant", states.GYRO_SCALE, 1e-6, (10, 200, 3000), 0.3),
    "gyro_misalignment_arcsec": Source("constant", states.GYRO_MISALIGNMENT, _ARCSEC, (3, 50, 500), 0.1),
    "accelerometer_noise_mgal_sqrt_hz": Source("process", states.VELOCITY, _MGAL, (7.8, 50, 300), 0.1),
    "accelerometer_bias_mgal": Source("constant", states.ACCELEROMETER_BIAS, _MGAL, (30, 500, 5000), 1, 2),
    "accelerometer_drift_mgal": Source("process", states.ACCELEROMETER_DRIFT, _MGAL, (0.45, 30, 300), 0.3),
    "accelerometer_scale_ppm": Source("constant", states.ACCELEROMETER_SCALE, 1e-6, (70, 300, 3000), 1),
    "accelerometer_misalignment_arcsec": Source(
        "constant", states.ACCELEROMETER_MISALIGNMENT, _ARCSEC, (5, 50, 500), 0.1
    ),
    "lever_arm_m": Source("constant", states.LEVER_ARM, 1, _any(0.1), 1),
    "time_offset_s": Source("constant", states.TIME_OFFSET, 1, _any(0.05), 1),
    "gnss_horizontal_drift_m": Source("process", _part(states.GNSS_DRIFT, 0, 2), 1, _any(0.003)),
    "gnss_vertical_drift_m": Source("process", _part(states.GNSS_DRIFT, 2, 3), 1, _any(0.005)),
    "horizontal_field_mgal": Source(
        "process", _part(states.DISTURBANCE_CURVATURE, 0, 2), _MGAL, _any(30), 0.1
    ),
    "vertical_field_mgal": Source("process", _part(states.DISTURBANCE_CURVATURE, 2, 3), _MGAL, _any(30), 0.1),
    "gnss_horizontal_factor": Source("rows", slice(0, 2), 1, _any(1), 0.3),
    "gnss_vertical_factor": Source("rows", slice(2, 3), 1, _any(1), 0.3),
    "gnss_velocity_factor": Source("rows", slice(3, 6), 1, _any(1), 0.1),
    "standstill_m_s": Source("rows", STANDSTILL_ROWS, 1, _any(0.003), 0.3),
}
_SPREAD = 2 * math.log(4)
"""Of a variance's logarithm before tuning: a data sheet's sigma is right to a factor of about four."""
_LARGEST_STEP = 2 * math.log(10)
_DAMPING = 0.2
"""Degrees of freedom. It keeps a source that the run says nothing of from jumping about."""
_MOST_ACCELERATION = 4.0


def stated_noise(grade: str, settings: GravitySettings) -> Noise:
    noise = {name: float(source.by_grade[GRADES.index(grade)]) for name, source in SOURCES.items()}
    sensors = (name for name in noise if name.startswith(("gyro", "accelerometer")))
    noise |= {name: value for name in sensors if (value := getattr(settings, name, None))}
    noise["horizontal_field_mgal"] = noise["vertical_field_mgal"] = settings.field_sigma_mgal
    noise["lever_arm_m"] *= settings.estimate_lever_arm
    noise["time_offset_s"] *= settings.estimate_time_offset
    return noise


def variances(noise: Noise, kind: str) -> Floats:
    """In SI units, for each state or each row of an epoch. Zero where no source of this kind acts."""
    values = np.zeros(N_ROWS if kind == "rows" else states.SIZE)
    for name, source in SOURCES.items():
        if source.kind == kind:
            values[source.where] = (noise[name] * source.to_si) ** 2
    return values


class Tuning:
    """Climbs the likelihood by Förstner's (1979) iteration, hastened by the secant through the last two."""

    def __init__(self, stated: Noise) -> None:
        self._stated, self._level = stated, np.zeros(len(SOURCES))
        self._limits = 2 * np.log([(each.least_share, each.most_share) for each in SOURCES.values()]).T
        self._last: tuple[Floats, Floats] | None = None
        self.gain = math.inf
        """About how much the last step raised the likelihood's logarithm."""

    def next(self, evidence: Mapping[str, Floats]) -> Noise:
        """From each kind's (2, states or rows) of weighted squares, and of their expectations."""
        found, expected = np.array(
            [evidence[each.kind][:, each.where].sum(axis=1) for each in SOURCES.values()]
        ).T
        pull = 2 * self._level / _SPREAD**2
        plain = np.log((found + _DAMPING + (-pull).clip(0)) / (expected.clip(0) + _DAMPING + pull.clip(0)))
        step = plain
        if self._last:
            moved, fallen = self._level - self._last[0], self._last[1] - plain
            step = plain * np.clip(moved * fallen / np.maximum(fallen**2, 1e-12), 0.7, _MOST_ACCELERATION)
            step = np.where(moved * fallen < 0, 2 * plain, step)
        self._last = self._level, plain
        level = np.clip(self._level + step.clip(-_LARGEST_STEP, _LARGEST_STEP), *self._limits)
        self.gain, self._level = (
            float(np.abs((found - expected - pull) * (level - self._level)).sum() / 4),
            level,
        )
        return {
            name: self._stated[name] * math.exp(each / 2) for name, each in zip(SOURCES, level, strict=True)
        }
