"""Tests for outliers and steps, from the disturbance smoother (de Jong and Penzer 1998)."""

from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Floats
from estimation.filters.kalman.backward import Recursion
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.problem import Problem
from estimation.filters.processes import Dynamics

_AMPLE_ROWS = 150


@dataclass(frozen=True)
class Scores:
    """For each of some possible disturbances, the score and the information about its size.

    score / information estimates a disturbance from everything but its own a priori variance, and
    score / √information is standard normal where there is none.
    """

    score: Floats
    information: Floats

    @classmethod
    def zeros(cls, *shape: int) -> "Scores":
        return cls(np.zeros(shape), np.zeros(shape))

    @property
    def normalised(self) -> Floats:
        informed = self.information > 0
        return np.where(informed, self.score, 0) / np.sqrt(np.where(informed, self.information, 1))


@dataclass(frozen=True)
class Diagnosis:
    constant: Floats
    covariance: Floats
    residual: Floats
    rows: Scores
    """(rows,): for an error in one row."""
    shared: Scores
    """(epochs, shared noises): for an excess of one shared noise."""
    steps: Scores
    """(epochs, states): for a step in a process just before an epoch."""


def diagnose(problem: Problem) -> Diagnosis:
    """With very many rows to a constant, the tests save time by ignoring the constants' uncertainty."""
    ample = problem.used.sum() > _AMPLE_ROWS * len(problem.constraints) > 0
    forward = ForwardPass(problem, keep=not ample)
    constant, root = forward.normal.solve(problem.constraints)
    if ample:
        value, nothing = problem.value - problem.constant_design @ constant, problem.constant_design[:, :0]
        given = replace(problem, value=value, constant_design=nothing, constraints=np.zeros((0, 0)))
        return replace(diagnose(given), constant=constant, covariance=root @ root.T)
    recursion, (n_epochs, size) = Recursion(forward, constant, root), forward.dynamics.decay.shape
    n_rows, n_shared = problem.shared_design.shape
    rows, shared, steps = Scores.zeros(n_rows), Scores.zeros(n_epochs, n_shared), Scores.zeros(n_epochs, size)
    for epoch in recursion.epochs():
        if len(epoch.rows):
            precision = recursion.precision(epoch)
            rows.score[epoch.rows] = score = epoch.errors[:, -1] @ epoch.whitener
            rows.information[epoch.rows] = precision.diagonal()
            shared.score[epoch.number] = score @ epoch.shared
            shared.information[epoch.number] = np.vecdot(epoch.shared.T @ precision, epoch.shared.T)
        spread = recursion.adjoint[:, :-1]
        steps.score[epoch.number] = recursion.adjoint[:, -1]
        steps.information[epoch.number] = recursion.information.diagonal() - np.vecdot(spread, spread)
        recursion.step_back(epoch.number)
    residual = problem.residual(_states(problem, forward.dynamics, steps.score), constant)
    return Diagnosis(constant, root @ root.T, residual, rows, shared, steps)


def _states(problem: Problem, dynamics: Dynamics, adjoint: Floats) -> Floats:
    """The smoothed states, forwards from the smoothed process noise Q · r (Koopman 1993)."""
    noise = dynamics.variance * adjoint
    noise[:, dynamics.levels] += dynamics.level_rate_covariance * adjoint[:, dynamics.rates]
    noise[:, dynamics.rates] += dynamics.level_rate_covariance * adjoint[:, dynamics.levels]
    for number, jump in problem.jumps.items():
        noise[number] += jump @ (adjoint[number] @ jump)
    if not len(dynamics.moved):
        return np.cumsum(noise, axis=0)
    state = np.zeros((dynamics.size, 1))
    for number, row in enumerate(noise):
        dynamics.transit(number, state)
        row += state[:, 0]
        state[:, 0] = row
    return noise
