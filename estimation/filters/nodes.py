"""The epochs at which each process has to be known, and its values between them.

A source is observed in one scan out of seventy. To carry its state straight from one of those to the next is
exact, and spares the square-root filter most of its work.
"""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.errors import InputError
from estimation.filters.dynamics import Coupled, dynamics_of
from estimation.filters.householder import square_root
from estimation.filters.problem import Problem
from estimation.filters.processes import Process

_FADED = 0.5
"""Below this decay, a step is not run backwards."""


@dataclass(frozen=True)
class Step:
    """A step of some states, in terms of their new values x and of auxiliary unknowns u.

    old values = by_auxiliary · u + by_new · x, and pivots · u + diag(weight) · x is unit noise.

    For a process that fades, u is its old value (Bolotin 2001, eq. 13), which needs no inverse transition.
    For any other, u is the noise itself (Bierman 1977), which allows a variance of zero.
    """

    states: Ints
    by_auxiliary: Floats
    by_new: Floats
    pivots: Floats
    weight: Floats


class Nodes:
    """Arrays are (epochs, states). `decay` and `variance` describe the way from a state's previous node."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._dynamics = dynamics = dynamics_of(problem.processes, problem.epochs)
        self.size = dynamics.size
        self.initial_root = np.diag(dynamics.variance[0] ** -0.5)
        """Of the initial information."""
        self.is_node: Bools = np.zeros(dynamics.decay.shape, dtype=bool)
        rows = np.flatnonzero(problem.used)
        entries = problem.state_design[rows].tocoo()
        self.is_node[problem.epoch_index[rows[entries.row]], entries.col] = True
        self.is_node[[0, -1, *problem.jumps, *(epoch - 1 for epoch in problem.jumps)]] = True
        self.is_node[:, dynamics.levels] = self.is_node[:, dynamics.rates] = True
        self._decay, self._variance = dynamics.decay.copy(), dynamics.variance.copy()
        for state in self._sparse_states():
            nodes = np.flatnonzero(self.is_node[:, state])
            own = dynamics_of([problem.processes[state]], problem.epochs[nodes])
            self._decay[nodes, state], self._variance[nodes, state] = own.decay[:, 0], own.variance[:, 0]

    def steps_into(self, epoch: int) -> list[Step]:
        steps = [self._transition(epoch)] if epoch and self.is_node[epoch].any() else []
        return steps + _jump_into(self._problem, epoch)

    def fill_in(self, mean: Floats, variance: Floats, with_previous: Floats) -> None:
        """Bridge between the nodes, in place. `with_previous` is a node's covariance with the one before."""
        time = self._problem.epochs
        for state in self._sparse_states():
            nodes, between = np.flatnonzero(self.is_node[:, state]), np.flatnonzero(~self.is_node[:, state])
            place = np.searchsorted(nodes, between)
            before, after, process = nodes[place - 1], nodes[place], self._problem.processes[state]
            decay_in, noise_in = _across(process, time[between] - time[before])
            decay_out, noise_out = _across(process, time[after] - time[between])
            late = (
                noise_in * decay_out / np.maximum(decay_out**2 * noise_in + noise_out, np.finfo(float).tiny)
            )
            early = decay_in * (1 - late * decay_out)
            mean[between, state] = early * mean[before, state] + late * mean[after, state]
            variance[between, state] = (
                early**2 * variance[before, state]
                + 2 * early * late * with_previous[after, state]
                + late**2 * variance[after, state]
                + noise_in * (1 - late * decay_out)
            )

    def _sparse_states(self) -> Ints:
        return np.flatnonzero(~self.is_node.all(axis=0))

    def _transition(self, epoch: int) -> Step:
        states, dynamics = np.flatnonzero(self.is_node[epoch]), self._dynamics
        decay, sigma = self._decay[epoch, states], np.sqrt(self._variance[epoch, states])
        faded = decay < _FADED
        weight = faded / np.where(faded, sigma, 1)
        inverse = np.diag(~faded / np.maximum(decay, _FADED))
        noise_root = np.diag(sigma)
        if len(dynamics.levels):
            levels, rates = np.searchsorted(states, dynamics.levels), np.searchsorted(states, dynamics.rates)
            inverse[levels, rates] = -dynamics.step[epoch]
            # The root of psd · [[t³/3, t²/2], [t²/2, t]].
            noise_root[levels, levels], noise_root[levels, rates] = (
                sigma[levels] / 2,
                sigma[levels] * 0.75**0.5,
            )
        pivots = np.diag(np.where(faded, -decay * weight, 1))
        return Step(states, np.diag(faded) - inverse @ noise_root, inverse, pivots, weight)


class CoupledNodes:
    """As `Nodes`, for states that move together. Every epoch is a node of them all."""

    def __init__(self, problem: Problem, dynamics: Coupled) -> None:
        self._problem, self._dynamics, self.size = problem, dynamics, dynamics.size
        self.is_node: Bools = np.ones((len(problem.epochs), self.size), dtype=bool)
        root = _noise_root(dynamics.noise[0])
        if np.count_nonzero(root.any(axis=0)) < self.size:
            raise InputError("The square-root information filter needs an initial covariance of full rank.")
        self.initial_root = np.linalg.inv(root)

    def steps_into(self, epoch: int) -> list[Step]:
        if not epoch:
            return []
        transition, noise = self._dynamics.matrices(epoch)
        try:
            inverse = np.asarray(np.linalg.inv(transition), dtype=float)
        except np.linalg.LinAlgError:
            raise InputError("The square-root information filter needs invertible transitions.") from None
        return [_step_of_all(inverse, _noise_root(noise)), *_jump_into(self._problem, epoch)]

    def fill_in(self, mean: Floats, variance: Floats, with_previous: Floats) -> None:
        """Nothing lies between these nodes."""


def _noise_root(noise: Floats) -> Floats:
    """G with G · Gᵀ = noise. It has a column of zeros where there is no noise at all."""
    root = square_root(noise, np.zeros(len(noise)))[:, :-1].T
    return root if root.size else np.zeros((len(noise), 1))


def _step_of_all(inverse_transition: Floats, noise_root: Floats) -> Step:
    states, pivots = np.arange(len(noise_root)), np.eye(noise_root.shape[1])
    return Step(states, -inverse_transition @ noise_root, inverse_transition, pivots, np.zeros(0))


def _jump_into(problem: Problem, epoch: int) -> list[Step]:
    jump = problem.jumps.get(epoch)
    return [_step_of_all(np.eye(len(jump)), jump)] if jump is not None and jump.size else []


def _across(process: Process, intervals: Floats) -> tuple[Floats, Floats]:
    """The decay and the added variance over each interval."""
    dynamics = dynamics_of([process], np.cumsum(np.append(0, intervals)))
    return dynamics.decay[1:, 0], dynamics.variance[1:, 0]
