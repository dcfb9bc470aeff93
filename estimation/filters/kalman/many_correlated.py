"""The Kalman smoother for the `members` problem where the rows of an epoch share their noise.

One filter holds the states of all members. A member's state is moved on only when it is next observed, which
is exact because the process noise of two members is independent.

    moments     (all states, all states + columns)   as in `online`: the constants' columns, then the values'
    columns     (3 × rows, columns)                  the design, then whitened innovations, in place
    spread      (3 × an epoch's rows, all states)    W: the transposed gain for whitened innovations
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.filters.blas import add_product, times_upper
from estimation.filters.blocks import block_diagonal, diagonal_blocks, times
from estimation.filters.kalman.members import Constants, Members, Smoothed
from estimation.filters.kalman.online import correct
from estimation.filters.problem import NormalEquations


@dataclass(frozen=True)
class _Update:
    """What the forward pass leaves of an epoch for the backward one."""

    rows: slice
    states: Ints
    observed: Ints
    noise: Floats
    whitener: Floats
    spread: Floats


def smooth_many_correlated(
    model: Members, value: Floats, epochs: Sequence[slice], noise: Callable[[int], Floats]
) -> Smoothed:
    """`epochs` holds each one's rows, in which a member stands once. `noise` gives an epoch's covariance."""
    design = model.design.tocoo()
    columns = np.zeros((design.shape[0], design.shape[1] + 1))
    columns[design.coords] = design.data
    columns[:, -1] = value.ravel()
    updates, moments = _forward(model, epochs, noise, columns)
    constants = model.solve_constants(NormalEquations.of_gram(columns.T @ columns))
    change, covariance, error, error_variance, adjoint = _backward(model, updates, columns, constants)
    return Smoothed(
        signal=value + change,
        covariance=covariance,
        error=error,
        error_variance=error_variance,
        state_step=times(model.process_noise, adjoint),
        constants=constants,
        last_columns=moments[:, len(moments) :],
        last_covariance=moments[:, : len(moments)],
    )


def _coordinates(rows: slice) -> slice:
    return slice(3 * rows.start, 3 * rows.stop)


def _transform(moments: Floats, states: Ints, matrix: Floats) -> None:
    """Apply `matrix` to some of the states, and to both sides of the square that `moments` begins with."""
    moments[states] = matrix @ moments[states]
    moments[:, states] = moments[:, states] @ matrix.T


def _forward(
    model: Members, epochs: Sequence[slice], noise: Callable[[int], Floats], columns: Floats
) -> tuple[list[_Update], Floats]:
    n_states, size = model.n_states, model.n_states * len(model.rows_by_member)
    moments, updates = np.zeros((size, size + columns.shape[1])), []
    for index, rows in enumerate(epochs):
        network = n_states * model.member[rows, None] + np.arange(n_states)
        states, observed = network.ravel(), network[:, :3].ravel()
        if n_states > 3:
            _transform(moments, states, block_diagonal(model.transition[rows]))
        moments[network[:, :, None], network[:, None, :]] += model.process_noise[rows]

        own, whitened = noise(index), moments[observed]
        whitened[:, size:] -= columns[_coordinates(rows)]
        whitener = correct(moments, whitened, np.ascontiguousarray(whitened[:, observed] + own))
        np.negative(whitened[:, size:], out=columns[_coordinates(rows)])
        updates.append(_Update(rows, states, observed, own, whitener, whitened[:, :size].copy()))
    return updates, moments


def _backward(
    model: Members, updates: list[_Update], columns: Floats, constants: Constants
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """By row: smoothed less observed, its covariance, the error, its variance, and the adjoint state."""
    n_rows, size = len(model.constant), updates[0].spread.shape[1]
    adjoint, variance = np.zeros((size, columns.shape[1])), np.zeros((size, size))
    (change, error), combined = np.empty((2, n_rows, 3)), np.empty((n_rows, model.n_states))
    covariance, error_variance = np.empty((2, n_rows, 3, 3))
    combination = constants.combination
    root = np.ascontiguousarray(constants.covariance_root)
    for update in reversed(updates):
        rows, observed, own, whitener = update.rows, update.observed, update.noise, update.whitener
        gain, errors = whitener.T @ update.spread, whitener.T @ columns[_coordinates(rows)]
        add_product(errors, gain, adjoint, -1.0)
        across = gain @ variance
        inner = whitener.T @ whitener + across @ gain.T
        inner = (inner + inner.T) / 2
        adjoint[observed] += errors
        variance[observed] -= across
        variance[:, observed] -= across.T
        variance[np.ix_(observed, observed)] += inner
        combined[rows] = (adjoint[update.states] @ combination).reshape(-1, model.n_states)
        if model.n_states > 3:
            back = block_diagonal(model.transition[rows]).T
            adjoint[update.states] = back @ adjoint[update.states]
            _transform(variance, update.states, back)

        absorbed = times_upper(errors[:, :-1].copy(), root)
        net_variance = inner - absorbed @ absorbed.T
        error[rows] = (errors @ combination).reshape(-1, 3)
        error_variance[rows] = diagonal_blocks(net_variance)
        change[rows] = -(own @ error[rows].ravel()).reshape(-1, 3)
        covariance[rows] = diagonal_blocks(own - own @ net_variance @ own)
    return change, covariance, error, error_variance, combined
