"""Whether a solution deserves trust."""

import numpy as np

from estimation.arrays import Floats
from estimation.session.analysis import Analysis
from estimation.session.solution import Residuals


def weighted_rms(values: Floats, sigma: Floats) -> float:
    return float(np.sqrt(np.average(values**2, weights=sigma**-2)))


def reasons_for_doubt(analysis: Analysis, residuals: Residuals) -> tuple[str, ...]:
    return ()
