"""Stochastic processes; Soja (2016), section 3.3.

Time and values may be in any unit. A PSD is the variance that the driving noise adds per unit of time.
"""

from dataclasses import dataclass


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
