"""A `Problem` solved by other people's Kalman smoothers, which carry the constants as states."""

from dataclasses import dataclass

import numpy as np
from filterpy.kalman import KalmanFilter
from scipy.linalg import block_diag
from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE, SMOOTHER_STATE_COV, KalmanSmoother

from estimation.arrays import Floats
from estimation.filters.problem import Problem


@dataclass(frozen=True)
class StateSpace:
    """One entry per epoch. Entry 0 of `noise` is the initial covariance."""

    transition: list[Floats]
    noise: list[Floats]
    design: list[Floats]
    value: list[Floats]
    observation_noise: list[Floats]


def state_space(problem: Problem) -> StateSpace:
    """The constants' constraints must be invertible."""
    dynamics, n_constants = problem.dynamics(), len(problem.constraints)
    rows, bounds = problem.used_rows_by_epoch()
    padding = np.zeros((len(rows), dynamics.size - problem.n_states))
    design = np.hstack(
        [problem.state_design[rows].toarray(), padding, problem.constant_design[rows].toarray()]
    )
    shared = problem.shared_design[rows].toarray()
    model = StateSpace([], [], [], [], [])
    for epoch in range(len(problem.epochs)):
        part = slice(bounds[epoch], bounds[epoch + 1])
        transition, noise = dynamics.matrices(epoch)
        prior = np.zeros((n_constants, n_constants)) if epoch else np.linalg.inv(problem.constraints)
        model.transition.append(block_diag(transition, np.eye(n_constants)))
        model.noise.append(block_diag(noise, prior))
        model.design.append(design[part])
        model.value.append(problem.value[rows[part]])
        model.observation_noise.append(np.diag(problem.variance[rows[part]]) + shared[part] @ shared[part].T)
    return model


def statsmodels_smoother(model: StateSpace) -> KalmanSmoother:
    """Ready for `run_statsmodels`. It needs epochs of equal width, so shorter ones get missing values."""
    n_epochs, size, width = len(model.value), len(model.noise[0]), max(map(len, model.value))
    value = np.full((n_epochs, width), np.nan)
    design, noise = np.zeros((width, size, n_epochs)), np.zeros((width, width, n_epochs))
    for epoch, count in enumerate(map(len, model.value)):
        value[epoch, :count] = model.value[epoch]
        design[:count, :, epoch] = model.design[epoch]
        noise[:count, :count, epoch] = model.observation_noise[epoch]
    smoother = KalmanSmoother(width, size, tolerance=0)
    smoother.bind(value)
    smoother["design"], smoother["obs_cov"], smoother["selection"] = design, noise, np.eye(size)
    moves = any((transition != np.eye(size)).any() for transition in model.transition)
    smoother["transition"] = (
        np.stack([*model.transition[1:], np.eye(size)], axis=-1) if moves else np.eye(size)
    )
    smoother["state_cov"] = np.stack([*model.noise[1:], np.zeros((size, size))], axis=-1)
    smoother.initialize_known(np.zeros(size), model.noise[0])
    return smoother


def run_statsmodels(smoother: KalmanSmoother) -> tuple[Floats, Floats]:
    """Smoothed states and sigmas, (epochs, states)."""
    result = smoother.smooth(smoother_output=SMOOTHER_STATE | SMOOTHER_STATE_COV)
    return result.smoothed_state.T, np.sqrt(np.abs(result.smoothed_state_cov.diagonal()))


def run_filterpy(model: StateSpace) -> tuple[Floats, Floats]:
    """Smoothed states and sigmas, (epochs, states)."""
    size = len(model.noise[0])
    kalman = KalmanFilter(size, 1)
    kalman.x, kalman.P = np.zeros(size), np.zeros((size, size))
    means, covariances = [], []
    for epoch, value in enumerate(model.value):
        kalman.predict(F=model.transition[epoch], Q=model.noise[epoch])
        if len(value):
            kalman.dim_z = len(value)
            kalman.update(value, R=model.observation_noise[epoch], H=model.design[epoch])
        means.append(kalman.x.copy())
        covariances.append(kalman.P.copy())
    state, covariance, *_ = kalman.rts_smoother(
        np.array(means), np.array(covariances), model.transition, model.noise
    )
    return state, np.sqrt(np.abs(covariance.diagonal(axis1=1, axis2=2)))
