"""The Lomb-Scargle periodogram, from every value of a long and unevenly sampled series."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.series.sampling import seconds
from estimation.timeseries import Series

_OVERSAMPLING = 4
_MOST_FREQUENCIES = 2**13
_CELLS_PER_SHORTEST_PERIOD = 64
_FEWEST_VALUES = 8


@dataclass(frozen=True)
class Periodogram:
    period_s: Floats
    """Descending from the length of the series to twice its usual step, or to 1/2048 of its length."""
    amplitude: Floats
    """A sinusoid of amplitude A makes a peak of A."""


def lomb_scargle(series: Series) -> Periodogram:
    """Epochs are rounded to a fine grid, so that two FFTs give all the sums (Press and Rybicki 1989)."""
    n = len(series.epoch)
    if n < _FEWEST_VALUES:
        return Periodogram(np.empty(0), np.empty(0))
    time_s = seconds(series.epoch, series.epoch[0])
    window_s = _OVERSAMPLING * time_s[-1]
    n_frequencies = int(min(window_s / (2 * np.median(np.diff(time_s))), _MOST_FREQUENCIES))
    size = 1 << (n_frequencies * _CELLS_PER_SHORTEST_PERIOD - 1).bit_length()
    cell = np.round(time_s / window_s * size).astype(int)
    harmonic = np.arange(_OVERSAMPLING, n_frequencies)
    sums = np.fft.rfft(np.bincount(cell, series.value - series.value.mean(), size))[harmonic]
    doubled = np.fft.rfft(np.bincount(cell, minlength=size))[2 * harmonic]
    # Lomb's shift in time makes the sine and the cosine orthogonal.
    shifted, unevenness = sums * np.exp(-0.5j * np.angle(doubled)), np.abs(doubled)
    power = shifted.real**2 / (n + unevenness) + shifted.imag**2 / np.maximum(n - unevenness, 1e-3 * n)
    return Periodogram(window_s / harmonic, np.sqrt(4 * power / n))
