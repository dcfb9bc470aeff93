"""Loading as the harmonics of a HARPOS file, such as the atmosphere's S1 and S2; IERS (2010), eq. 7.19."""

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.time_scales import days_since_j2000
from estimation.formats.catalogues.harpos import HarmonicLoading
from estimation.units import SECONDS_PER_DAY


def harmonic_loading_m(loading: HarmonicLoading, epoch: Epochs) -> Floats:
    """(epochs, 3) up, east and north."""
    seconds = days_since_j2000(epoch)[:, None] * SECONDS_PER_DAY
    phase, frequency, acceleration = loading.argument.T
    angle = phase + frequency * seconds + acceleration * seconds**2 / 2
    return np.asarray(np.cos(angle) @ loading.amplitude_m[:, 0] + np.sin(angle) @ loading.amplitude_m[:, 1])
