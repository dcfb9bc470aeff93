"""A priori positions as a heavy-tailed prior: most stations are near them, and a few are anywhere."""

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.analysis import Analysis

_DEGREES_OF_FREEDOM = 3.0
"""Of Student's t. It is the heaviest tail that still has a variance."""
MOST_STEPS = 25
"""Of reweighting, which about halves the remaining error each time."""
_MOST_STARTS = 8
"""Enough that one of so many stations is sound."""


class PositionPrior:
    """Student's t in up, east and north. Shifts from the a priori are (..., stations, 3), in XYZ."""

    def __init__(self, analysis: Analysis, stations: Ints) -> None:
        apriori = analysis.delays.apriori
        axes = up_east_north(apriori.station_position_m[stations])
        self._whitening = axes / apriori.station_sigma_m[stations, :, None]

    def normalised(self, shift_m: Floats) -> Floats:
        """Up, east and north, in the prior's sigmas."""
        return np.asarray((self._whitening @ shift_m[..., None])[..., 0])

    def weights(self, shift_m: Floats, covariance_m2: Floats | None = None) -> Floats:
        """(..., stations, 3, 3), in 1/m²: of the normal distribution that pulls as hard at these shifts.

        With their covariances (stations, 3, 3), the expected squares count, as in variational Bayes.
        """
        squares = self.normalised(shift_m) ** 2
        if covariance_m2 is not None:
            squares += np.vecdot(self._whitening @ covariance_m2, self._whitening)
        factor = (_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + squares)
        return np.asarray(self._whitening.swapaxes(1, 2) @ (factor[..., None] * self._whitening))

    def translations_m(self, shift_m: Floats, counted: Bools) -> Floats:
        """(sets, 3): the likeliest common part of the shifts, for each of some sets (sets, stations).

        The likelihood has several maxima, so the search starts from several stations' shifts.
        """
        found_m = np.tile(shift_m[:_MOST_STARTS], (len(counted), 1, 1))
        counts = counted[:, None, :, None]
        for _ in range(MOST_STEPS):
            weights = self.weights(shift_m - found_m[:, :, None]) * counts[..., None]
            pull = (weights @ shift_m[..., None]).sum(axis=2)
            found_m = np.linalg.solve(weights.sum(axis=2), pull)[..., 0]
        misfit = np.log1p(self.normalised(shift_m - found_m[:, :, None]) ** 2 / _DEGREES_OF_FREEDOM) * counts
        return np.asarray(found_m[np.arange(len(counted)), misfit.sum(axis=(2, 3)).argmin(axis=1)])
