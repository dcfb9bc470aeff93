"""A problem of many members, each with a few states of its own, of which a row observes the first three.

    observed = state[:3] + Σ coefficient · constant + noise
    state    = transition · the member's previous state + process noise, starting from zero

Each constant is a vector of three. `smoother.smooth` can solve this too, and the tests hold the two kernels,
`many` and `many_correlated`, to it. They are quicker since a member moves only when it is observed, and since
a row picks its states, and needs no design matrix.

Both are the augmented filter of `forward` and the disturbance smoother of `backward`. With C the covariance
of all observations y, and R that of their own noise, they yield

    error = C⁻¹ (y − fitted constants)        error_variance = its covariance

from which the smoothed signal is y − R · error, with covariance R − R · error_variance · R.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from estimation.arrays import Floats, Ints
from estimation.filters.problem import NormalEquations


@dataclass(frozen=True)
class Members:
    """Arrays have a row for each observation, in order of time."""

    member: Ints
    """Numbered from 0, with none left out."""
    constant: Ints
    """(rows, terms): which constants a row depends on."""
    coefficient: Floats
    prior_sigma: Floats
    """(constants,)"""
    transition: Floats
    """(rows, states, states), from the member's row before. With three states it must be the identity."""
    process_noise: Floats

    @property
    def n_states(self) -> int:
        return int(self.transition.shape[-1])

    @cached_property
    def rows_by_member(self) -> list[Ints]:
        return np.split(np.argsort(self.member, kind="stable"), np.cumsum(np.bincount(self.member))[:-1])

    @cached_property
    def design(self) -> sparse.csr_array:
        """(3 × rows, 3 × constants)."""
        return design_matrix(self.constant, self.coefficient, len(self.prior_sigma))

    def solve_constants(self, normal: NormalEquations) -> "Constants":
        return Constants(*normal.solve(np.diag(np.repeat(self.prior_sigma, 3) ** -2.0)))


def design_matrix(constant: Ints, coefficient: Floats, n_constants: int) -> sparse.csr_array:
    row = np.repeat(np.arange(len(constant)), constant.shape[1])
    scalar = sparse.csr_array((coefficient.ravel(), (row, constant.ravel())), (len(constant), n_constants))
    return sparse.csr_array(sparse.kron(scalar, sparse.eye_array(3), format="csr"))


@dataclass(frozen=True)
class Constants:
    value: Floats
    """Flattened."""
    covariance_root: Floats
    """Upper triangular. The covariance is this times its transpose."""

    @property
    def combination(self) -> Floats:
        """Takes a row of [design columns, observation] to the residual."""
        return np.append(-self.value, 1.0)


@dataclass(frozen=True)
class Smoothed:
    """Arrays have a row for each observation, up to the last three."""

    signal: Floats
    """The observation without its noise."""
    covariance: Floats
    error: Floats
    error_variance: Floats
    """(rows, 3, 3)."""
    state_step: Floats
    """(rows, states): the process noise that came in since the member's row before."""
    constants: Constants
    last_columns: Floats
    """(members × states, constants + 1): each member's last filtered state, for each design column."""
    last_covariance: Floats
    """Of those states, were the constants known."""
