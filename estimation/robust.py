"""A standard deviation that outliers do not inflate."""

import numpy as np

from estimation.arrays import Floats

SIGMA_PER_MEDIAN = 1.4826
"""A normal distribution's sigma over the median size of its values."""


def robust_sigma(errors: Floats) -> Floats:
    """About zero, along the first axis."""
    return np.asarray(SIGMA_PER_MEDIAN * np.median(np.abs(errors), axis=0))
