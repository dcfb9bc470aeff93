"""Stochastic processes, and the state-space form of a set of them; Soja (2016), section 3.3.

Time and values may be in any unit. A PSD is the variance that the driving noise adds per unit of time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats, Ints


@dataclass(frozen=True)
class Constant:
    initial_sigma: float


@dataclass(frozen=True)
class WhiteNoise:
    sigma: float


@dataclass(frozen=True)
class RandomWalk:
    psd: float
    initial_sigma: float


@dataclass(frozen=True)
class IntegratedRandomWalk:
    """A level whose rate is a random walk."""

    psd: float
    initial_sigma: float
    initial_rate_sigma: float


@dataclass(frozen=True)
class GaussMarkov:
    """Of the first order, and stationary from the start."""

    psd: float
    correlation_time: float


Process = Constant | WhiteNoise | RandomWalk | IntegratedRandomWalk | GaussMarkov


@dataclass(frozen=True)
class Dynamics:
    """How the states move. State i is the level of process i; integrated walks' rates follow at the end.

    Row k of each array is the step into epoch k. Row 0 of `variance` is the initial variance.
    """

    step: Floats
    """(epochs,)"""
    decay: Floats
    """(epochs, states): the diagonal of the transition."""
    variance: Floats
    """(epochs, states): the diagonal of the process noise."""
    levels: Ints
    """The integrated walks, and in `rates` their rates."""
    rates: Ints
    level_rate_covariance: Floats
    """(epochs, integrated walks)"""
    moved: Ints
    """The states that the transition touches. On all others it is the identity."""

    @property
    def size(self) -> int:
        return int(self.decay.shape[1])

    def transit(self, epoch: int, rows: Floats) -> None:
        """rows ← T · rows, in place."""
        rows *= self.decay[epoch, :, None]
        if len(self.levels):
            rows[self.levels] += self.step[epoch] * rows[self.rates]

    def transit_back(self, epoch: int, rows: Floats) -> None:
        """rows ← Tᵀ · rows, in place."""
        rows *= self.decay[epoch, :, None]
        if len(self.levels):
            rows[self.rates] += self.step[epoch] * rows[self.levels]

    def predict(self, epoch: int, moments: Floats) -> None:
        """Carry [covariance | means], a C-ordered (states, states + columns) array, into an epoch."""
        if len(self.moved):
            self.transit(epoch, moments)
            self.transit(epoch, moments[:, : self.size].T)
            moments[self.levels, self.rates] += self.level_rate_covariance[epoch]
            moments[self.rates, self.levels] += self.level_rate_covariance[epoch]
        moments.reshape(-1)[:: moments.shape[1] + 1] += self.variance[epoch]

    def matrices(self, epoch: int) -> tuple[Floats, Floats]:
        """The transition and the process noise of one step, in full."""
        transition, noise = np.eye(self.size), np.zeros((self.size, self.size))
        self.transit(epoch, transition)
        self.predict(epoch, noise)
        return transition, noise


def dynamics_of(processes: Sequence[Process], time: Floats) -> Dynamics:
    levels = np.flatnonzero([isinstance(process, IntegratedRandomWalk) for process in processes])
    rates = len(processes) + np.arange(len(levels))
    step = np.diff(time, prepend=time[0])
    decay = np.ones((len(time), len(processes) + len(levels)))
    variance = np.zeros_like(decay)
    covariance = np.zeros((len(time), len(levels)))
    for state, process in enumerate(processes):
        match process:
            case Constant(initial_sigma):
                variance[0, state] = initial_sigma**2
            case WhiteNoise(sigma):
                decay[:, state] = 0
                variance[:, state] = sigma**2
            case RandomWalk(psd, initial_sigma):
                variance[:, state] = psd * step
                variance[0, state] = initial_sigma**2
            case IntegratedRandomWalk(psd, initial_sigma, initial_rate_sigma):
                pair = int(np.searchsorted(levels, state))
                variance[:, state] = psd * step**3 / 3
                variance[:, rates[pair]] = psd * step
                covariance[:, pair] = psd * step**2 / 2
                variance[0, [state, rates[pair]]] = initial_sigma**2, initial_rate_sigma**2
            case GaussMarkov(psd, correlation_time):
                decay[:, state] = np.exp(-step / correlation_time)
                variance[:, state] = -psd * correlation_time / 2 * np.expm1(-2 * step / correlation_time)
                variance[0, state] = psd * correlation_time / 2
    moved = np.concatenate([np.flatnonzero((decay != 1).any(axis=0)), levels, rates])
    return Dynamics(step, decay, variance, levels, rates, covariance, moved)
