"""Smoothing repeatedly, until the outliers, the floors and the sizes of the datum shifts have settled.

A rejected row stays in the filter with a variance too large to count, so the series has a value at its epoch,
and it is tested again in every round like any other: against what all the other rows predict for it.
"""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.filters.blocks import times
from estimation.filters.kalman.members import Members, Smoothed
from estimation.frames.measurements import Measurements
from estimation.frames.model import POSITION
from estimation.frames.observations import Observations, geocentric_covariance, local_variance
from estimation.frames.screening import Screening
from estimation.frames.settings import FrameSettings
from estimation.robust import SIGMA_PER_MEDIAN

REJECTED_MM2 = 1e7
_LEAST_FLOOR_MM2 = 1e-6
_LEAST_SHIFT_SIGMA_MM = 5.0
_SHIFT_MARGIN = 2.0
_MOST_ROUNDS = 15
_TUNING_ROUNDS = 3
_SETTLED_SHARE = 5e-4
_UNTESTABLE_MM2 = 1e5
_FEWEST_FOR_A_FLOOR = 20


@dataclass(frozen=True)
class Edited:
    measurements: Measurements
    smoothed: Smoothed
    used: Bools
    floor_mm2: Floats
    """(stations, 3): up, east, north."""
    shift_mm: Floats
    """(sessions, 6): the estimated translations and rotations."""


def smooth_and_edit(
    observations: Observations,
    model: Members,
    screening: Screening,
    transformed: bool,
    settings: FrameSettings,
) -> Edited:
    rejects = settings.outlier_limit > 0 or settings.outlier_limit_mm > 0
    used = _with_every_segment(~(screening.gross & rejects), np.zeros(len(observations)), model)
    floor_mm2 = np.full((len(observations.names), 3), max(settings.floor_mm**2, _LEAST_FLOOR_MM2))
    shift_mm, n_rejections = screening.shift_mm, (~used).astype(int)
    for number in range(1, _MOST_ROUNDS + 1):
        if number <= _TUNING_ROUNDS:
            shift_sigma_mm = _shift_sigma_mm(shift_mm) if transformed else None
        measurements = Measurements(
            observations,
            np.where(used[:, None], observations.offset_mm, screening.expected_mm),
            _added_mm2(observations, floor_mm2) + np.eye(3) * (REJECTED_MM2 * ~used)[:, None, None],
            settings.full_covariance and observations.is_correlated,
            shift_sigma_mm,
        )
        smoothed = measurements.smoothed(model)
        if shift_sigma_mm is not None:
            pull = observations.session_sums(times(observations.helmert.mT, smoothed.error))
            shift_mm = shift_sigma_mm**2 * pull
        edited = Edited(measurements, smoothed, used, floor_mm2, shift_mm)

        surprise_mm, surprise_mm2 = _surprises(edited)
        if settings.raise_floor and number < _TUNING_ROUNDS:
            floor_mm2 = _floors_mm2(edited, surprise_mm, surprise_mm2, settings)
            surprise_mm2 += _added_mm2(observations, np.maximum(floor_mm2 - edited.floor_mm2, 0))
        excess = _excess(edited, surprise_mm, surprise_mm2, settings)
        newly_bad = used & (excess > 1) & _stands_out(measurements, excess * used)
        # A row comes back only once, or two that contradict each other could take turns for ever.
        used = _with_every_segment((used & ~newly_bad) | ((excess <= 1) & (n_rejections < 2)), excess, model)
        n_rejections += edited.used & ~used
        changed = used != edited.used
        slight = changed.mean() <= _SETTLED_SHARE and np.all(excess[changed] < 1.5)
        if slight and np.array_equal(floor_mm2, edited.floor_mm2) and (number > 1 or not transformed):
            break
    return edited


def _added_mm2(observations: Observations, floor_mm2: Floats) -> Floats:
    return geocentric_covariance(observations.rotation, floor_mm2[observations.station])


def _shift_sigma_mm(shift_mm: Floats) -> Floats:
    """Shifts have heavy tails: a session gets the usual size, or its own if that is larger.

    With a margin, the transformations are nearly free, and their mean still defines a datum.
    """
    size_mm = _SHIFT_MARGIN * np.sqrt(np.mean(shift_mm.reshape(-1, 2, 3) ** 2, axis=2))
    usual_mm = np.maximum(SIGMA_PER_MEDIAN * np.median(size_mm, axis=0), _LEAST_SHIFT_SIGMA_MM)
    return np.repeat(np.clip(size_mm, usual_mm, np.maximum(usual_mm, 1e4)), 3, axis=1)


def _surprises(edited: Edited) -> tuple[Floats, Floats]:
    """Each observed position less what all the other rows predict, and the covariance of that."""
    measurements = edited.measurements
    information, axes = np.linalg.eigh(edited.smoothed.error_variance)
    # A row that alone determines a constant has no information, up to rounding.
    covariance_mm2 = axes / np.maximum(information, 1e-10)[:, None, :] @ axes.mT
    replaced_mm = measurements.observations.offset_mm - measurements.value_mm
    surprise_mm = times(covariance_mm2, edited.smoothed.error) + replaced_mm
    return surprise_mm, covariance_mm2 - np.eye(3) * (REJECTED_MM2 * ~edited.used)[:, None, None]


def _excess(edited: Edited, surprise_mm: Floats, surprise_mm2: Floats, settings: FrameSettings) -> Floats:
    """How far each row is off, as a multiple of the limits."""
    observations, excess = edited.measurements.observations, np.zeros(len(surprise_mm))
    if settings.outlier_limit:
        weighted = np.linalg.solve(surprise_mm2, surprise_mm[..., None])[..., 0]
        excess = np.sqrt(np.abs(np.sum(surprise_mm * weighted, axis=1))) / settings.outlier_limit
    if settings.outlier_limit_mm:
        shifted_mm = times(observations.helmert, edited.shift_mm[observations.session])
        residual_mm = observations.offset_mm - shifted_mm - edited.smoothed.signal
        excess = np.maximum(excess, np.linalg.norm(residual_mm, axis=1) / settings.outlier_limit_mm)
    return excess


def _stands_out(measurements: Measurements, excess: Floats) -> Bools:
    """An outlier drags along the rows next to it in time and in its session. Those must wait their turn."""
    observations, nearby = measurements.observations, np.zeros(len(excess))
    for rows in observations.station_rows:
        padded = np.pad(excess[rows], 1)
        nearby[rows] = np.maximum(padded[:-2], padded[2:])
    stands_out = excess >= 0.7 * nearby
    if not measurements.are_independent:
        stands_out &= excess >= np.maximum.reduceat(excess, observations.session_starts)[observations.session]
    return np.asarray(stands_out)


def _with_every_segment(used: Bools, excess: Floats, model: Members) -> Bools:
    """A segment that would lose all its rows keeps the best."""
    segment, kept = model.constant[:, POSITION], used.copy()
    for label in np.setdiff1d(segment, segment[used]):
        rows = np.flatnonzero(segment == label)
        kept[rows[excess[rows].argmin()]] = True
    return kept


def _floors_mm2(edited: Edited, surprise_mm: Floats, surprise_mm2: Floats, settings: FrameSettings) -> Floats:
    """One floor for all stations, and its own for each that differs clearly; by up, east and north."""
    observations = edited.measurements.observations
    square_mm2 = times(observations.rotation, surprise_mm) ** 2
    variance_mm2 = local_variance(observations.rotation, surprise_mm2)
    testable = variance_mm2.max(axis=1) < _UNTESTABLE_MM2
    bare_mm2 = np.maximum(variance_mm2 - edited.floor_mm2[observations.station], _LEAST_FLOOR_MM2)
    least_mm2 = np.full(3, max(settings.floor_mm**2, _LEAST_FLOOR_MM2))
    common_mm2 = _matching_floor_mm2(square_mm2[testable], bare_mm2[testable], least_mm2, least_mm2)
    own_rows = (rows[testable[rows]] for rows in observations.station_rows)
    return np.array(
        [_matching_floor_mm2(square_mm2[r], bare_mm2[r], least_mm2, common_mm2) for r in own_rows]
    )


def _matching_floor_mm2(
    square_mm2: Floats, bare_mm2: Floats, least_mm2: Floats, assumed_mm2: Floats
) -> Floats:
    """The floor that gives the residuals a normal median, if `assumed_mm2` clearly does not."""
    if len(square_mm2) < _FEWEST_FOR_A_FLOOR:
        return assumed_mm2
    # Half of the rows need less than this floor to lie within the median, and half need more.
    needed_mm2 = SIGMA_PER_MEDIAN**2 * square_mm2 - bare_mm2
    is_clear = np.abs(np.mean(needed_mm2 > assumed_mm2, axis=0) - 0.5) > 1.5 / np.sqrt(len(square_mm2))
    return np.where(is_clear, np.maximum(np.median(needed_mm2, axis=0), least_mm2), assumed_mm2)
