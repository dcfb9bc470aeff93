"""What the two Kalman smoothers share: their input, their result, and the solution for the constants.

Both filter only the states. The constants' design columns pass through the same gains as the observations
(de Jong's augmented filter), and their innovations give their normal equations. The backward pass is the
disturbance smoother, which inverts nothing. With C the covariance of all observations y, it yields

    error = C⁻¹ (y − fitted constants)        error_variance = its covariance

from which the smoothed position is y − R · error, with covariance R − R · error_variance · R, where R is the
observations' own covariance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from estimation.arrays import Floats
from estimation.frames.observations import Observations, block_diagonal, diagonal_blocks


@dataclass(frozen=True)
class Measurements:
    """The observations as the smoother is to take them."""

    observations: Observations
    value_mm: Floats
    added_mm2: Floats
    """(rows, 3, 3): added to each row's own covariance."""
    correlated: bool
    """Whether to use the covariances between the stations of a session."""
    transformation_sigma_mm: Floats | None
    """(sessions, 6): each session's translations and rotations are white noise of this size."""

    @property
    def are_independent(self) -> bool:
        return not self.correlated and self.transformation_sigma_mm is None

    @cached_property
    def own_covariance(self) -> Floats:
        return self.observations.covariance_mm2 + self.added_mm2

    def session_covariance(self, index: int) -> Floats:
        shift = None if self.transformation_sigma_mm is None else self.transformation_sigma_mm[index]
        rows = self.observations.session_rows[index]
        formal = self.observations.sessions[index].covariance_mm2
        return session_covariance(
            formal, self.correlated, self.added_mm2[rows], self.observations.helmert[rows], shift
        )


def session_covariance(
    formal_mm2: Floats, correlated: bool, added_mm2: Floats, helmert: Floats, shift_sigma_mm: Floats | None
) -> Floats:
    """A transformation that no other session shares is estimated by making it part of the covariance."""
    own = formal_mm2 if correlated else block_diagonal(diagonal_blocks(formal_mm2))
    covariance = own + block_diagonal(added_mm2)
    if shift_sigma_mm is not None:
        shift = helmert.reshape(-1, 6) * shift_sigma_mm
        covariance += shift @ shift.T
    return covariance


@dataclass(frozen=True)
class Constants:
    value: Floats
    """Flattened."""
    covariance_root: Floats
    """The covariance is this times its transpose."""

    @property
    def combination(self) -> Floats:
        """Takes a row of [design columns, observation] to the residual."""
        return np.append(-self.value, 1.0)


@dataclass(frozen=True)
class Smoothed:
    """Arrays have a row for each observation, up to the last three."""

    position_mm: Floats
    covariance_mm2: Floats
    error: Floats
    error_variance: Floats
    """(rows, 3, 3)."""
    state_step: Floats
    """(rows, states): the process noise that came in since the station's row before."""
    constants: Constants
    last_columns: Floats
    """(stations × states, constants + 1): each station's last filtered state, for each design column."""
    last_covariance: Floats
    """Of those states, were the constants known."""


def solve_constants(normal: Floats, prior_sigma: Floats) -> Constants:
    """`normal` holds the products of the whitened columns, the observations' being the last."""
    matrix = normal[:-1, :-1] + np.diag(np.repeat(prior_sigma, 3) ** -2.0)
    root = solve_triangular(cholesky(matrix), np.eye(len(matrix)))
    return Constants(root @ (root.T @ normal[:-1, -1]), root)
