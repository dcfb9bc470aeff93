"""The third-order Gauss-Markov process: x‴ = −3β x″ − 3β² x′ − β³ x + w; Schack (2021), eq. 3.21c.

Its states are the level and its first two derivatives, by any argument: time, or distance along a road.
"""

import math

import numpy as np
from scipy.special import gammainc

from estimation.arrays import Floats

DECAY_PER_LENGTH = 2.903
"""β times the lag at which the correlation has fallen to 1/e."""
_NILPOTENT = np.array([[1.0, 1, 0], [0, 1, 1], [-1, -3, -2]])
"""F + I for β = 1. Its cube is zero, so exp(F · lag) has three terms."""
_TERMS = np.array([np.eye(3), _NILPOTENT, _NILPOTENT @ _NILPOTENT / 2])
_STATIONARY = np.array([[1, 0, -1 / 3], [0, 1 / 3, 0], [-1 / 3, 0, 1]])
_POWERS = np.arange(5)
_NOISE_TERMS = np.array(
    [
        sum(np.outer(_TERMS[i, :, 2], _TERMS[power - i, :, 2]) for i in range(3) if 0 <= power - i < 3)
        * (16 / 3 * math.factorial(power) / 2 ** (power + 1))
        for power in range(5)
    ]
)


def correlation(lag: Floats, length: float) -> Floats:
    """It is Matérn's function of order 5/2, and so a valid covariance in a plane too."""
    decay = DECAY_PER_LENGTH / length * lag
    return np.asarray((1 + decay + decay**2 / 3) * np.exp(-decay))


def stationary_covariance(length: float) -> Floats:
    """(3, 3), for a level of unit variance."""
    scale = (DECAY_PER_LENGTH / length) ** np.arange(3)
    return np.asarray(_STATIONARY * np.outer(scale, scale))


def transition(step: Floats, length: float) -> Floats:
    """(steps, 3, 3), exact."""
    scale, decay = (DECAY_PER_LENGTH / length) ** np.arange(3), DECAY_PER_LENGTH / length * step[:, None]
    series = np.exp(-decay) * decay ** np.arange(3) @ _TERMS.reshape(3, 9)
    return np.asarray(series.reshape(-1, 3, 3) * (scale[:, None] / scale))


def noise(step: Floats, length: float) -> Floats:
    """(steps, 3, 3), for a level of unit variance. Exact however short the step, and zero for none."""
    scale, decay = (DECAY_PER_LENGTH / length) ** np.arange(3), DECAY_PER_LENGTH / length * step[:, None]
    series = gammainc(_POWERS + 1, 2 * decay) @ _NOISE_TERMS.reshape(5, 9)
    return np.asarray(series.reshape(-1, 3, 3) * np.outer(scale, scale))
