"""The first attitude, from how the sensed force lies against that which the GNSS track demands.

At rest this is levelling and gyrocompassing (Schack 2021, eq. 3.1), since gravity turns with the Earth. As it
compares positions, which are double integrals, it holds in a rocking or a moving car too (Wu and Pan 2013).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import median_filter

from estimation.arrays import Floats, Ints
from estimation.gravity import rotations, states
from estimation.gravity.drive import Drive
from estimation.gravity.earth import inertial_m, local_axes, place_of, site

_LEVELLING_S = 10.0
_WINDOWS_S = (30.0, 100.0, 300.0, 900.0)
"""From the start. Good gyros find north in the longest, and poor ones drift too far in it."""
_MOVING_WINDOW_S = 15.0
"""Later windows of this length give poor gyros their heading from the first accelerations."""
_SEARCH_S = 1800.0
_LEAST_FIXES = 5


class _Fit(NamedTuple):
    to_inertial: Floats
    """From the gyros' frame."""
    heading_doubt: float
    """The misfit, over the signal that fixes the heading."""


def aligned(drive: Drive, lever_arm_m: Floats, gyro_bias_rad_s: float) -> Floats:
    """The nominal state at the first epoch, for gyros that drift by about this much."""
    fixed = drive.fixed[
        : max(_LEAST_FIXES, int(np.searchsorted(drive.time_s[drive.fixed], drive.time_s[0] + _SEARCH_S)))
    ]
    integrals, time_s = drive.integrals[fixed], drive.time_s[fixed] - drive.time_s[0]
    place = place_of(drive.fix_m[fixed, :3], integrals.time_s)
    if np.median(np.diff(time_s)) < 1.5:  # The median takes out single bad fixes, and leaves a steady course.
        place = median_filter(place, (3, 1), mode="nearest")
    position = inertial_m(place, integrals.time_s)
    gravitation = site(position).gravitation_m_s2
    pull = cumulative_trapezoid(gravitation, time_s, axis=0, initial=0)
    demanded = position - position[0] - cumulative_trapezoid(pull, time_s, axis=0, initial=0)
    sensed = integrals.position_m + np.matvec(integrals.attitude, lever_arm_m)

    def fit(rows: Ints) -> _Fit:
        found = _fit(time_s[rows], sensed[rows], demanded[rows])
        return found._replace(heading_doubt=found.heading_doubt + gyro_bias_rad_s * time_s[rows[0]])

    first = np.arange(min(len(time_s), max(_LEAST_FIXES, int(np.searchsorted(time_s, _LEVELLING_S)))))
    level, best = fit(first), min(map(fit, [first, *_windows(time_s)]), key=lambda each: each.heading_doubt)
    # The tilt of the first seconds, and the heading of the best window.
    north_east_down = local_axes(position[0]).T
    turn = north_east_down @ best.to_inertial @ level.to_inertial.T @ north_east_down.T
    heading = np.arctan2(turn[1, 0] - turn[0, 1], turn[0, 0] + turn[1, 1])
    to_inertial = rotations.matrices(heading * north_east_down[2]) @ level.to_inertial

    unexplained = demanded[first] - sensed[first] @ to_inertial.T
    velocity, offset = np.polyfit(time_s[first], unexplained, 1)
    attitude = to_inertial @ integrals.attitude[0]
    state = np.zeros(states.SIZE)
    state[states.POSITION] = position[0] + offset + to_inertial @ integrals.position_m[0]
    state[states.VELOCITY] = velocity + to_inertial @ integrals.velocity_m_s[0]
    state[states.ATTITUDE], state[states.LEVER_ARM] = rotations.vectors(attitude[None])[0], lever_arm_m
    return state


def _windows(time_s: Floats) -> Iterator[Ints]:
    spans = [(0.0, length) for length in _WINDOWS_S]
    spans += [(start, start + _MOVING_WINDOW_S) for start in np.arange(0, time_s[-1], _MOVING_WINDOW_S / 2)]
    for span in spans:
        if len(rows := np.arange(*np.searchsorted(time_s, span))) >= 2 * _LEAST_FIXES:
            yield rows


def _fit(time_s: Floats, sensed: Floats, demanded: Floats) -> _Fit:
    """Wahba's problem. The unknown position and velocity at the start make a line, which is removed."""
    line = np.linalg.qr(np.column_stack([np.ones(len(time_s)), time_s - time_s.mean()]))[0]
    sensed, demanded = (each - line @ (line.T @ each) for each in (sensed, demanded))
    left, _, right = np.linalg.svd(demanded.T @ sensed)
    rotation = left * [1, 1, np.linalg.det(left @ right)] @ right
    misfit = np.linalg.norm(demanded - sensed @ rotation.T)
    signal = min(np.linalg.svd(each, compute_uv=False)[1] for each in (sensed, demanded))
    return _Fit(rotation, float(misfit / max(signal, 1e-9)))
