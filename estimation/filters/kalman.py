"""The Kalman smoother: a forward pass, the constants' solution, and a backward pass."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.filters.backward import BackwardPass, Tests
from estimation.filters.forward import ForwardPass
from estimation.filters.problem import Estimate, Problem


@dataclass(frozen=True)
class Smoothed(Estimate):
    residual_variance: Floats
    """Zero for a row that is not used."""
    rows: Tests
    """(rows,): for an error in one row."""
    shared: Tests
    """(epochs, shared noises): for an excess of one shared noise."""
    steps: Tests
    """(epochs, states): for a step in a process just before an epoch."""
    log_likelihood: float
    """The restricted one, less the terms that no variance of a process or an observation affects."""


def smooth(problem: Problem, *, sigmas: bool = True) -> Smoothed:
    """Without `sigmas`, `state_sigma` and `residual_variance` are not valid, and it takes a quarter less."""
    forward = ForwardPass(problem)
    constant, root = forward.normal.solve(problem.constraints)
    backward = BackwardPass(forward, constant, root, sigmas=sigmas)
    levels = slice(len(problem.processes))
    chi_square = forward.normal.square_sum - forward.normal.vector @ constant
    return Smoothed(
        state=backward.state[:, levels],
        state_sigma=np.sqrt(np.maximum(backward.state_variance[:, levels], 0)),
        constant=constant,
        covariance=root @ root.T,
        normal=forward.normal,
        residual=problem.residual(backward.state, constant),
        residual_variance=backward.residual_variance,
        rows=backward.rows,
        shared=backward.shared,
        steps=backward.steps,
        log_likelihood=float(np.log(root.diagonal()).sum() - (chi_square + forward.log_determinant) / 2),
    )
