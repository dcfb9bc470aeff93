"""The coefficients b and c of the Vienna Mapping Function 1 (Böhm et al. 2006)."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.troposphere.niell import winter


def vmf1_coefficients(latitude_rad: float, epoch: np.datetime64) -> Floats:
    """Hydrostatic b and c, then wet b and c."""
    offset, amplitude = (0.002, 0.007) if latitude_rad < 0 else (0.001, 0.005)
    seasonal = (winter(latitude_rad, epoch) + 1) * amplitude / 2 + offset
    return np.array([0.0029, 0.062 + seasonal * (1 - np.cos(latitude_rad)), 0.00146, 0.04391])
