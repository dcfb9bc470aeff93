"""One run through the filter and the smoother, with its standstills found and its noise tuned.

`first_trajectory` closes the loop on GNSS alone. `refined` then smooths about that trajectory repeatedly,
with standstills and ties. Until the last pass both take only an epoch every few seconds, for speed.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_erosion, binary_opening

from estimation.arrays import Bools, Floats, Ints
from estimation.errors import InputError
from estimation.filters.kalman.closed_loop import Smoothed, closed_loop, smooth_about
from estimation.formats.inertial.records import GravityModel
from estimation.gravity import states
from estimation.gravity.alignment import aligned
from estimation.gravity.drive import Drive
from estimation.gravity.earth import ground_velocity_m_s, local_axes, place_of
from estimation.gravity.error_model import ErrorModel
from estimation.gravity.models import along_track_m_s2
from estimation.gravity.noise import (
    FIX_ROWS,
    GRADES,
    SOURCES,
    STANDSTILL_ROWS,
    TIE_ROWS,
    Noise,
    Tuning,
    stated_noise,
    variances,
)
from estimation.gravity.road import Track
from estimation.gravity.settings import GravitySettings
from estimation.gravity.ties import Marks
from estimation.gravity.updates import Updates, rows
from estimation.robust import robust_sigma

_THINNED_STEP_S = 4.0
"""A tenth of the time over which the best units still beat GNSS, so that tuning loses little."""
_THINNED_EPOCHS = 600
"""A short run keeps at least as many."""
_FEEDBACK_EPOCHS = {"navigation": 16, "tactical": 8, "mems": 4}
"""Between feedbacks. The errors must stay small enough to be linear, and each feedback takes time."""
_WIDE = {"lever_arm_m": 10.0, "time_offset_s": 2.0, "gyro_bias_deg_h": 10.0, "accelerometer_bias_mgal": 3.0}
"""Factors on sigmas in the closed loop, so that it gates no good fixes for a wrong setting."""
_FITTING_CHI_SQUARE = 2.0
"""Per row. A grade fits if its innovations' median is below this, or this many times the next grade's."""
_STILL_M_S = 0.02
_SHORTEST_STANDSTILL_S = 6.0
_STANDSTILL_MARGIN_S = 2.0
"""At either end, where the car still creeps or rocks."""
_MOST_PASSES = 8
_SETTLED_GAIN = 0.5
"""In the likelihood's logarithm. It is what one sigma of one variance is worth."""
_RESIDUAL_EPOCHS = 2048


@dataclass(frozen=True)
class Trajectory:
    """Nominal states at every epoch of a run, and the model that they were smoothed with."""

    model: ErrorModel
    grade: str
    nominal: Floats
    sigma: Floats

    @property
    def drive(self) -> Drive:
        return self.model.drive

    @property
    def velocity_m_s(self) -> Floats:
        """Over the ground: north, east and down."""
        position = self.nominal[:, states.POSITION]
        ground = ground_velocity_m_s(position, self.nominal[:, states.VELOCITY])
        return np.asarray(np.vecmat(ground, local_axes(position)))

    @property
    def track(self) -> Track:
        speed = np.hypot(*self.velocity_m_s.T[:2])
        speed[speed < _STILL_M_S] = 0
        steps_m = np.diff(self.drive.time_s) * (speed[:-1] + speed[1:]) / 2
        return Track(
            place_of(self.nominal[:, states.POSITION], self.drive.time_s), np.append(0, np.cumsum(steps_m))
        )

    def residuals(self) -> Floats:
        """(epochs, 6): each fix less the antenna's position and velocity, whether it was used or not."""
        parts = (
            slice(first, first + _RESIDUAL_EPOCHS) for first in range(0, len(self.drive), _RESIDUAL_EPOCHS)
        )
        updates = self.model.updates
        return np.vstack(
            [rows(self.drive, updates, self.nominal[part], part).value[:, FIX_ROWS] for part in parts]
        )

    def thinned(self, epochs: Ints) -> "Trajectory":
        drive = self.drive[epochs]
        model = replace(self.model, drive=drive, updates=Updates.of_fixes(drive))
        return Trajectory(model, self.grade, self.nominal[epochs], self.sigma[epochs])

    def filled(self, drive: Drive, epochs: Ints) -> "Trajectory":
        """At all epochs of the drive from which these were taken, each carried from the one before it."""
        before = np.searchsorted(epochs, np.arange(len(drive)), "right") - 1
        nominal = np.empty((len(drive), states.SIZE))
        for first in range(0, len(drive), _RESIDUAL_EPOCHS):
            part = slice(first, first + _RESIDUAL_EPOCHS)
            start, end = drive.integrals[epochs[before[part]]], drive.integrals[part]
            nominal[part] = self.model.carried(self.nominal[before[part]], start, end, drive.model_m_s2[part])
        model = replace(self.model, drive=drive, updates=Updates.of_fixes(drive))
        return Trajectory(model, self.grade, nominal, self.sigma[before])


@dataclass(frozen=True)
class Navigated:
    trajectory: Trajectory
    innovation_m: Floats
    """(epochs, 3): of each fix's position. For one that was left out, its residual."""


def first_trajectory(
    drive: Drive, gravity_model: GravityModel | None, settings: GravitySettings
) -> Trajectory:
    """Aligned, filtered in a closed loop with the best grade that fits, and smoothed once."""
    epochs = _thinned_epochs(drive)
    grades = GRADES if settings.grade == "auto" else (settings.grade,)
    misfit, best = _closed_loop(drive[epochs], grades[0], settings)
    for grade in grades[1:]:
        if misfit > _FITTING_CHI_SQUARE:
            other = _closed_loop(drive[epochs], grade, settings)
            misfit, best = other if other[0] * _FITTING_CHI_SQUARE < misfit else (misfit, best)
    trajectory = _smoothed(best)[0].filled(drive, epochs)
    if gravity_model is None:
        return trajectory
    model_m_s2 = along_track_m_s2(gravity_model, trajectory.track)
    return replace(trajectory, model=replace(trajectory.model, drive=drive.with_model(model_m_s2)))


def refined(first: Trajectory, ties: Marks, settings: GravitySettings) -> Navigated:
    drive, epochs, noise = first.drive, _thinned_epochs(first.drive), stated_noise(first.grade, settings)
    still = _standstills(first) & settings.standstills
    thinned, tuning = first.thinned(epochs), Tuning(noise)
    for n_passes in range(1, _MOST_PASSES + 1):
        updates = _updates(thinned, still[epochs], ties, settings)
        thinned, smoothed = _smoothed(
            replace(thinned, model=replace(thinned.model, updates=updates, noise=noise))
        )
        if settings.tune_noise:
            noise = tuning.next(_evidence(thinned, smoothed))
        if n_passes > 1 and (tuning.gain < _SETTLED_GAIN or not settings.tune_noise):
            break

    whole = thinned.filled(drive, epochs)
    if settings.tune_noise:
        noise = _for_all_epochs(noise, whole, round(len(drive) / len(epochs)))
    updates = _updates(whole, _standstills(whole) & settings.standstills, ties, settings)
    whole, smoothed = _smoothed(replace(whole, model=replace(whole.model, updates=updates, noise=noise)))
    innovation, used = np.full(updates.sigma.shape, np.nan), np.isfinite(whole.model.sigma)
    innovation[used] = smoothed.innovation * whole.model.sigma[used]
    return Navigated(whole, np.where(used[:, :3], innovation[:, :3], whole.residuals()[:, :3]))


def _thinned_epochs(drive: Drive) -> Ints:
    """One in each slot of time: with a fix, if the slot has any."""
    time_s = drive.time_s - drive.time_s[0]
    slot = np.floor(time_s / min(_THINNED_STEP_S, time_s[-1] / _THINNED_EPOCHS) + 1e-3)
    order = np.lexsort((np.isnan(drive.fix_m[:, 0]), slot))
    return np.union1d(order[np.unique(slot[order], return_index=True)[1]], len(drive) - 1)


def _closed_loop(drive: Drive, grade: str, settings: GravitySettings) -> tuple[float, Trajectory]:
    """The filtered trajectory, after how badly it fits: the larger median χ² of the run's two halves."""
    noise = {name: sigma * _WIDE.get(name, 1) for name, sigma in stated_noise(grade, settings).items()}
    bias_rad_s = stated_noise(grade, settings)["gyro_bias_deg_h"] * SOURCES["gyro_bias_deg_h"].to_si
    start = aligned(drive, np.array(settings.lever_arm_m or (0.0, 0.0, 0.0)), bias_rad_s)
    model = ErrorModel(drive, Updates.of_fixes(drive), noise, settings.correlation_length_km * 1000, start)
    unknown = np.zeros((len(drive), states.SIZE))
    try:
        with np.errstate(all="ignore"):
            filtered = closed_loop(model, start, len(drive), _FEEDBACK_EPOCHS[grade], settings.gate_sigmas)
    except (InputError, ValueError):  # It diverged, as with a far worse unit than the grade says.
        return np.inf, Trajectory(model, grade, unknown + start, unknown)
    model.updates.sigma[filtered.rejected] = np.nan
    misfit = max(float(np.median(half)) for half in np.array_split(filtered.chi_square[drive.fixed], 2))
    return np.nan_to_num(misfit, nan=np.inf), Trajectory(replace(model), grade, filtered.nominal, unknown)


def _smoothed(trajectory: Trajectory) -> tuple[Trajectory, Smoothed]:
    model = trajectory.model
    try:
        smoothed = smooth_about(model, trajectory.nominal)
        nominal = model.corrected(trajectory.nominal, smoothed.error)
    except ValueError:
        raise InputError(
            "The filter diverged: the inertial samples and the GNSS fixes do not describe the same motion. "
            "Check the axes, the units and the two clocks."
        ) from None
    prior = model.prior.copy()
    prior[states.NAVIGATION] = nominal[0, states.NAVIGATION]
    return Trajectory(
        replace(model, prior=prior), trajectory.grade, nominal, np.sqrt(smoothed.variance)
    ), smoothed


def _standstills(trajectory: Trajectory) -> Bools:
    step_s = float(np.median(np.diff(trajectory.drive.time_s)))
    is_slow = np.linalg.norm(trajectory.velocity_m_s, axis=1) < _STILL_M_S
    lasting = binary_opening(is_slow, np.ones(max(1, round(_SHORTEST_STANDSTILL_S / step_s))))
    margin = np.ones(2 * round(_STANDSTILL_MARGIN_S / step_s) + 1)
    return np.asarray(binary_erosion(lasting, margin, border_value=1))


def _updates(trajectory: Trajectory, still: Bools, ties: Marks, settings: GravitySettings) -> Updates:
    updates = Updates.of_fixes(trajectory.drive)
    updates.sigma[still, STANDSTILL_ROWS] = 1
    _gate(updates.sigma[:, FIX_ROWS], trajectory, settings.gate_sigmas)
    track = trajectory.track
    visits = track.visits(ties.place, settings.reach_m)
    # A tie counts once, so its weight is shared among its visits.
    sigma = ties.sigma_m_s2 * np.sqrt(np.bincount(visits.point, minlength=len(ties.names)))[:, None]
    is_free = np.ones(len(still), bool)
    for point, exact in zip(visits.point, visits.epoch, strict=True):
        epoch = np.where(is_free, np.abs(np.arange(len(still)) - exact), np.inf).argmin()
        is_free[epoch] = False
        updates.sigma[epoch, TIE_ROWS] = np.where(
            np.isfinite(ties.residual_m_s2[point]), sigma[point], np.nan
        )
        updates.tie_m_s2[epoch] = np.nan_to_num(ties.residual_m_s2[point])
        updates.tie_ahead_m[epoch] = (
            np.interp(exact, np.arange(len(still)), track.distance_m) - track.distance_m[epoch]
        )
    return updates


def _gate(sigma: Floats, trajectory: Trajectory, gate: float) -> None:
    """Leave out the positions and the velocities that lie far from the trajectory, by how the others do."""
    residual, tuned = trajectory.residuals(), np.sqrt(variances(trajectory.model.noise, "rows"))
    for part, own in ((slice(0, 3), states.POSITION), (slice(3, 6), states.VELOCITY)):
        known = np.flatnonzero(np.isfinite(sigma[:, part]).any(axis=1))
        if len(known):
            misfit = np.nan_to_num(residual[known, part] / sigma[known, part])
            scale = np.maximum(robust_sigma(misfit), tuned[part].clip(max=1))
            # Where fixes were left out the trajectory is less sure, by more than it is at a usual epoch.
            doubt = (
                trajectory.sigma[known, own] ** 2 - np.median(trajectory.sigma[known, own], axis=0) ** 2
            ).clip(0)
            allowed = gate * np.sqrt(scale**2 + doubt / sigma[known, part] ** 2)
            sigma[known[(np.abs(misfit) > allowed).any(axis=1)], part] = np.nan


def _evidence(trajectory: Trajectory, smoothed: Smoothed) -> dict[str, Floats]:
    """For `Tuning`: each noise's estimated squares over its variance, and what they should sum to."""
    model = trajectory.model
    gained = model.gained_variance(np.diff(model.drive.time_s), np.diff(trajectory.track.distance_m))
    by_row, used = np.zeros((2, *model.sigma.shape)), np.isfinite(model.sigma)
    by_row[:, used] = smoothed.score**2, smoothed.precision
    prior = np.maximum(variances(model.noise, "constant"), 1e-200)
    departure = trajectory.nominal[0] - model.prior
    return {
        "process": (np.array([smoothed.adjoint**2, smoothed.information])[:, :-1] * gained).sum(axis=1),
        "constant": np.array([departure**2, prior - smoothed.variance[0]]) / prior,
        "rows": by_row.sum(axis=1),
    }


def _for_all_epochs(noise: Noise, trajectory: Trajectory, stride: int) -> Noise:
    """Noise that looked white among the thinned epochs may be correlated between neighbours."""
    still = np.where(_standstills(trajectory)[:, None], trajectory.velocity_m_s, np.nan)
    misfit = np.hstack([trajectory.residuals() / trajectory.drive.fix_sigma, still])
    raised = dict(noise)
    for name, source in SOURCES.items():
        if source.kind == "rows":
            own = misfit[:, source.where].T
            own = own[np.isfinite(own)]
            if len(own) > 100 * stride and (single := robust_sigma(own)) > 0:
                sums = own[: len(own) // stride * stride].reshape(-1, stride).sum(axis=1)
                raised[name] *= float(np.clip(robust_sigma(sums) / single / stride**0.5, 1, stride**0.5))
    return raised
