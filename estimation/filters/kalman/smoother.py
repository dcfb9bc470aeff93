"""The Kalman smoother: a forward pass, the constants' solution, and a backward pass."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.filters.kalman.backward import BackwardPass
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.problem import Estimate, Problem


@dataclass(frozen=True)
class Smoothed(Estimate):
    residual_variance: Floats
    """Zero unless they were asked for, and for a row that is not used."""


def smooth(problem: Problem, *, residual_variances: bool = False) -> Smoothed:
    forward = ForwardPass(problem)
    constant, root = forward.normal.solve(problem.constraints)
    backward = BackwardPass(forward, constant, root, residual_variances=residual_variances)
    levels = slice(len(problem.processes))
    return Smoothed(
        state=backward.state[:, levels],
        state_sigma=np.sqrt(np.maximum(backward.state_variance[:, levels], 0)),
        constant=constant,
        covariance=root @ root.T,
        normal=forward.normal,
        residual=problem.residual(backward.state, constant),
        residual_variance=backward.residual_variance,
    )
