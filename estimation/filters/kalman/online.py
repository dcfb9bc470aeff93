"""One step of the Kalman filter: predict, look at the innovations, update.

With n states and m observations:

    moments     (n, n + columns)   [P | a]: the covariance, and the state that each column of values gives
    design      (m, n)             H
    noise       (m, m)             R
    whitener    (m, m)             L⁻¹, where L · Lᵀ = H P Hᵀ + R is the covariance of the innovations
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dpotrf, dtrtri

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.filters.blas import add_inner, add_outer, add_product
from estimation.filters.dynamics import Dynamics, propagate


def update(moments: Floats, design: Floats, rows: Floats, noise: Floats) -> Floats:
    """Take in observations and return the whitener. All but `design` are C-ordered, and change in place.

    `rows` turns from [0 | −values] into [W | −v] = L⁻¹ (H · moments + rows); v are whitened innovations.
    """
    size = design.shape[1]
    add_product(rows, design, moments)
    add_outer(noise, design, rows[:, :size])
    return correct(moments, rows, noise)


def correct(moments: Floats, rows: Floats, covariance: Floats) -> Floats:
    """The rest of `update`, given H · moments + [0 | −values] and the innovations' covariance."""
    factor, failed = dpotrf(covariance.T, 0, 1, 1)
    if failed:
        raise InputError(
            "The filter lost its precision: the noise settings span too many orders of magnitude."
        )
    inverse: Floats = dtrtri(factor, 0, 0, 1)[0]
    dtrmm(1.0, inverse, rows.T, 1, 0, 0, 0, 1)
    add_inner(moments, rows[:, : len(moments)], rows, -1.0)
    return inverse.T


@dataclass(frozen=True)
class Innovations:
    """Observed less predicted, and its covariance."""

    value: Floats
    covariance: Floats

    @property
    def chi_square(self) -> float:
        return float(self.value @ np.linalg.solve(self.covariance, self.value))


@dataclass(frozen=True)
class OnlineFilter:
    """A filter for observations that come one epoch at a time. It changes its `moments` in place.

    Observations have the noise `variance` (m,) or (m, m), and may share more, with the root `shared`.
    """

    moments: Floats

    @classmethod
    def starting(cls, covariance: Floats, mean: Floats | float = 0.0) -> Self:
        moments = np.empty((len(covariance), len(covariance) + 1))
        moments[:, :-1], moments[:, -1] = covariance, mean
        return cls(moments)

    @property
    def mean(self) -> Floats:
        """A view, which a closed loop sets to zero once it has fed it back."""
        return self.moments[:, -1]

    @property
    def covariance(self) -> Floats:
        return self.moments[:, :-1]

    def predict(self, dynamics: Dynamics, epoch: int) -> None:
        dynamics.predict(epoch, self.moments)

    def propagate(self, transition: Floats, noise: Floats) -> None:
        propagate(self.moments, transition, noise)

    def propagate_part(self, states: slice, transition: Floats, noise: Floats) -> None:
        """Move some states on, and leave the others where they are."""
        self.moments[states] = transition @ self.moments[states]
        self.moments[:, states] = self.moments[:, states] @ transition.T
        self.moments[states, states] += noise

    def innovations(
        self, design: Floats, value: Floats, variance: Floats, shared: Floats | None = None
    ) -> Innovations:
        """What `update` would take in. Nothing changes, so a caller can leave out what does not fit."""
        predicted = design @ self.covariance @ design.T
        return Innovations(value - design @ self.mean, predicted + _noise(variance, shared))

    def update(self, design: Floats, value: Floats, variance: Floats, shared: Floats | None = None) -> None:
        if len(value):
            rows = np.zeros((len(value), self.moments.shape[1]))
            rows[:, -1] = -value
            update(self.moments, design, rows, _noise(variance, shared))


def _noise(variance: Floats, shared: Floats | None) -> Floats:
    own = np.array(np.diag(variance) if variance.ndim == 1 else variance, dtype=float, order="C")
    return own if shared is None else own + shared @ shared.T
