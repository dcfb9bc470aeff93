"""Strapdown mechanisation in the inertial frame; Savage (1998) for coning and sculling.

The samples are integrated once, in the gyros' own frame: the body's axes at the start, held still by the
gyros. A step of the navigation is then a difference of these integrals, turned by the attitude at its start,
so the filter never visits a sample (Lupton and Sukkarieh 2012).
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.geodesy.normal_gravity import normal_gravity_m_s2
from estimation.gravity import rotations, states
from estimation.gravity.earth import NormalGravity, site
from estimation.gravity.rotations import cross

Increments = Callable[[slice], tuple[Floats, Floats]]
"""Angle and velocity increments of some samples, on the body's axes."""
_CHUNK_SAMPLES = 2**13
"""Small enough for the processor's cache."""
_FORCE_WINDOW_S = 0.05
"""To either side of an epoch. The mean hides the engine's vibration, and still follows the driving."""


@dataclass(frozen=True)
class Integrals:
    """From the start of a run to each of its epochs, in the gyros' frame."""

    time_s: Floats
    attitude: Floats
    """(epochs, 3, 3): takes the body's axes to that frame."""
    velocity_m_s: Floats
    position_m: Floats
    by_gyro: Floats
    """(epochs, 3, 12): the angle that each of the gyros' errors adds."""
    by_accelerometer: Floats
    """(epochs, 3, 12): the velocity that each of the accelerometers' errors adds."""
    rate_rad_s: Floats
    """At the epoch, on the body's axes."""
    force_m_s2: Floats
    """At the epoch, in the gyros' frame."""

    def __getitem__(self, epochs: Ints | slice) -> "Integrals":
        return Integrals(*(getattr(self, field.name)[epochs] for field in fields(self)))


class Step(NamedTuple):
    """Where a step ends, and the parts of it that its errors depend on. All is in the inertial frame."""

    position_m: Floats
    velocity_m_s: Floats
    attitude: Floats
    sensed_position_m: Floats
    sensed_velocity_m_s: Floats
    by_gyro: Floats
    by_accelerometer: Floats
    midway_axes: Floats


def coning_rad(angle: Floats) -> Floats:
    """What the rotation vector has more than the increment, for each sample but the first."""
    return np.cross(angle[:-1], angle[1:]) / 12


def rotation_and_sculling_m_s(angle: Floats, velocity: Floats) -> Floats:
    """What the velocity increment gains on the axes at its start, for each sample but the first."""
    turned = np.cross(angle[1:], velocity[1:])
    rest = np.cross(angle[1:], turned / 6 - velocity[:-1] / 12) + np.cross(angle[:-1], velocity[1:]) / 12
    return np.asarray(turned / 2 + rest)


def integrate(time_s: Floats, increments: Increments, at: Ints) -> Integrals:
    """The integrals from the first of the samples `at` to each of them."""
    attitude, velocity, position = np.eye(3), np.zeros(3), np.zeros(3)
    moments, parts = np.zeros((3, 3, 7)), []
    for first, last in pairwise([*range(at[0], at[-1], _CHUNK_SAMPLES), at[-1]]):
        angle, sensed = increments(slice(first, last + 1))
        step_s = np.diff(time_s[first : last + 1])[:, None]
        attitudes = rotations.accumulated(attitude, rotations.matrices(angle[1:] + coning_rad(angle)))
        gains = np.matvec(attitudes[:-1], sensed[1:] + rotation_and_sculling_m_s(angle, sensed))
        velocities = _summed(gains)
        positions = _summed((velocities[:-1] + gains / 2) * step_s)
        positions += np.outer(time_s[first : last + 1] - time_s[first], velocity)

        wanted = at[(at > first) & (at <= last)] - first
        midway = (attitudes[:-1] + attitudes[1:]).reshape(-1, 9) / 2
        inputs = np.hstack([angle[1:], step_s, sensed[1:]])
        cuts = pairwise([0, *wanted.tolist(), last - first])
        sums = moments + np.cumsum([midway[a:b].T @ inputs[a:b] for a, b in cuts], axis=0).reshape(
            -1, 3, 3, 7
        )
        parts.append(
            (attitudes[wanted], velocity + velocities[wanted], position + positions[wanted], sums[:-1])
        )
        attitude = rotations.matrices(rotations.vectors(attitudes[-1:]))[0]
        velocity, position, moments = velocity + velocities[-1], position + positions[-1], sums[-1]

    start = np.eye(3)[None], np.zeros((1, 3)), np.zeros((1, 3)), np.zeros((1, 3, 3, 7))
    attitudes, velocities, positions, sums = map(np.concatenate, zip(start, *parts, strict=True))
    by_gyro = sums[:, :, states.GYRO_TERMS[0], states.GYRO_TERMS[1]]
    by_force = sums[
        :, :, states.ACCELEROMETER_TERMS[0], np.array([4, 5, 6, 3])[states.ACCELEROMETER_TERMS[1]]
    ]
    rate, force = _momentary(time_s, increments, at)
    return Integrals(
        time_s[at], attitudes, velocities, positions, by_gyro, by_force, rate, np.matvec(attitudes, force)
    )


def advance(
    nominal: Floats, start: Integrals, end: Integrals, normal: NormalGravity = normal_gravity_m_s2
) -> Step:
    """Carry (steps, states) nominal states from `start` to `end`, in the normal field."""
    step_s = (end.time_s - start.time_s)[:, None]
    to_inertial = rotations.matrices(nominal[:, states.ATTITUDE]) @ start.attitude.mT
    by_gyro = to_inertial @ (end.by_gyro - start.by_gyro)
    by_accelerometer = to_inertial @ (end.by_accelerometer - start.by_accelerometer)
    turn = -np.matvec(by_gyro, nominal[:, states.GYRO])
    excess = np.matvec(by_accelerometer, nominal[:, states.ACCELEROMETER])

    sensed = np.matvec(to_inertial, end.velocity_m_s - start.velocity_m_s)
    moved = np.matvec(to_inertial, end.position_m - start.position_m - start.velocity_m_s * step_s)
    turned = cross(turn, sensed)
    sensed, moved = sensed + turned / 2 - excess, moved + (turned / 6 - excess / 2) * step_s

    # Gravitation by Simpson's rule, along the cubic through both ends.
    position, velocity = nominal[:, states.POSITION], nominal[:, states.VELOCITY]
    first = site(position, normal).gravitation_m_s2
    coasted = position + velocity * step_s + moved
    guess = coasted + first * step_s**2 / 2
    midway = (position + guess) / 2 - (sensed + first * step_s) * step_s / 8
    axes, (middle, last) = site(np.array([midway, guess]), normal)
    return Step(
        coasted + (first + 2 * middle) * step_s**2 / 6,
        velocity + sensed + (first + 4 * middle + last) * step_s / 6,
        rotations.matrices(turn) @ to_inertial @ end.attitude,
        moved,
        sensed,
        by_gyro,
        by_accelerometer,
        axes[0],
    )


def _summed(gains: Floats) -> Floats:
    return np.concatenate([np.zeros((1, 3)), np.cumsum(gains, axis=0)])


def _momentary(time_s: Floats, increments: Increments, at: Ints) -> tuple[Floats, Floats]:
    """The angular rate and the specific force about some samples, on the body's axes."""
    reach = max(1, round(_FORCE_WINDOW_S * (len(time_s) - 1) / (time_s[-1] - time_s[0])))
    parts = []
    for own in np.split(at, np.flatnonzero(np.diff(at // (8 * _CHUNK_SAMPLES))) + 1):
        before, after = np.maximum(own - reach, 0), np.minimum(own + reach, len(time_s) - 1)
        sums = np.cumsum(np.hstack(increments(slice(before[0], after[-1] + 1))), axis=0)
        span_s = (time_s[after] - time_s[before])[:, None]
        parts.append((sums[after - before[0]] - sums[before - before[0]]) / span_s)
    rate, force = np.hsplit(np.concatenate(parts), 2)
    return rate, force
