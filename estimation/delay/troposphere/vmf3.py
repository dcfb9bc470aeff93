"""The coefficients b and c of the Vienna Mapping Function 3, which GPT3 shares (Landskron and Böhm 2018)."""

import math
from functools import cache

import numpy as np

from estimation.arrays import Floats
from estimation.delay.troposphere.gpt3 import seasonal_terms
from estimation.delay.troposphere.vmf3_table import TABLE, UNITS

_DEGREE = 12


@cache
def _table() -> Floats:
    return np.asarray(np.array(TABLE.split(), dtype=float).reshape(-1, 4, 5) * np.array(UNITS)[:, None])


def vmf3_coefficients(latitude_rad: float, longitude_rad: float, epoch: np.datetime64) -> Floats:
    """Hydrostatic b and c, then wet b and c."""
    return np.asarray(_harmonics(latitude_rad, longitude_rad) @ (_table() @ seasonal_terms(epoch)))


def _harmonics(latitude_rad: float, longitude_rad: float) -> Floats:
    """Fully normalised surface harmonics, in the table's order."""
    sine, cosine = math.sin(latitude_rad), math.cos(latitude_rad)
    legendre = {(0, 0): 1.0}
    harmonics = []
    for n in range(_DEGREE + 1):
        if n:
            legendre[n, n] = (2 * n - 1) * cosine * legendre[n - 1, n - 1]
        for m in range(n):
            earlier = legendre.get((n - 2, m), 0.0)
            legendre[n, m] = ((2 * n - 1) * sine * legendre[n - 1, m] - (n + m - 1) * earlier) / (n - m)
        harmonics.append(math.sqrt(2 * n + 1) * legendre[n, 0])
        for m in range(1, n + 1):
            size = math.sqrt(2 * (2 * n + 1) / math.perm(n + m, 2 * m)) * legendre[n, m]
            harmonics += [size * math.cos(m * longitude_rad), size * math.sin(m * longitude_rad)]
    return np.array(harmonics)
