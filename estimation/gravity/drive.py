"""A run as the filter needs it: the samples' integrals and the GNSS fixes, at common epochs."""

from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.errors import InputError
from estimation.formats.inertial.records import Survey
from estimation.gravity.earth import inertial_m
from estimation.gravity.samples import Record, record_of
from estimation.gravity.settings import GravitySettings
from estimation.gravity.strapdown import Integrals, integrate
from estimation.gravity.synchronisation import clock_lag_s

_LONGEST_STEP_S = 1.0
"""An outage of GNSS is filled with epochs this far apart."""
_SHORTEST_OVERLAP_S = 10.0
"""Also how long the samples are followed beyond the last fix."""
_VELOCITY_SIGMA_M_S = 0.05
"""Of a GNSS velocity that states none."""


@dataclass(frozen=True)
class Drive:
    integrals: Integrals
    """Its times count from the first sample."""
    fix_m: Floats
    """(epochs, 6): the antenna's inertial position, and its velocity north, east and down. NaN for none."""
    fix_sigma: Floats
    fix_delay_s: Floats
    """The fix's time less the epoch's."""
    bridge_variance: Floats
    """(epochs, 2): of the attitude and the velocity, from interpolated samples since the start."""
    model_m_s2: Floats
    """(epochs, 3): the gravity model's disturbance, north, east and down."""

    @property
    def time_s(self) -> Floats:
        return self.integrals.time_s

    @property
    def fixed(self) -> Ints:
        """The epochs that have a fix."""
        return np.flatnonzero(np.isfinite(self.fix_m[:, 0]))

    def __len__(self) -> int:
        return len(self.fix_m)

    def __getitem__(self, epochs: Ints) -> "Drive":
        return Drive(*(each[epochs] for each in vars(self).values()))

    def with_model(self, model_m_s2: Floats) -> "Drive":
        return replace(self, model_m_s2=model_m_s2)


@dataclass(frozen=True)
class Recording:
    """What is worth knowing of a run's files once they are integrated."""

    name: str
    start_s: float
    """The first sample's tag."""
    n_samples: int
    n_bridged: int
    clock_lag_s: float
    """Found from the turns, and added to the stated time offset."""
    degrees_beyond_calibration: float
    notices: tuple[str, ...]


def drive_of(survey: Survey, settings: GravitySettings) -> tuple[Drive, Recording]:
    record, fixes = record_of(survey.samples, survey.calibration, settings), survey.fixes
    start_s = float(record.samples.time_s[0])
    time_s = fixes.time_s - start_s - settings.time_offset_s
    _covered(record, time_s, survey)
    lag_s = clock_lag_s(record, fixes, time_s) if settings.estimate_time_offset else 0.0
    time_s = time_s - lag_s
    used = _covered(record, time_s, survey)
    samples, first = np.unique(_nearest(record, time_s[used]), return_index=True)
    used = used[first]

    at = _epochs(record, samples)
    epochs = np.searchsorted(at, samples)
    fix, sigma = np.full((2, len(at), 6), np.nan)
    fix[epochs] = np.hstack([inertial_m(fixes.place[used], record.time_s[samples]), fixes.velocity_m_s[used]])
    stated = fixes.velocity_sigma_m_s[used]
    sigma[epochs] = np.hstack([fixes.sigma_m[used], np.where(stated > 0, stated, _VELOCITY_SIGMA_M_S)])
    delay_s = np.zeros(len(at))
    delay_s[epochs] = time_s[used] - record.time_s[samples]
    bridges = np.cumsum(np.vstack([np.zeros(2), record.bridge_variances()]), axis=0)
    drive = Drive(
        integrate(record.time_s, record.increments, at),
        fix,
        sigma,
        delay_s,
        bridges[np.searchsorted(record.bridged, at, "right")],
        np.zeros((len(at), 3)),
    )
    counts = len(survey.samples.time_s), len(record.bridged)
    return drive, Recording(survey.name, start_s, *counts, lag_s, _beyond_calibration(record), survey.notices)


def _covered(record: Record, time_s: Floats, survey: Survey) -> Ints:
    """The fixes during the samples."""
    used = np.flatnonzero((time_s > -record.step_s / 2) & (time_s < record.time_s[-1] + record.step_s / 2))
    if len(used) < 3 or np.ptp(time_s[used]) < _SHORTEST_OVERLAP_S:
        spans = (
            f"{times[0]:.1f} to {times[-1]:.1f} s" for times in (survey.samples.time_s, survey.fixes.time_s)
        )
        raise InputError(
            "The times of the inertial samples ({}) and of the GNSS fixes ({}) do not overlap".format(*spans)
            + f" by {_SHORTEST_OVERLAP_S:.0f} s. Put both on one time scale, or set time_offset_s."
        )
    return used


def _nearest(record: Record, time_s: Floats) -> Ints:
    return np.minimum(np.searchsorted(record.time_s, time_s - record.step_s / 2), len(record.time_s) - 1)


def _epochs(record: Record, fixed: Ints) -> Ints:
    """The samples at the fixes, those that fill the outages, and the last."""
    ends = np.union1d(fixed, _nearest(record, record.time_s[fixed[-1:]] + _SHORTEST_OVERLAP_S))
    n_steps = np.ceil(np.diff(record.time_s[ends]) / _LONGEST_STEP_S - 0.2).clip(1).astype(int)
    counts = np.append(0, np.cumsum(n_steps))
    return np.unique(np.rint(np.interp(np.arange(counts[-1] + 1), counts, ends)).astype(np.intp))


def _beyond_calibration(record: Record) -> float:
    if record.calibration is None or (met := record.samples.temperature_c) is None:
        return 0.0
    table = record.calibration.temperature_c
    return float(max(0, table[0] - met.min(), met.max() - table[-1]))
