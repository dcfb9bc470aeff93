"""A linear estimation problem, and its answer. Every estimator takes the one and returns the other.

value = state_design · processes(time) + constant_design · constants + shared_design · shared + noise
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from estimation.arrays import Bools, Floats, Ints
from estimation.errors import InputError
from estimation.filters.dynamics import Coupled, Dynamics, dynamics_of
from estimation.filters.processes import Constant, Process


@dataclass(frozen=True)
class Problem:
    """One row per observation, in any order. Rows of equal time make an epoch."""

    time: Floats
    value: Floats
    variance: Floats
    """Of each row's own noise."""
    used: Bools
    """Other rows get a residual and have no influence."""
    processes: tuple[Process, ...]
    state_design: csr_array
    """(rows, processes)"""
    constant_design: csr_array
    """(rows, constants)"""
    constraints: Floats
    """(constants, constants): a priori information that the constants are zero, the datum included."""
    shared_design: csr_array
    """(rows, any): the effect of noises of unit variance that the rows of an epoch share."""
    jumps: Mapping[int, Floats] = field(default_factory=dict)
    """Extra process noise F · Fᵀ in the step into an epoch (not the first), as F (states, any)."""
    coupled: Coupled | None = None
    """In place of `processes`: states that move together, one for each column of `state_design`."""
    ends: Ints | None = None
    """(leading rows, 2): for rows that are differences, the two places that each joins, as small numbers.

    It lets the Kalman filter take an epoch's rows as one for each place.
    """
    closure: float = 1e-11
    """How far the states' design may fail to close around such places, against its size, and be taken so."""

    @property
    def n_states(self) -> int:
        """Those that the rows see and the estimate gives. The dynamics may have more."""
        return int(self.state_design.shape[1])

    def dynamics(self) -> Dynamics:
        # An idle state keeps the arrays from being empty, which BLAS refuses.
        return self.coupled or dynamics_of(self.processes or (Constant(1.0),), self.epochs)

    @cached_property
    def epochs(self) -> Floats:
        return np.unique(self.time)

    @cached_property
    def epoch_index(self) -> Ints:
        return np.searchsorted(self.epochs, self.time)

    def used_rows_by_epoch(self) -> tuple[Ints, Ints]:
        """The used rows in order of time, and where in that list each epoch begins, and the last one ends."""
        rows = np.flatnonzero(self.used)
        rows = rows[np.argsort(self.epoch_index[rows], kind="stable")]
        return rows, np.searchsorted(self.epoch_index[rows], np.arange(len(self.epochs) + 1))

    def residual(self, state: Floats, constant: Floats) -> Floats:
        """Observed minus modelled for every row. Shared noise stays in."""
        design = self.state_design
        row = np.repeat(np.arange(len(self.value)), np.diff(design.indptr))
        terms = design.data * state[self.epoch_index[row], design.indices]
        return np.asarray(
            self.value - self.constant_design @ constant - np.bincount(row, terms, len(self.value))
        )


@dataclass(frozen=True)
class NormalEquations:
    """Of the constants alone, with the processes reduced and no constraint or datum applied."""

    matrix: Floats
    vector: Floats
    square_sum: float

    @classmethod
    def of_gram(cls, gram: Floats) -> "NormalEquations":
        """From the products of whitened columns, the observations' being the last."""
        return cls(gram[:-1, :-1], gram[:-1, -1], float(gram[-1, -1]))

    def solve(self, constraints: Floats) -> tuple[Floats, Floats]:
        """The constants, and an upper triangular root G of their covariance G · Gᵀ."""
        root = inverse_root(self.matrix + constraints)
        return root @ (self.vector @ root), root

    def reduced(self, kept: Bools, sigma: Floats) -> "NormalEquations":
        """With the other constants eliminated, each under its a priori sigma."""
        root = inverse_root(self.matrix[np.ix_(~kept, ~kept)] + np.diag(sigma[~kept] ** -2))
        matrix, vector = root.T @ self.matrix[np.ix_(~kept, kept)], root.T @ self.vector[~kept]
        return NormalEquations(
            self.matrix[np.ix_(kept, kept)] - matrix.T @ matrix,
            self.vector[kept] - matrix.T @ vector,
            float(self.square_sum - vector @ vector),
        )


@dataclass(frozen=True)
class Estimate:
    state: Floats
    """(epochs, processes), at `Problem.epochs`."""
    state_sigma: Floats
    constant: Floats
    covariance: Floats
    normal: NormalEquations
    residual: Floats

    @property
    def chi_square(self) -> float:
        """The minimised sum over observations, process noise and constraints."""
        return float(self.normal.square_sum - self.normal.vector @ self.constant)


def inverse_root(matrix: Floats) -> Floats:
    """Upper triangular G with G · Gᵀ = matrix⁻¹."""
    if not len(matrix):
        return matrix
    factor, failed = lapack.dpotrf(matrix)
    if failed or not np.isfinite(factor.diagonal()).all():
        raise InputError(
            "The observations do not determine the parameters: the normal equations are singular."
        )
    return np.asarray(lapack.dtrtri(factor, overwrite_c=True)[0])
