"""The square-root information filter and smoother (Bolotin 2001).

It transforms the observation equations orthogonally and never forms a covariance on the way forward, so it
keeps its digits where variances span more orders of magnitude than a covariance filter can hold.

With n states, p constants, and q states that move at an epoch:

    states      (n or more, n + p + 1)   [Rp Rpx | zp]: what is known of the states, given the constants
    constants   (p + 1, p + 1)           [Rx | zx] over [0 | e]: what is known of the constants alone
    link        (q, q + n + p + 1)       [R* R*p R*x | z*]: what a step leaves behind for the smoother
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.sparse import csr_array, hstack

from estimation.arrays import Floats
from estimation.filters.householder import absorb, eliminate, inverted, solution, square_root, triangularise
from estimation.filters.nodes import CoupledNodes, Nodes, Step
from estimation.filters.problem import Estimate, NormalEquations, Problem

_WAITING_ROWS = 96
"""Observations wait below the states' rows until there are this many, since one large update is quicker."""
_STRETCH_EPOCHS = 64
KEPT_BYTES = 200e6
"""Beyond this, links are dropped, and made again from a checkpoint when the smoother reaches them."""


@dataclass(frozen=True)
class _Link:
    step: Step
    pivots: Floats
    rest: Floats


_Links = list[tuple[int, list[_Link]]]


def smooth_square_root(problem: Problem) -> Estimate:
    forward = _Filter(problem)
    information = forward.constants
    prior = square_root(problem.constraints, np.zeros(len(problem.constraints)))
    constant, root = solution(absorb(information, prior))
    state, variance = _smoothed(forward, constant, root)
    gram, levels = information.T @ information, slice(problem.n_states)
    return Estimate(
        state=state[:, levels],
        state_sigma=np.sqrt(np.maximum(variance[:, levels], 0)),
        constant=constant,
        covariance=root @ root.T,
        normal=NormalEquations(gram[:-1, :-1], gram[:-1, -1], float(gram[-1, -1])),
        residual=problem.residual(state, constant),
    )


class _Filter:
    """Runs from a problem's first epoch to its last."""

    def __init__(self, problem: Problem) -> None:
        self.nodes = nodes = CoupledNodes(problem, problem.coupled) if problem.coupled else Nodes(problem)
        rows, self._bounds = problem.used_rows_by_epoch()
        rates = csr_array((len(problem.value), nodes.size - problem.n_states))
        sides = [problem.state_design, rates, problem.constant_design, csr_array(problem.value[:, None])]
        self._equations = hstack(sides, format="csr")[rows]
        self._sigma, self._shared = np.sqrt(problem.variance[rows]), problem.shared_design[rows]

        width = self._equations.shape[1]
        self.states = np.pad(nodes.initial_root, ((0, 0), (0, width - nodes.size)))
        self.constants = np.zeros((width - nodes.size,) * 2)
        self._stretches: list[tuple[range, Floats, _Links | None]] = []
        kept_bytes = 0
        for first in range(0, len(problem.epochs), _STRETCH_EPOCHS):
            epochs, checkpoint = range(len(problem.epochs))[first : first + _STRETCH_EPOCHS], self.states
            self.states, of_constants, links = self._run(epochs, checkpoint)
            self.constants = absorb(self.constants, of_constants)
            kept_bytes += sum(link.rest.nbytes + 4 * link.pivots.nbytes for _, made in links for link in made)
            self._stretches.append((epochs, checkpoint, links if kept_bytes < KEPT_BYTES else None))

    def links_backwards(self) -> Iterator[tuple[int, list[_Link]]]:
        while self._stretches:
            epochs, checkpoint, links = self._stretches.pop()
            yield from reversed(links or self._run(epochs, checkpoint)[2])

    def _run(self, epochs: range, checkpoint: Floats) -> tuple[Floats, Floats, _Links]:
        """The states' triangle after these epochs, the rows left for the constants, and the links."""
        bounds = self._bounds[epochs.start : epochs.stop + 1]
        span, bounds = slice(bounds[0], bounds[-1]), bounds - bounds[0]
        sigma = self._sigma[span, None]
        equations, shared = self._equations[span].toarray() / sigma, self._shared[span].toarray() / sigma
        size = n_rows = self.nodes.size
        array = np.empty((size + _WAITING_ROWS + np.diff(bounds).max(), checkpoint.shape[1]))
        array[:size] = checkpoint
        links, of_constants = [], []
        for epoch, first, last in zip(epochs, bounds, bounds[1:], strict=False):
            links.append((epoch, [_propagate(array[:n_rows], step) for step in self.nodes.steps_into(epoch)]))
            array[n_rows : n_rows + last - first] = _decorrelated(equations[first:last], shared[first:last])
            n_rows += last - first
            if n_rows >= size + _WAITING_ROWS or epoch == epochs[-1]:
                array[:size], rest = triangularise(array[:n_rows], size)
                of_constants.append(rest.copy())
                n_rows = size
        return array[:size].copy(), np.vstack(of_constants), links


def _decorrelated(equations: Floats, shared: Floats) -> Floats:
    """An epoch's equations with independent noise. Each row's own noise has been scaled to one."""
    if not shared.size:
        return equations
    lower = cholesky(np.eye(len(shared)) + shared @ shared.T, lower=True, check_finite=False)
    return np.asarray(inverted(lower.T).T @ equations)


def _propagate(array: Floats, step: Step) -> _Link:
    """The time propagation, in place."""
    old = array[:, step.states]
    array[:, step.states] = old @ step.by_new
    rest = np.zeros((len(step.pivots), array.shape[1]))
    rest[np.arange(len(step.weight)), step.states[: len(step.weight)]] = step.weight
    return _Link(step, eliminate(step.pivots, rest, old @ step.by_auxiliary, array), rest)


def _smoothed(forward: _Filter, constant: Floats, root: Floats) -> tuple[Floats, Floats]:
    """The states and their variances at all epochs, by substituting back through the links."""
    nodes, size = forward.nodes, forward.nodes.size
    # Column 0 holds [states, constants, −1]. The others' squares sum to the constants' share of a variance.
    columns = np.zeros((size + len(root) + 1, len(root) + 1))
    columns[size:-1, 0], columns[size:-1, 1:], columns[-1, 0] = constant, root, -1
    last_root = inverted(forward.states[:, :size])
    if size:
        columns[:size] = solve_triangular(
            forward.states[:, :size], -forward.states[:, size:] @ columns[size:]
        )
    given_constants = last_root @ last_root.T

    mean, variance, with_previous = np.zeros((3, *nodes.is_node.shape))
    for epoch, links in forward.links_backwards():
        states = np.flatnonzero(nodes.is_node[epoch])
        spread = columns[states, 1:]
        mean[epoch, states] = columns[states, 0]
        variance[epoch, states] = given_constants[states, states] + np.vecdot(spread, spread)
        for link in reversed(links):
            with_previous[epoch, states] = _step_back(link, columns, given_constants)
    nodes.fill_in(mean, variance, with_previous)
    return mean, variance


def _step_back(link: _Link, columns: Floats, given_constants: Floats) -> Floats:
    """Replace a step's new values by its old ones, in place. Returns each state's covariance of the two."""
    states, size = link.step.states, len(given_constants)
    noise_root = link.step.by_auxiliary @ inverted(link.pivots)
    gain = -noise_root @ link.rest
    gain[:, states] += link.step.by_new
    old, cross = gain @ columns, gain[:, :size] @ given_constants
    own = np.arange(len(states))
    with_new = cross[own, states] + np.vecdot(old[:, 1:], columns[states, 1:])
    cross[:, states] = cross @ gain[:, :size].T + noise_root @ noise_root.T
    columns[states], given_constants[states], given_constants[:, states] = old, cross, cross.T
    return np.asarray(with_new)
