"""A run's nominal states, at all of its epochs or at those of its normal points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.gravity import states
from estimation.gravity.drive import Drive
from estimation.gravity.earth import ground_velocity_m_s, local_axes, place_of
from estimation.gravity.error_model import ErrorModel
from estimation.gravity.noise import FIX_ROWS
from estimation.gravity.road import Track
from estimation.gravity.updates import Updates, rows

STILL_M_S = 0.02
"""Several times the error of a smoothed velocity, and less than any car creeps."""
_CHUNK_EPOCHS = 512


@dataclass(frozen=True)
class Trajectory:
    """Nominal states, and the model that they were smoothed with."""

    model: ErrorModel
    grade: str
    nominal: Floats
    sigma: Floats

    @property
    def drive(self) -> Drive:
        return self.model.drive

    @cached_property
    def velocity_m_s(self) -> Floats:
        """Over the ground: north, east and down."""
        position = self.nominal[:, states.POSITION]
        ground = ground_velocity_m_s(position, self.nominal[:, states.VELOCITY])
        return np.asarray(np.vecmat(ground, local_axes(position)))

    @cached_property
    def track(self) -> Track:
        speed = np.hypot(*self.velocity_m_s.T[:2])
        speed[speed < STILL_M_S] = 0
        steps_m = np.diff(self.drive.time_s) * (speed[:-1] + speed[1:]) / 2
        return Track(
            place_of(self.nominal[:, states.POSITION], self.drive.time_s), np.append(0, np.cumsum(steps_m))
        )

    @cached_property
    def residuals(self) -> Floats:
        """(epochs, 6): each fix less the antenna's position and velocity, whether it was used or not."""
        parts = (slice(first, first + _CHUNK_EPOCHS) for first in range(0, len(self.drive), _CHUNK_EPOCHS))
        updates = self.model.updates
        return np.vstack(
            [rows(self.drive, updates, self.nominal[part], part).value[:, FIX_ROWS] for part in parts]
        )

    def condensed(self, epochs: Ints, sigma: Floats) -> "Trajectory":
        """At some epochs, each with a normal point of the fixes nearest to it. `sigma` is NaN for bad fixes.

        The residuals are averaged, and not the fixes, so the car may move as it likes between them.
        """
        time_s = self.drive.time_s
        starts = np.append(0, np.searchsorted(time_s, (time_s[epochs[:-1]] + time_s[epochs[1:]]) / 2))
        weight = np.nan_to_num(sigma**-2)
        total = np.add.reduceat(weight, starts)
        total[total == 0] = np.nan
        mean = np.add.reduceat(weight * np.nan_to_num(self.residuals), starts) / total

        nominal, none = self.nominal[epochs], np.zeros((len(epochs), 3))
        fix = np.hstack([nominal[:, states.POSITION], none])
        drive = replace(self.drive[epochs], fix_m=fix, fix_sigma=total**-0.5, fix_delay_s=none[:, 0])
        shift = mean - self._on(drive, nominal, self.sigma[epochs]).residuals
        shift[:, :3] = np.matvec(local_axes(nominal[:, states.POSITION]), shift[:, :3])
        return self._on(replace(drive, fix_m=fix + shift), nominal, self.sigma[epochs])

    def filled(self, drive: Drive, epochs: Ints) -> "Trajectory":
        """At all epochs of the drive from which these were taken, each carried from the one before it."""
        before = np.searchsorted(epochs, np.arange(len(drive)), "right") - 1
        nominal = np.empty((len(drive), states.SIZE))
        for first in range(0, len(drive), _CHUNK_EPOCHS):
            part = slice(first, first + _CHUNK_EPOCHS)
            start, end = drive.integrals[epochs[before[part]]], drive.integrals[part]
            nominal[part] = self.model.carried(self.nominal[before[part]], start, end, drive.model_m_s2[part])
        return self._on(drive, nominal, self.sigma[before])

    def _on(self, drive: Drive, nominal: Floats, sigma: Floats) -> "Trajectory":
        model = replace(self.model, drive=drive, updates=Updates.of_fixes(drive))
        return Trajectory(model, self.grade, nominal, sigma)
