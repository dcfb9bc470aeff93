"""One run through the filter and the smoother, with its standstills found and its noise tuned.

`first_trajectory` closes the loop on GNSS alone. `refined` then smooths about that trajectory repeatedly,
with standstills and ties. For speed, the fixes of every few seconds enter as one normal point.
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
from estimation.gravity.error_model import ErrorModel
from estimation.gravity.models import along_track_m_s2
from estimation.gravity.noise import (
    FIX_ROWS,
    GRADES,
    SOURCES,
    STANDSTILL_ROWS,
    TIE_ROWS,
    Tuning,
    stated_noise,
    variances,
)
from estimation.gravity.settings import GravitySettings
from estimation.gravity.ties import Marks
from estimation.gravity.trajectory import STILL_M_S, Trajectory
from estimation.gravity.updates import Updates
from estimation.robust import robust_sigma

_LOOP_STEP_S = 4.0
"""Even poor gyros hold the attitude for this long."""
_TUNING_STEP_S = {"navigation": 8.0, "tactical": 2.0, "mems": 1.0}
"""A sixth of the time over which each grade still beats GNSS, so that normal points lose next to nothing."""
_THINNED_EPOCHS = 400
"""A short run keeps at least as many."""
_FEEDBACK_EPOCHS = {"navigation": 16, "tactical": 8, "mems": 4}
"""Between feedbacks. The errors must stay small enough to be linear, and each feedback takes time."""
_WIDE = {"lever_arm_m": 10.0, "time_offset_s": 2.0, "gyro_bias_deg_h": 10.0, "accelerometer_bias_mgal": 3.0}
"""Factors on sigmas in the closed loop, so that it gates no good fixes for a wrong setting."""
_FITTING_CHI_SQUARE = 2.0
"""Per row. A grade fits if its innovations' median is below this, or this many times the next grade's."""
_SHORTEST_STANDSTILL_S = 6.0
_STANDSTILL_MARGIN_S = 2.0
"""At either end, where the car still creeps or rocks."""
_MOST_PASSES = 8
_SETTLED_GAIN = 0.5
"""In the likelihood's logarithm. It is what one sigma of one variance is worth."""


@dataclass(frozen=True)
class Navigated:
    smoothed: Trajectory
    """At the normal points."""
    whole: Trajectory
    """At every epoch, as is the rest."""
    innovation_m: Floats
    """(epochs, 3): each fix less what the filter predicted before its normal point."""
    is_rejected: Bools
    is_still: Bools


def first_trajectory(
    drive: Drive, gravity_model: GravityModel | None, settings: GravitySettings
) -> Trajectory:
    """Aligned, filtered in a closed loop with the best grade that fits, and smoothed once."""
    epochs = _thinned_epochs(drive, _LOOP_STEP_S)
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
    drive, noise = first.drive, stated_noise(first.grade, settings)
    longest_s = _TUNING_STEP_S[first.grade]
    epochs, tuning, whole = _thinned_epochs(drive, longest_s), Tuning(noise), first
    for n_passes in range(1, _MOST_PASSES + 1):
        if n_passes <= 2:  # The bad fixes and the standstills are settled by then.
            thinned = _prepared(whole, epochs, _gated(whole, settings.gate_sigmas), ties, settings)
        thinned, smoothed = _smoothed(replace(thinned, model=replace(thinned.model, noise=noise)))
        if settings.tune_noise:
            noise = tuning.next(_evidence(thinned, smoothed))
        is_last = (
            n_passes == _MOST_PASSES
            or not settings.tune_noise
            or (n_passes > 1 and tuning.gain < _SETTLED_GAIN)
        )
        if is_last or n_passes == 1:
            whole = thinned.filled(drive, epochs)
        if is_last:
            break

    n_tuned, sigma = len(epochs), _gated(whole, settings.gate_sigmas)
    epochs = _thinned_epochs(drive, min(settings.update_interval_s, longest_s))
    last = _prepared(whole, epochs, sigma, ties, settings)
    # A rocking car's velocities are correlated, so more of them say no more.
    noise = {**noise, "standstill_m_s": noise["standstill_m_s"] * (len(epochs) / n_tuned) ** 0.5}
    last, smoothed = _smoothed(replace(last, model=replace(last.model, noise=noise)))
    whole, is_used = last.filled(drive, epochs), np.isfinite(last.model.sigma)
    predicted = np.zeros(is_used.shape)
    predicted[is_used] = (smoothed.innovation - smoothed.score) * last.model.sigma[is_used]
    nearest = np.rint(np.interp(drive.time_s, last.drive.time_s, np.arange(len(epochs)))).astype(np.intp)
    return Navigated(
        last,
        whole,
        whole.residuals[:, :3] + predicted[nearest, :3],
        np.isfinite(drive.fix_m[:, 0]) & np.isnan(sigma[:, 0]),
        is_used[nearest, STANDSTILL_ROWS.start],
    )


def _thinned_epochs(drive: Drive, longest_s: float) -> Ints:
    """One in each slot of time: with a fix, if the slot has any."""
    time_s = drive.time_s - drive.time_s[0]
    slot = np.floor(time_s / max(min(longest_s, time_s[-1] / _THINNED_EPOCHS), 1e-4) + 1e-3)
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
    is_slow = np.linalg.norm(trajectory.velocity_m_s, axis=1) < STILL_M_S
    lasting = binary_opening(is_slow, np.ones(max(1, round(_SHORTEST_STANDSTILL_S / step_s)), dtype=bool))
    margin = np.ones(2 * round(_STANDSTILL_MARGIN_S / step_s) + 1, dtype=bool)
    return np.asarray(binary_erosion(lasting, margin, border_value=1))


def _prepared(
    whole: Trajectory, epochs: Ints, fix_sigma: Floats, ties: Marks, settings: GravitySettings
) -> Trajectory:
    """At some epochs, with their normal points, standstills and ties."""
    trajectory, still = whole.condensed(epochs, fix_sigma), _standstills(whole)[epochs] & settings.standstills
    updates, track = trajectory.model.updates, whole.track
    updates.sigma[still, STANDSTILL_ROWS] = 1
    visits = track.visits(ties.place, settings.reach_m)
    # A tie counts once, so its weight is shared among its visits.
    sigma = ties.sigma_m_s2 * np.sqrt(np.bincount(visits.point, minlength=len(ties.names)))[:, None]
    is_free = np.ones(len(still), bool)
    for point, exact in zip(visits.point, visits.epoch, strict=True):
        epoch = np.where(is_free, np.abs(epochs - exact), np.inf).argmin()
        is_free[epoch] = False
        updates.sigma[epoch, TIE_ROWS] = np.where(
            np.isfinite(ties.residual_m_s2[point]), sigma[point], np.nan
        )
        updates.tie_m_s2[epoch] = np.nan_to_num(ties.residual_m_s2[point])
        updates.tie_ahead_m[epoch] = (
            np.interp(exact, np.arange(len(track.place)), track.distance_m) - track.distance_m[epochs[epoch]]
        )
    return trajectory


def _gated(trajectory: Trajectory, gate: float) -> Floats:
    """The fixes' sigmas, with NaN for a position or a velocity that lies far off, by how the others do."""
    sigma, residual = Updates.of_fixes(trajectory.drive).sigma[:, FIX_ROWS], trajectory.residuals
    for part, own in ((slice(0, 3), states.POSITION), (slice(3, 6), states.VELOCITY)):
        known = np.flatnonzero(np.isfinite(sigma[:, part]).any(axis=1))
        if len(known):
            misfit = np.nan_to_num(residual[known, part] / sigma[known, part])
            scale = np.maximum(robust_sigma(misfit), 1)
            # Where fixes were left out the trajectory is less sure, by more than it is at a usual epoch.
            doubt = (
                trajectory.sigma[known, own] ** 2 - np.median(trajectory.sigma[known, own], axis=0) ** 2
            ).clip(0)
            allowed = gate * np.sqrt(scale**2 + doubt / sigma[known, part] ** 2)
            sigma[known[(np.abs(misfit) > allowed).any(axis=1)], part] = np.nan
    return sigma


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
