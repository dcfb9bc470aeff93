"""A run as a model for the closed-loop filter: how its errors grow; Schack (2021), §3.1.2.

The thesis's matrix F is that of the local frame. In the inertial frame, with ψ the attitude's error, it is

    δṙ = δv      δv̇ = Γ δr − f × ψ − C δf + δg      ψ̇ = −C δω
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.arrays import Floats
from estimation.filters import third_order
from estimation.filters.kalman.closed_loop import Steps
from estimation.geodesy.normal_gravity import EARTH_RATE_RAD_S
from estimation.gravity import rotations, states
from estimation.gravity.drive import Drive
from estimation.gravity.earth import ground_velocity_m_s, local_axes
from estimation.gravity.noise import ACCELEROMETER_DRIFT_S, GNSS_DRIFT_S, TIE_ROWS, Noise, variances
from estimation.gravity.rotations import skew
from estimation.gravity.states import ATTITUDE, POSITION, SIZE, VELOCITY
from estimation.gravity.strapdown import Integrals, Step, advance
from estimation.gravity.updates import Updates, rows

_GRADIENT_PER_S2 = np.array([-1, -1, 2]) * (1.541e-6 + EARTH_RATE_RAD_S**2 / 2)
"""Γ: how gravitation changes northwards, eastwards and downwards. Right to half a percent anywhere."""
_START_SIGMA = np.array([*[3.0] * 3, *[0.5] * 3, *np.radians([1, 1, 5])])
"""Of position, velocity and attitude. The start comes from the same data, so these must say little."""
MEAN_FIELD_SIGMA_M_S2 = 1e-3
"""Of the disturbance's mean over a survey: 100 mGal, or 20″."""
_DRIFTS = np.r_[states.ACCELEROMETER_DRIFT, states.GNSS_DRIFT]
_DRIFTS_S = np.repeat([ACCELEROMETER_DRIFT_S, GNSS_DRIFT_S], 3)
_DIAGONAL = np.arange(SIZE)


@dataclass(frozen=True)
class ErrorModel:
    drive: Drive
    updates: Updates
    noise: Noise
    correlation_length_m: float
    prior: Floats
    """The nominal state that is expected at the first epoch."""
    has_field: bool = True
    """Without it the disturbance's states stay zero, for an adjustment that has its own."""

    def coasted(self, nominal: Floats, epochs: range) -> Floats:
        before, integrals = slice(epochs.start - 1, epochs.start), self.drive.integrals
        start = np.repeat(nominal[before], len(epochs), axis=0)
        part = slice(epochs.start, epochs.stop)
        return self.carried(start, integrals[before], integrals[part], self.drive.model_m_s2[part])

    def carried(self, nominal: Floats, start: Integrals, end: Integrals, model_m_s2: Floats) -> Floats:
        """Each nominal state at the end of its own step."""
        carried, step, _ = self._carried(nominal, start, end, model_m_s2)
        carried[:, ATTITUDE] = rotations.vectors(step.attitude)
        return carried

    def corrected(self, nominal: Floats, error: Floats) -> Floats:
        axes, corrected = local_axes(nominal[:, POSITION]), nominal + error
        position, velocity, turn = (
            np.matvec(axes, error[:, part]) for part in (POSITION, VELOCITY, ATTITUDE)
        )
        corrected[:, POSITION], corrected[:, VELOCITY] = (
            nominal[:, POSITION] + position,
            nominal[:, VELOCITY] + velocity,
        )
        corrected[:, ATTITUDE] = rotations.vectors(
            rotations.matrices(turn) @ rotations.matrices(nominal[:, ATTITUDE])
        )
        return corrected

    def steps(self, nominal: Floats, epochs: range) -> Steps:
        part, drive = slice(epochs.start, epochs.stop), self.drive
        before = np.arange(epochs.start - 1, epochs.stop - 1).clip(0)
        start, end, own = nominal[before], drive.integrals[part], nominal[part]
        if not epochs.start:
            start[0] = self.prior
        model_m_s2 = (drive.model_m_s2[before] + drive.model_m_s2[part]) / 2
        carried, step, distance_m = self._carried(start, drive.integrals[before], end, model_m_s2)

        to_local, defect = local_axes(own[:, POSITION]).mT, carried - own
        defect[:, ATTITUDE] = rotations.vectors(step.attitude @ rotations.matrices(own[:, ATTITUDE]).mT)
        defect[:, states.NAVIGATION] = (defect[:, states.NAVIGATION].reshape(-1, 3, 3) @ to_local.mT).reshape(
            -1, 9
        )
        step_s = end.time_s - drive.time_s[before]
        transition = self._transition(step, to_local, local_axes(start[:, POSITION]), step_s, distance_m)
        noise = self._noise(step_s, distance_m, drive.bridge_variance[part] - drive.bridge_variance[before])
        if not epochs.start:
            noise[0] = self.prior_covariance

        design, value = rows(drive, self.updates, own, part)
        used = np.isfinite(sigma := self.sigma[part])
        bounds = np.append(0, np.cumsum(used.sum(axis=1)))
        return Steps(
            transition, noise, defect, design[used] / sigma[used, None], value[used] / sigma[used], bounds
        )

    @cached_property
    def sigma(self) -> Floats:
        """(epochs, 12): of each row. NaN for those that are not used."""
        factor = np.sqrt(variances(self.noise, "rows"))
        factor[TIE_ROWS] = 1 if self.has_field else np.nan
        return np.asarray(self.updates.sigma * factor)

    @cached_property
    def prior_covariance(self) -> Floats:
        variance = variances(self.noise, "constant")
        variance[states.NAVIGATION], variance[_DRIFTS] = _START_SIGMA**2, self._process[_DRIFTS]
        variance[states.DISTURBANCE] = MEAN_FIELD_SIGMA_M_S2**2 * self.has_field
        covariance = np.diag(variance)
        stationary = third_order.stationary_covariance(self.correlation_length_m)
        covariance[states.FIELD, states.FIELD] += np.kron(stationary, np.diag(self._field_variance))
        return covariance

    def gained_variance(self, step_s: Floats, distance_m: Floats) -> Floats:
        """(steps, states): what each state's own noise adds to its variance."""
        variance = step_s[:, None] * self._process
        variance[:, _DRIFTS] = -np.expm1(-2 * step_s[:, None] / _DRIFTS_S) * self._process[_DRIFTS]
        curvature = third_order.noise(distance_m, self.correlation_length_m)[:, 2, 2:]
        variance[:, states.DISTURBANCE_CURVATURE] = curvature * self._field_variance
        return variance

    @cached_property
    def _process(self) -> Floats:
        return variances(self.noise, "process")

    @cached_property
    def _field_variance(self) -> Floats:
        return self._process[states.DISTURBANCE_CURVATURE] * self.has_field

    def _carried(
        self, nominal: Floats, start: Integrals, end: Integrals, model_m_s2: Floats
    ) -> tuple[Floats, Step, Floats]:
        """The states but for their attitude, the step, and the horizontal distance that it covers."""
        step, step_s = advance(nominal, start, end), (end.time_s - start.time_s)[:, None]
        ground = ground_velocity_m_s(
            nominal[:, POSITION] + step.position_m, nominal[:, VELOCITY] + step.velocity_m_s
        )
        distance_m = np.hypot(*np.vecmat(ground, step.midway_axes).T[:2]) * step_s[:, 0] / 2
        field = nominal[:, states.FIELD].reshape(-1, 3, 3)
        by_velocity, by_position = (
            np.matvec(step.midway_axes, np.vecmat(weights, field) + model_m_s2)
            for weights in _field_weights(distance_m)
        )
        carried = nominal.copy()
        carried[:, POSITION] = step.position_m + by_position * step_s**2 / 2
        carried[:, VELOCITY] = step.velocity_m_s + by_velocity * step_s
        carried[:, _DRIFTS] *= np.exp(-step_s / _DRIFTS_S)
        carried[:, states.FIELD] = (
            third_order.transition(distance_m, self.correlation_length_m) @ field
        ).reshape(-1, 9)
        return carried, step, distance_m

    def _transition(
        self, step: Step, to_local: Floats, from_local: Floats, step_s: Floats, distance_m: Floats
    ) -> Floats:
        transition, dt = np.zeros((len(step_s), SIZE, SIZE)), step_s[:, None, None]
        transition[:, _DIAGONAL, _DIAGONAL] = 1
        transition[:, _DRIFTS, _DRIFTS] = np.exp(-step_s[:, None] / _DRIFTS_S)
        transition[:, states.FIELD, states.FIELD] = _by_axis(
            third_order.transition(distance_m, self.correlation_length_m), np.eye(3)
        )
        position, velocity, attitude = (transition[:, part] for part in (POSITION, VELOCITY, ATTITUDE))
        turned, midway = to_local @ from_local, to_local @ step.midway_axes
        pulled = midway * _GRADIENT_PER_S2 @ midway.mT @ turned * dt
        position[..., POSITION] = velocity[..., VELOCITY] = turned + pulled * dt / 2
        position[..., VELOCITY], velocity[..., POSITION] = turned * dt + pulled * dt**2 / 6, pulled

        sensed = skew(np.matvec(to_local, step.sensed_velocity_m_s))
        position[..., ATTITUDE] = -skew(np.matvec(to_local, step.sensed_position_m)) @ turned
        velocity[..., ATTITUDE], attitude[..., ATTITUDE] = -sensed @ turned, turned
        attitude[..., states.GYRO] = -to_local @ step.by_gyro
        velocity[..., states.GYRO] = -sensed @ attitude[..., states.GYRO] / 2
        position[..., states.GYRO] = velocity[..., states.GYRO] * dt / 3
        velocity[..., states.ACCELEROMETER] = -to_local @ step.by_accelerometer
        position[..., states.ACCELEROMETER] = velocity[..., states.ACCELEROMETER] * dt / 2
        by_velocity, by_position = _field_weights(distance_m)
        velocity[..., states.FIELD] = _by_axis(by_velocity[:, None], midway * dt)
        position[..., states.FIELD] = _by_axis(by_position[:, None], midway * dt**2 / 2)
        return transition

    def _noise(self, step_s: Floats, distance_m: Floats, bridged: Floats) -> Floats:
        variance, noise = self.gained_variance(step_s, distance_m), np.zeros((len(step_s), SIZE, SIZE))
        variance[:, ATTITUDE] += bridged[:, :1]
        variance[:, VELOCITY] += bridged[:, 1:]
        noise[:, _DIAGONAL, _DIAGONAL] = variance
        own, dt = noise[:, VELOCITY, VELOCITY], step_s[:, None, None]
        noise[:, POSITION, POSITION] = own * dt**2 / 3
        noise[:, POSITION, VELOCITY] = noise[:, VELOCITY, POSITION] = own * dt / 2
        noise[:, states.FIELD, states.FIELD] = _by_axis(
            third_order.noise(distance_m, self.correlation_length_m), np.diag(self._field_variance)
        )
        return noise


def _field_weights(distance_m: Floats) -> tuple[Floats, Floats]:
    """The share of the level, slope and curvature in a step's mean disturbance: for velocity and position."""
    powers = distance_m[:, None] ** np.arange(3)
    return powers / [1, 2, 6], powers / [1, 3, 12]


def _by_axis(orders: Floats, axes: Floats) -> Floats:
    """Kronecker products, for many steps at once."""
    product = orders[:, :, None, :, None] * axes[..., None, :, None, :]
    return product.reshape(len(orders), -1, 9)
