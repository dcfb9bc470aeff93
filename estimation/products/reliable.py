"""The constants of a solution without those that must not be used."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.findings import EOP
from estimation.session.solution import Constants, Solution

_RIDGE = 1e-12
"""Relative to the diagonal. It only makes a parameter that the data leave free invertible."""


def reliable_constants(solution: Solution) -> Constants:
    """The others are reduced, not fixed: the estimates and the covariance of the rest stay as they are."""
    constants, unreliable = solution.constants, solution.unreliable
    sources = ("ra", "dec")
    kept = np.array(
        [p.kind in sources or (p.owner or EOP) not in unreliable for p in constants.parameters], dtype=bool
    )
    kept &= not solution.poor_because
    if kept.all():
        return constants
    normal, constraints, own = constants.normal_matrix, constants.constraint_matrix, np.ix_(~kept, ~kept)
    # A station of the datum shares its constraints with the others, and they do not belong in the normals.
    held = 0 if constraints[np.ix_(kept, ~kept)].any() else constraints[own]
    gain = _gain(normal, normal[own] + held, kept)
    total_gain = _gain(normal + constraints, (normal + constraints)[own], kept)
    reduced = _reduced(normal, gain, kept)
    rest = constants.normal_vector[~kept]
    return replace(
        constants,
        parameters=tuple(p for p, keep in zip(constants.parameters, kept, strict=True) if keep),
        correction=constants.correction[kept],
        covariance=constants.covariance[np.ix_(kept, kept)],
        normal_matrix=reduced,
        normal_vector=constants.normal_vector[kept] - gain @ rest,
        constraint_matrix=(
            constraints[np.ix_(kept, kept)]
            if np.ndim(held)
            else _reduced(normal + constraints, total_gain, kept) - reduced
        ),
        square_sum=constants.square_sum - float(rest @ _solved(normal[own] + held, rest)),
        loading_vectors={name: v[kept] - gain @ v[~kept] for name, v in constants.loading_vectors.items()},
    )


def _solved(matrix: Floats, right: Floats) -> Floats:
    ridge = np.diag(_RIDGE * matrix.diagonal() + np.finfo(float).tiny)
    return np.asarray(np.linalg.solve(matrix + ridge, right), dtype=float)


def _gain(matrix: Floats, own: Floats, kept: Bools) -> Floats:
    return _solved(own, matrix[np.ix_(~kept, kept)]).T


def _reduced(matrix: Floats, gain: Floats, kept: Bools) -> Floats:
    reduced = matrix[np.ix_(kept, kept)] - gain @ matrix[np.ix_(~kept, kept)]
    return (reduced + reduced.T) / 2
