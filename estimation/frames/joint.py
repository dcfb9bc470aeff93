"""The Kalman smoother for sessions whose stations are correlated, by their covariance or their datum.

One filter holds the states of all stations. A station's state is moved on only when it is next observed,
which is exact because the process noise of two stations is independent.

    state          (all states, columns)       columns: the constants, then the observation
    covariance     (all states, all states)
    columns        (3 × rows, columns)         the design, then whitened innovations, in place
    spread         (all states, 3 × network)   per session: the gain for whitened innovations
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, cholesky, lapack

from estimation.arrays import Floats, Ints
from estimation.frames.model import Model
from estimation.frames.observations import block_diagonal, diagonal_blocks, times
from estimation.frames.smoothing import Constants, Measurements, Smoothed, solve_constants


@dataclass(frozen=True)
class _Update:
    """What the forward pass leaves of a session for the backward one."""

    rows: slice
    states: Ints
    positions: Ints
    covariance: Floats
    whitening: Floats
    spread: Floats


def smooth_jointly(model: Model, measurements: Measurements) -> Smoothed:
    design = model.design.tocoo()
    columns = np.zeros((design.shape[0], design.shape[1] + 1))
    columns[design.coords] = design.data
    columns[:, -1] = measurements.value_mm.ravel()
    updates, state, covariance = _forward(model, measurements, columns)
    constants = solve_constants(columns.T @ columns, model.prior_sigma)
    position_mm, covariance_mm2, error, error_variance, adjoint = _backward(
        model, updates, columns, constants
    )
    return Smoothed(
        position_mm=measurements.value_mm + position_mm,
        covariance_mm2=covariance_mm2,
        error=error,
        error_variance=error_variance,
        state_step=times(model.process_noise, adjoint),
        constants=constants,
        last_columns=state,
        last_covariance=covariance,
    )


def _coordinates(rows: slice) -> slice:
    return slice(3 * rows.start, 3 * rows.stop)


def _transform(columns: Floats, square: Floats, states: Ints, matrix: Floats) -> None:
    """Apply `matrix` to some of the states, and to both sides of their covariance."""
    columns[states] = matrix @ columns[states]
    square[states] = matrix @ square[states]
    square[:, states] = square[:, states] @ matrix.T


def _forward(
    model: Model, measurements: Measurements, columns: Floats
) -> tuple[list[_Update], Floats, Floats]:
    observations, n_states = measurements.observations, model.n_states
    size = n_states * len(observations.names)
    state, covariance = np.zeros((size, columns.shape[1])), np.zeros((size, size))
    updates = []
    for index, rows in enumerate(observations.session_rows):
        network = n_states * observations.station[rows, None] + np.arange(n_states)
        states, positions = network.ravel(), network[:, :3].ravel()
        if n_states > 3:
            _transform(state, covariance, states, block_diagonal(model.transition[rows]))
        covariance[network[:, :, None], network[:, None, :]] += model.process_noise[rows]

        own, across = measurements.session_covariance(index), covariance[positions]
        whitening, _ = lapack.dtrtri(cholesky(across[:, positions] + own, lower=True), lower=1)
        spread = across.T @ whitening.T
        innovation = columns[_coordinates(rows)]
        innovation[:] = whitening @ (innovation - state[positions])
        # Transposed, the state is in Fortran's order, and BLAS adds to it without a copy.
        blas.dgemm(1.0, innovation.T, spread.T, beta=1.0, c=state.T, overwrite_c=True)
        covariance -= spread @ spread.T
        updates.append(_Update(rows, states, positions, own, whitening, spread))
    return updates, state, covariance


def _backward(
    model: Model, updates: list[_Update], columns: Floats, constants: Constants
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """By row: smoothed less observed, its covariance, the error, its variance, and the adjoint state."""
    n_rows, size = len(model.constant), len(updates[0].spread)
    adjoint, variance = np.zeros((size, columns.shape[1])), np.zeros((size, size))
    change_mm, error, combined = (
        np.empty((n_rows, 3)),
        np.empty((n_rows, 3)),
        np.empty((n_rows, model.n_states)),
    )
    covariance_mm2, error_variance = np.empty((n_rows, 3, 3)), np.empty((n_rows, 3, 3))
    combination, root = constants.combination, np.asfortranarray(constants.covariance_root)
    for update in reversed(updates):
        rows, positions, own = update.rows, update.positions, update.covariance
        gain = update.spread @ update.whitening
        errors = update.whitening.T @ columns[_coordinates(rows)] - gain.T @ adjoint
        across = variance @ gain
        inner = update.whitening.T @ update.whitening + gain.T @ across
        inner = (inner + inner.T) / 2
        adjoint[positions] += errors
        variance[:, positions] -= across
        variance[positions] -= across.T
        variance[np.ix_(positions, positions)] += inner
        combined[rows] = (adjoint[update.states] @ combination).reshape(-1, model.n_states)
        if model.n_states > 3:
            _transform(adjoint, variance, update.states, block_diagonal(model.transition[rows]).T)

        absorbed = blas.dtrmm(1.0, root, errors[:, :-1], side=1)
        session_variance = inner - absorbed @ absorbed.T
        error[rows] = (errors @ combination).reshape(-1, 3)
        error_variance[rows] = diagonal_blocks(session_variance)
        change_mm[rows] = -(own @ error[rows].ravel()).reshape(-1, 3)
        covariance_mm2[rows] = diagonal_blocks(own - own @ session_variance @ own)
    return change_mm, covariance_mm2, error, error_variance, combined
