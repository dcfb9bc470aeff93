"""Scatter that allows for its degrees of freedom, and is withheld where there are too few."""

import math

FEWEST_DEGREES_OF_FREEDOM = 3
"""For any scatter. With 3, one in thirty still comes out below 0.3 of the truth; with 1, one in four does."""


def scatter_factor(n_values: int, n_fitted: int) -> float:
    """Takes the RMS of a fit's residuals to an estimate of the values' scatter. NaN if too few are left."""
    freedom = n_values - n_fitted
    return math.sqrt(n_values / freedom) if freedom >= FEWEST_DEGREES_OF_FREEDOM else math.nan
