"""Diurnal and semi-diurnal terms in Earth orientation: ocean tides, and libration."""

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.time_scales import delaunay_arguments_rad
from estimation.formats.catalogues.subdaily_eop import EopTides

# IERS (2010), Tables 5.1a (diurnal terms) and 5.1b.
# Multipliers; then sine and cosine for xp, yp (µas) and UT1 (µs).
_LIBRATION = np.array(
    [
        [1, -1, 0, -2, 0, -1, -0.4, 0.3, -0.3, -0.4, 0, 0],
        [1, -1, 0, -2, 0, -2, -2.3, 1.3, -1.3, -2.3, 0, 0],
        [1, 1, 0, -2, -2, -2, -0.4, 0.3, -0.3, -0.4, 0, 0],
        [1, 0, 0, -2, 0, -1, -2.1, 1.2, -1.2, -2.1, 0, 0],
        [1, 0, 0, -2, 0, -2, -11.4, 6.5, -6.5, -11.4, 0, 0],
        [1, -1, 0, 0, 0, 0, 0.8, -0.5, 0.5, 0.8, 0, 0],
        [1, 0, 0, -2, 2, -2, -4.8, 2.7, -2.7, -4.8, 0, 0],
        [1, 0, 0, 0, 0, 0, 14.3, -8.2, 8.2, 14.3, 0, 0],
        [1, 0, 0, 0, 0, -1, 1.9, -1.1, 1.1, 1.9, 0, 0],
        [1, 1, 0, 0, 0, 0, 0.8, -0.4, 0.4, 0.8, 0, 0],
        [2, -2, 0, -2, 0, -2, 0, 0, 0, 0, 0.05, -0.03],
        [2, 0, 0, -2, -2, -2, 0, 0, 0, 0, 0.06, -0.03],
        [2, -1, 0, -2, 0, -2, 0, 0, 0, 0, 0.35, -0.20],
        [2, 1, 0, -2, -2, -2, 0, 0, 0, 0, 0.07, -0.04],
        [2, 0, 0, -2, 0, -1, 0, 0, 0, 0, -0.07, 0.04],
        [2, 0, 0, -2, 0, -2, 0, 0, 0, 0, 1.75, -1.01],
        [2, 1, 0, -2, 0, -2, 0, 0, 0, 0, -0.05, 0.03],
        [2, 0, -1, -2, 2, -2, 0, 0, 0, 0, 0.04, -0.03],
        [2, 0, 0, -2, 2, -2, 0, 0, 0, 0, 0.76, -0.44],
        [2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.21, -0.12],
        [2, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0.06, -0.04],
    ]
)
LIBRATION = EopTides(_LIBRATION[:, :6], _LIBRATION[:, 6:].reshape(-1, 3, 2))


def tidal_eop(tides: EopTides, epoch: Epochs) -> Floats:
    """(epochs, 3): xp, yp (mas) and UT1 (ms); IERS (2010), sections 5.5.1 and 5.5.3."""
    argument = delaunay_arguments_rad(epoch) @ tides.multipliers.T
    micro = np.sin(argument) @ tides.amplitude[..., 0] + np.cos(argument) @ tides.amplitude[..., 1]
    return np.asarray(micro / 1000)
