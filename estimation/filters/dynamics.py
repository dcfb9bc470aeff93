"""How the states move from epoch to epoch: state ← T · state + noise of covariance Q.

Step k leads into epoch k. Step 0 starts from nothing, so its Q is the initial covariance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.filters.processes import (
    Constant,
    GaussMarkov,
    IntegratedRandomWalk,
    Process,
    RandomWalk,
    WhiteNoise,
)


class Walks(NamedTuple):
    """The states over consecutive epochs, each as `scale` times a random walk. Both are (epochs, states)."""

    scale: Floats
    """1 at the first epoch."""
    variance: Floats
    """What each walk has gained since the first epoch."""


class Dynamics(Protocol):
    """What the filters ask of a model of motion."""

    @property
    def size(self) -> int:
        """The number of states."""

    @property
    def fading(self) -> Floats:
        """(epochs,): −ln of each step's strongest decay; infinite for a step that `Walks` cannot express."""

    def walks(self, epochs: range) -> Walks:
        """Over epochs between which the fading is finite."""

    def predict(self, epoch: int, moments: Floats) -> None:
        """Carry [covariance | means], a C-ordered (states, states + columns) array, into an epoch."""

    def transit(self, epoch: int, rows: Floats) -> None:
        """rows ← T · rows, in place."""

    def transit_back(self, epoch: int, rows: Floats) -> None:
        """rows ← Tᵀ · rows, in place."""

    def matrices(self, epoch: int) -> tuple[Floats, Floats]:
        """T and Q of one step, in full."""


@dataclass(frozen=True)
class Coupled:
    """Any linear motion, given by its matrices. A sequence may compute its entries on demand."""

    transition: Sequence[Floats] | Floats
    """(epochs, states, states). The first has no effect."""
    noise: Sequence[Floats] | Floats
    """(epochs, states, states). The first is the initial covariance."""

    @cached_property
    def size(self) -> int:
        return len(self.noise[0])

    @property
    def fading(self) -> Floats:
        return np.full(len(self.noise), np.inf)

    def walks(self, epochs: range) -> Walks:
        return Walks(np.ones((1, self.size)), np.zeros((1, self.size)))

    def predict(self, epoch: int, moments: Floats) -> None:
        if epoch:
            propagate(moments, self.transition[epoch], self.noise[epoch])
        else:
            moments[:, : self.size] += self.noise[0]

    def transit(self, epoch: int, rows: Floats) -> None:
        rows[:] = self.transition[epoch] @ rows

    def transit_back(self, epoch: int, rows: Floats) -> None:
        rows[:] = self.transition[epoch].T @ rows

    def matrices(self, epoch: int) -> tuple[Floats, Floats]:
        return self.transition[epoch], self.noise[epoch]


def propagate(moments: Floats, transition: Floats, noise: Floats) -> None:
    """[P | a] ← [T P Tᵀ + Q | T a], in place. P stays symmetric, which a long run depends on."""
    size = len(moments)
    moments[:] = transition @ moments
    covariance = moments[:, :size] @ transition.T + noise
    moments[:, :size] = (covariance + covariance.T) / 2


@dataclass(frozen=True)
class Independent:
    """Processes that each move alone. State i is the level of process i; integrated walks' rates follow."""

    step: Floats
    """(epochs,)"""
    decay: Floats
    """(epochs, states): the diagonal of T."""
    variance: Floats
    """(epochs, states): the diagonal of Q."""
    levels: Ints
    """The integrated walks, and in `rates` their rates."""
    rates: Ints
    level_rate_covariance: Floats
    """(epochs, integrated walks)"""

    @property
    def size(self) -> int:
        return int(self.decay.shape[1])

    @property
    def fading(self) -> Floats:
        if len(self.levels):
            return np.full(len(self.step), np.inf)
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(self.decay.min(axis=1)))

    def walks(self, epochs: range) -> Walks:
        steps = slice(epochs.start + 1, epochs.stop)
        scale, variance = np.ones((len(epochs), self.size)), np.zeros((len(epochs), self.size))
        if self._moves:
            np.cumprod(self.decay[steps], axis=0, out=scale[1:])
        np.cumsum(self.variance[steps] / scale[1:] ** 2, axis=0, out=variance[1:])
        return Walks(scale, variance)

    def predict(self, epoch: int, moments: Floats) -> None:
        self.transit(epoch, moments)
        self.transit(epoch, moments[:, : self.size].T)
        if len(self.levels):
            moments[self.levels, self.rates] += self.level_rate_covariance[epoch]
            moments[self.rates, self.levels] += self.level_rate_covariance[epoch]
        moments.reshape(-1)[:: moments.shape[1] + 1] += self.variance[epoch]

    def transit(self, epoch: int, rows: Floats) -> None:
        if self._moves:
            rows *= self.decay[epoch, :, None]
        if len(self.levels):
            rows[self.levels] += self.step[epoch] * rows[self.rates]

    def transit_back(self, epoch: int, rows: Floats) -> None:
        if self._moves:
            rows *= self.decay[epoch, :, None]
        if len(self.levels):
            rows[self.rates] += self.step[epoch] * rows[self.levels]

    def matrices(self, epoch: int) -> tuple[Floats, Floats]:
        transition, noise = np.eye(self.size), np.zeros((self.size, self.size))
        self.transit(epoch, transition)
        self.predict(epoch, noise)
        return transition, noise

    @cached_property
    def _moves(self) -> bool:
        """Whether T is ever anything but the identity."""
        return bool(len(self.levels) or (self.decay != 1).any())


def dynamics_of(processes: Sequence[Process], time: Floats) -> Independent:
    """The state-space form of some processes at these epochs; Soja (2016), section 3.3."""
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
    return Independent(step, decay, variance, levels, rates, covariance)
