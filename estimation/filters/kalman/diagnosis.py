"""Tests for outliers and steps, from the disturbance smoother (de Jong and Penzer 1998)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from estimation.arrays import Floats
from estimation.filters.kalman.backward import Recursion
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.kalman.reduction import Reduction, block_pattern
from estimation.filters.problem import Problem

_AMPLE_ROWS = 150
"""With more rows than this to a constant, the constants take up under 1 % of a row's information."""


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

    @cached_property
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
    state: Floats
    """(epochs, states): smoothed."""
    log_likelihood: float
    """Of the used rows, with the constants integrated out. Terms that no noise changes are left out."""


def diagnose(problem: Problem, reduction: Reduction | None = None) -> Diagnosis:
    """With very many rows to a constant, the tests save time by ignoring the constants' uncertainty.

    `reduction` is as for `ForwardPass`.
    """
    ample = problem.used.sum() > _AMPLE_ROWS * len(problem.constraints) > 0
    forward = ForwardPass(problem, keep=not ample, reduction=reduction)
    constant, root = forward.normal.solve(problem.constraints)
    squares = forward.normal.square_sum - forward.normal.vector @ constant
    log_likelihood = float(np.log(root.diagonal()).sum() - (forward.log_determinant + squares) / 2)
    if ample:
        value, nothing = problem.value - problem.constant_design @ constant, problem.constant_design[:, :0]
        given = replace(problem, value=value, constant_design=nothing, constraints=np.zeros((0, 0)))
        tests = _tests(ForwardPass(given, reduction=forward.reduction), constant[:0], root[:0, :0])
    else:
        tests = _tests(forward, constant, root)
    residual = problem.residual(tests[-1], constant)
    return Diagnosis(constant, root @ root.T, residual, *tests, log_likelihood)


def _tests(forward: ForwardPass, constant: Floats, root: Floats) -> tuple[Scores, Scores, Scores, Floats]:
    """The scores of the rows, of the shared noises and of the steps, and the smoothed states."""
    problem, reduction, size = forward.problem, forward.reduction, forward.dynamics.size
    recursion = Recursion(forward.dynamics, constant, root)
    n_epochs, n_reduced = len(problem.epochs), len(reduction.epoch)
    steps, state = Scores.zeros(n_epochs, size), np.empty((n_epochs, size))
    score, shared = np.empty(n_reduced), np.empty((n_reduced, problem.shared_design.shape[1]))
    precision, spread = block_pattern(np.diff(reduction.bounds)), np.zeros(len(problem.value))
    net_precision = precision.copy() if len(root) else precision
    for stretch in forward.stretches_backwards():
        scores = np.empty((len(stretch.shared), len(root) + 1))
        pointers = precision.indptr[stretch.span.start :]
        for tested in recursion.through(stretch, stretch.means @ recursion.mixing[:, -1:]):
            block = tested.block
            scores[block.part] = tested.scores
            entries = slice(pointers[block.part.start], pointers[block.part.stop])
            same_epoch = block.epoch[:, None] == block.epoch
            precision.data[entries] = tested.precision[same_epoch]
            if len(root):
                net_precision.data[entries] = tested.net_precision[same_epoch]
            epochs = slice(block.epochs.start, block.epochs.stop)
            scale = block.walks.scale if block.walks else 1
            steps.score[epochs] = tested.step_score / scale
            steps.information[epochs] = tested.step_information / scale**2
            state[epochs] = tested.states(tested.filtered[:, -1] + block.covariance @ tested.adjoint[:, -1])
        score[stretch.span], shared[stretch.span] = scores[:, -1], stretch.shared
        if len(root) and len(scores):
            rows, squares = reduction.row_spread(problem.constant_design, root, stretch.span, scores[:, :-1])
            spread[rows] = squares
    row_score = reduction.row_scores(problem.value - problem.constant_design @ constant, score)
    by_epoch = csr_array((np.ones(n_reduced), np.arange(n_reduced), reduction.bounds), (n_epochs, n_reduced))
    shared_score = np.asarray(by_epoch @ (shared * score[:, None]), dtype=float)
    return (
        Scores(row_score, reduction.row_information(precision) - spread),
        Scores(shared_score, by_epoch @ (shared * (net_precision @ shared))),
        steps,
        state,
    )
