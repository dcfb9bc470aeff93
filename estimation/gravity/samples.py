"""From a unit's samples as they were recorded to increments on the body's axes, with their faults named."""

from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.errors import InputError
from estimation.formats.inertial.records import Calibration, Samples
from estimation.gravity.calibration import calibrated, size_effect_m_s
from estimation.gravity.settings import GravitySettings, to_body

_LONGEST_BRIDGE_S = 0.1
"""A car's motion can be interpolated over this. The attitude is lost in a longer gap."""
_LONGEST_STEP_S = 0.25
"""Slower sampling cannot follow a car's turns."""
_GRAVITY_M_S2 = 9.8
_FASTEST_TURN_RAD_S = 10.0
"""Beyond the range of any unit that is fit for a survey."""


@dataclass(frozen=True)
class Record:
    """Evenly spaced samples. They are corrected piece by piece, as a run may be too large to hold twice."""

    samples: Samples
    time_s: Floats
    """Since the first sample."""
    to_body: Floats
    calibration: Calibration | None
    offsets_m: Floats
    bridged: Ints
    """The samples that were missing, and are interpolated."""

    @property
    def step_s(self) -> float:
        return float(self.time_s[-1] / (len(self.time_s) - 1))

    def increments(self, part: slice) -> tuple[Floats, Floats]:
        wide = slice(max(part.start - 1, 0), part.stop + 1)
        angle, velocity = self.samples.angle_rad[wide], self.samples.velocity_m_s[wide]
        if self.calibration:
            known = self.samples.temperature_c
            temperature = np.zeros(len(angle)) if known is None else known[wide]
            angle, velocity = calibrated(angle, velocity, self.step_s, temperature, self.calibration)
        if self.offsets_m.any():
            velocity = velocity - size_effect_m_s(angle, self.step_s, self.offsets_m)
        own = slice(part.start - wide.start, part.stop - wide.start)
        return angle[own] @ self.to_body.T, velocity[own] @ self.to_body.T

    def bridge_variances(self) -> Floats:
        """(bridged, 2): how wrong an interpolated angle and velocity may be, by how their neighbours vary."""
        variances = np.zeros((len(self.bridged), 2))
        for row, sample in enumerate(self.bridged.tolist()):
            near, n_missing = (
                slice(max(sample - 100, 0), sample + 100),
                np.sum(abs(self.bridged - sample) < 50),
            )
            variances[row] = [n_missing * np.diff(each, axis=0).var() for each in self.increments(near)]
        return variances


def record_of(samples: Samples, calibration: Calibration | None, settings: GravitySettings) -> Record:
    samples, bridged = _bridged(_with_temperatures(samples, calibration))
    offsets_m = np.reshape(settings.accelerometer_offsets_m or np.zeros(9), (3, 3))
    axes = settings.axes or samples.axes
    record = Record(samples, _even_times_s(samples), to_body(axes), calibration, offsets_m, bridged)
    _check_units(record, axes)
    return record


def _with_temperatures(samples: Samples, calibration: Calibration | None) -> Samples:
    """A thermometer may be read less often than the sensors."""
    if calibration is None or len(calibration.temperature_c) == 1:
        return replace(samples, temperature_c=None)
    if samples.temperature_c is None or not (known := np.isfinite(samples.temperature_c)).any():
        raise InputError("The calibration depends on temperature, but the samples have no temperature_c.")
    return replace(
        samples, temperature_c=np.interp(samples.time_s, samples.time_s[known], samples.temperature_c[known])
    )


def _bridged(samples: Samples) -> tuple[Samples, Ints]:
    time_s, steps_s = samples.time_s, np.diff(samples.time_s)
    usual_s = float(np.median(steps_s))
    if usual_s > _LONGEST_STEP_S:
        raise InputError(
            f"The samples are {usual_s:.6g} s apart, and must be at most {_LONGEST_STEP_S} s. "
            "Are their times in another unit than seconds?"
        )
    gaps = np.flatnonzero(steps_s > 1.6 * usual_s)
    if len(long := gaps[steps_s[gaps] > max(_LONGEST_BRIDGE_S, 2 * usual_s) + usual_s / 2]):
        raise InputError(
            f"The inertial samples have a gap of {steps_s[long[0]]:.3f} s after {time_s[long[0]]:.3f} s. "
            "The attitude cannot be carried across it: cut the run there into two."
        )
    # A tag that is merely late is followed by an early one.
    around = np.clip(np.column_stack([gaps - 1, gaps + 2]), 0, len(time_s) - 1)
    n_missing = np.rint(np.diff(time_s[around])[:, 0] / usual_s - np.diff(around)[:, 0]).astype(int)
    before = np.repeat(gaps, np.clip(n_missing, 0, np.rint(steps_s[gaps] / usual_s).astype(int) - 1))
    if not len(before):
        return samples, before
    if len(before) > len(time_s) / 100:
        raise InputError(
            f"The inertial samples have {len(gaps):,} gaps, the first after {time_s[gaps[0]]:.3f} s. "
            "Samples are missing, or their times have too few decimals."
        )
    first, last = np.searchsorted(before, before), np.searchsorted(before, before, "right")
    share = (np.arange(len(before)) - first + 1) / (last - first + 1)

    def filled(values: Floats) -> Floats:
        between = values[before] + (share * (values[before + 1] - values[before]).T).T
        return np.insert(values, before + 1, between, axis=0)

    temperature_c = None if samples.temperature_c is None else filled(samples.temperature_c)
    whole = Samples(
        filled(time_s), filled(samples.angle_rad), filled(samples.velocity_m_s), temperature_c, samples.axes
    )
    return whole, before + 1 + np.arange(len(before))


def _even_times_s(samples: Samples) -> Floats:
    """Tags are rounded or jitter, unless the increments show that the intervals really differ."""
    time_s: Floats = samples.time_s - samples.time_s[0]
    count = np.arange(len(time_s))
    sensed = np.linalg.norm(samples.velocity_m_s[1:100_000], axis=1)
    rate = sensed / np.diff(time_s[:100_000])
    if rate.std() * sensed.mean() < 0.99 * sensed.std() * rate.mean():
        return time_s
    # The unit's clock may wander against that of the tags, so the line bends between means of many tags.
    starts = count[:: max(1, min(10_000, len(count) // 4))]
    sizes, line_s = np.diff(starts, append=len(count)), time_s[-1] / count[-1]
    wander_s = np.add.reduceat(time_s - line_s * count, starts) / sizes
    return np.asarray(line_s * count + np.interp(count, starts + (sizes - 1) / 2, wander_s - wander_s[0]))


def _check_units(record: Record, axes: str) -> None:
    some = slice(None, None, len(record.time_s) // 10_000 + 1)
    force = record.samples.velocity_m_s[some] @ record.to_body.T / record.step_s
    size = float(np.linalg.norm(mean := force.mean(axis=0)))
    if not 0.8 < size / _GRAVITY_M_S2 < 1.2:
        causes = {
            1 / record.step_s: "They seem to be rates: head their columns force_x_m_s2 and rate_x_rad_s.",
            record.step_s: "They seem to be increments: head their columns velocity_x_m_s and angle_x_rad.",
            1 / _GRAVITY_M_S2: "Their unit seems to be g.",
            1 / 0.3048: "Their unit seems to be feet.",
            1000.0: "Their unit, or that of the times, is off by a thousand.",
        }
        fitting = (text for ratio, text in causes.items() if 0.9 < size / _GRAVITY_M_S2 / ratio < 1.1)
        cause = " Or else: ".join(fitting)
        raise InputError(
            f"The accelerometers sense {size:.4g} m/s² on average, where gravity is 9.8. "
            f"{cause or 'Are their values in another unit?'}"
        )
    if mean[2] > -size / 2:
        sensed = record.to_body.T @ mean
        axis = int(np.abs(sensed).argmax())
        raise InputError(
            f"The unit's {'xyz'[axis]} axis points {'up' if sensed[axis] > 0 else 'down'}, but its axes were "
            f"taken for {axes}. Name them in the setting axes, such as front,left,up."
        )
    if (fastest := np.abs(record.samples.angle_rad[some]).max() / record.step_s) > _FASTEST_TURN_RAD_S:
        raise InputError(
            f"The gyros sense up to {fastest:.4g} rad/s, which no car turns. Are they in another unit, "
            "such as degrees, or rates in place of increments?"
        )
