"""Ocean tide loading, with the eleven main tides spread over 342 by HARDISP; IERS (2010), section 7.1.2."""

from functools import cache

import numpy as np
from pyhardisp import core as hardisp

from estimation.arrays import Floats
from estimation.delay.interpolation import natural_spline
from estimation.formats.catalogues.blq import OceanLoading

# Of τ, s, h, p, N′ and pₛ.
_CYCLES_PER_DAY = np.array([0.966136808, 0.036601101, 0.002737909, 0.000309455, 0.000147094, 0.000000131])
# Doodson and Warburg's convention (Table 6.6), for the long-period, diurnal and semi-diurnal bands.
_BAND_PHASE_RAD = np.radians([180.0, 90.0, 0.0])


@cache
def _spreading() -> Floats:
    """(342, 11): each tide's amplitude from the main ones', by interpolating their admittance in frequency.

    The interpolation, by a spline in each band and by lines among the three long-period tides, is linear
    in its input, so one matrix serves every station.
    """
    tides, main_tides = np.asarray(hardisp.IDD), np.asarray(hardisp.HardispComputer.IDT, dtype=int)
    frequency = tides @ _CYCLES_PER_DAY
    main = np.array([np.flatnonzero((tides == tide).all(axis=1))[0] for tide in main_tides])
    matrix = np.zeros((len(tides), len(main)))
    for column, tide in enumerate(main):
        in_band = tides[:, 0] == tides[tide, 0]
        nodes = main[in_band[main]]
        nodes = nodes[np.argsort(frequency[nodes])]
        unit = (nodes == tide) / abs(hardisp.TAMP[tide])
        admittance = natural_spline(frequency[nodes], unit[:, None], frequency[in_band])[:, 0]
        if len(nodes) < 4:
            admittance = np.interp(frequency[in_band], frequency[nodes], unit)
        matrix[in_band, column] = hardisp.TAMP[in_band] * admittance
    return matrix


def main_tide_phasors(doodson_rad: Floats) -> Floats:
    """(epochs, 2, 11): each main tide of unit amplitude with its minor ones, as real and imaginary parts."""
    phase_rad = doodson_rad @ hardisp.IDD.T + _BAND_PHASE_RAD[hardisp.IDD[:, 0]]
    return np.stack([np.cos(phase_rad) @ _spreading(), np.sin(phase_rad) @ _spreading()], axis=1)


def ocean_loading_m(loading: OceanLoading, phasors: Floats) -> Floats:
    """(epochs, 3) up, east and north; eq. 7.16."""
    amplitude_m, lag_rad = loading.amplitude_m * [[1], [-1], [-1]], np.radians(loading.phase_lag_deg)
    return np.asarray(
        phasors[:, 0] @ (amplitude_m * np.cos(lag_rad)).T + phasors[:, 1] @ (amplitude_m * np.sin(lag_rad)).T
    )
