"""What is observed at an epoch: the GNSS fix, a standstill, and a tie; Schack (2021), §3.1.3."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.arrays import Floats
from estimation.gravity import noise, rotations, states
from estimation.gravity.drive import Drive
from estimation.gravity.earth import SPIN, ground_velocity_m_s, site
from estimation.gravity.rotations import skew


@dataclass(frozen=True)
class Updates:
    """Each epoch has the same twelve rows: position, velocity, zero velocity and disturbance."""

    sigma: Floats
    """(epochs, 12), before tuning. NaN for a row that is not observed, or not used."""
    tie_m_s2: Floats
    """(epochs, 3): less any model."""
    tie_ahead_m: Floats
    """(epochs,): how far along the track the tie lies from the epoch."""

    @classmethod
    def of_fixes(cls, drive: Drive) -> "Updates":
        sigma = np.full((len(drive), noise.N_ROWS), np.nan)
        sigma[:, noise.FIX_ROWS] = np.where(np.isfinite(drive.fix_m), drive.fix_sigma, np.nan)
        return cls(sigma, np.zeros((len(drive), 3)), np.zeros(len(drive)))


class Rows(NamedTuple):
    design: Floats
    """(epochs, 12, states)"""
    value: Floats
    """Observed less computed."""


def rows(drive: Drive, updates: Updates, nominal: Floats, part: slice) -> Rows:
    """The rows of some epochs, about their nominal states. Vectors are north, east and down."""
    integrals, position, lever = (
        drive.integrals[part],
        nominal[:, states.POSITION],
        nominal[:, states.LEVER_ARM],
    )
    axes, gravitation = site(position)
    attitude = axes.mT @ rotations.matrices(nominal[:, states.ATTITUDE])
    spin = axes.mT @ SPIN @ axes
    velocity = np.vecmat(ground_velocity_m_s(position, nominal[:, states.VELOCITY]), axes)
    force = np.matvec(attitude, np.vecmat(integrals.force_m_s2, integrals.attitude))
    acceleration = (
        force + np.vecmat(gravitation - position @ (SPIN @ SPIN), axes) - 2 * np.matvec(spin, velocity)
    )
    turning = attitude @ skew(integrals.rate_rad_s - nominal[:, states.GYRO_BIAS])
    arm, swing = np.matvec(attitude, lever), np.matvec(turning, lever)
    antenna_velocity = velocity + swing - np.matvec(spin, arm)
    # A fix is of the moment when the unit's clock showed its time less the offset.
    late_s = drive.fix_delay_s[part, None] - nominal[:, states.TIME_OFFSET]
    late = late_s[:, :, None]
    ahead_m = updates.tie_ahead_m[part, None]

    value = np.hstack(
        [
            np.vecmat(drive.fix_m[part, :3] - position, axes)
            - (arm + (antenna_velocity + acceleration * late_s / 2) * late_s + nominal[:, states.GNSS_DRIFT]),
            drive.fix_m[part, 3:] - (antenna_velocity + acceleration * late_s),
            -velocity,
            updates.tie_m_s2[part]
            - nominal[:, states.DISTURBANCE]
            - nominal[:, states.DISTURBANCE_SLOPE] * ahead_m,
        ]
    )
    design, one = np.zeros((len(nominal), noise.N_ROWS, states.SIZE)), np.eye(3)
    place, speed, still, tie = (design[:, first : first + 3] for first in range(0, noise.N_ROWS, 3))
    still[..., states.POSITION], still[..., states.VELOCITY] = -spin, one  # eq. 3.48
    speed[:] = still  # eq. 3.46
    speed[..., states.ATTITUDE] = spin @ skew(arm) - skew(swing)
    speed[..., states.GYRO_BIAS] = attitude @ skew(lever)
    speed[..., states.LEVER_ARM] = turning - spin @ attitude
    place[:] = speed * late  # eq. 3.44
    place[..., states.POSITION] += one
    place[..., states.ATTITUDE] -= skew(arm) + skew(force) * late**2 / 2
    place[..., states.LEVER_ARM] += attitude
    place[..., states.GNSS_DRIFT] = one
    place[..., states.TIME_OFFSET.start] = -(antenna_velocity + acceleration * late_s)
    speed[..., states.ATTITUDE] -= skew(force) * late
    speed[..., states.TIME_OFFSET.start] = -acceleration
    tie[..., states.DISTURBANCE], tie[..., states.DISTURBANCE_SLOPE] = (
        one,
        one * ahead_m[:, :, None],
    )  # eq. 3.52
    return Rows(design, value)
