"""The Kalman smoother: a forward pass, the constants' solution, and a backward pass."""

import numpy as np

from estimation.arrays import Floats
from estimation.filters.blas import add_outer, add_product
from estimation.filters.kalman.backward import Recursion, Tested
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.problem import Estimate, Problem


def smooth(problem: Problem) -> Estimate:
    forward = ForwardPass(problem)
    constant, root = forward.normal.solve(problem.constraints)
    state, sigma = smoothed_states(forward, constant, root)
    return Estimate(state, sigma, constant, root @ root.T, forward.normal, problem.residual(state, constant))


def smoothed_states(forward: ForwardPass, constant: Floats, root: Floats) -> tuple[Floats, Floats]:
    """The states and their sigmas, (epochs, states), for constants and a root as in `Recursion`."""
    recursion, size = Recursion(forward.dynamics, constant, root), forward.dynamics.size
    state, variance = np.empty((2, len(forward.problem.epochs), size))
    for stretch in forward.stretches_backwards():
        for tested in recursion.through(stretch, stretch.means @ recursion.mixing):
            block, covariance, columns = tested.block, tested.block.covariance, tested.filtered
            add_product(columns, covariance, tested.adjoint)
            epochs = slice(block.epochs.start, block.epochs.stop)
            state[epochs] = tested.states(columns[:, -1])
            variance[epochs] = _variances(tested, covariance, columns[:, :-1])
    seen = slice(forward.problem.n_states)
    return state[:, seen], np.sqrt(np.maximum(variance[:, seen], 0))


def _variances(tested: Tested, covariance: Floats, spread: Floats) -> Floats:
    """(epochs, n), from the filtered covariance at the block's end and the constants' smoothed columns there.

    An earlier walk is the last one less the noise Δ to come, of variance T. Its smoothed variance is that of
    the last, less T and the variance of the smoothed Δ, plus twice the covariance of the two smoothed values.
    With F = G ∘ T by row, the smoothed Δ is T times the epoch's adjoint, less the sum of Fᵀ u from there on.
    """
    explained = covariance @ tested.information
    at_end = covariance.diagonal() - np.vecdot(explained, covariance) + np.vecdot(spread, spread)
    if not tested.block.walks:
        return np.asarray(at_end)
    (to_come, weighted), design, onwards = tested.to_come, tested.block.design, tested.onwards
    with_adjoint = explained.diagonal() - np.vecdot(tested.adjoint[:, :-1], spread)
    with_scores = tested.gain - tested.cross @ covariance + tested.upper @ weighted
    if spread.size and len(design):
        add_outer(with_scores, tested.scores[:, :-1], spread, -1.0)
    linear = 2 * (with_adjoint + onwards @ (design * with_scores + weighted * tested.coupling)) - 1
    change = to_come * (linear - to_come * tested.step_information) - 2 * (onwards @ (weighted * with_scores))
    return np.asarray((at_end + change) * tested.block.walks.scale**2)
