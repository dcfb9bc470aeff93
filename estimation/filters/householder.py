"""Information arrays [R | z], which stand for R · x = z + unit noise, and Householder steps on them."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from estimation.arrays import Floats
from estimation.errors import InputError

_BLOCK = 16


def absorb(triangle: Floats, rows: Floats) -> Floats:
    """The data update: the square upper triangle that says what `triangle` and `rows` say together."""
    if not rows.size:
        return triangle
    return np.asarray(lapack.dtpqrt(0, min(_BLOCK, len(triangle)), triangle, rows)[0])


def triangularise(rows: Floats, n_columns: int) -> tuple[Floats, Floats]:
    """`n_columns` rows that begin with an upper triangle, and the other rows, without those columns."""
    if not n_columns:
        return rows[:0], rows
    # Heavy rows go first, or they would wipe out the light ones (Powell and Reid 1969).
    ordered = np.zeros((max(len(rows), n_columns), rows.shape[1]), order="F")
    ordered[: len(rows)] = rows[np.argsort(-np.abs(rows[:, :n_columns]).max(axis=1))]
    reflectors, block, _ = lapack.dgeqrt(min(2 * _BLOCK, n_columns), ordered[:, :n_columns])
    rest = lapack.dgemqrt(reflectors, block, ordered[:, n_columns:], trans="T", overwrite_c=True)[0]
    return np.hstack([np.triu(reflectors[:n_columns]), rest[:n_columns]]), rest[n_columns:]


def eliminate(pivots: Floats, pivot_rest: Floats, columns: Floats, rest: Floats) -> Floats:
    """Zero `columns` in [pivots | pivot_rest] over [columns | rest], where `pivots` is an upper triangle.

    The C-ordered `pivot_rest` and `rest` change in place. Returns the new pivots.
    """
    triangle, reflectors, block, _ = lapack.dtpqrt(0, min(_BLOCK, len(pivots)), pivots, columns)
    lapack.dtpmqrt(0, reflectors, block, pivot_rest.T, rest.T, side="R", overwrite_a=True, overwrite_b=True)
    return np.asarray(triangle)


def square_root(matrix: Floats, vector: Floats, tolerance: float = -1.0) -> Floats:
    """[R | z] of normal equations that may be singular, with as many rows as their rank.

    `tolerance` is the share of a parameter's information that counts as none; LAPACK's by default.
    """
    diagonal = matrix.diagonal()
    if not diagonal.any():
        return np.zeros((0, len(matrix) + 1))
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1))
    factor, pivot, rank, _ = lapack.dpstrf(matrix / np.outer(scale, scale), tol=tolerance)
    order, upper = pivot - 1, np.triu(factor[:rank])
    rows = np.empty((rank, len(matrix) + 1))
    rows[:, order] = upper * scale[order]
    rows[:, -1] = solve_triangular(upper[:, :rank], (vector / scale)[order[:rank]], trans="T")
    return rows


def inverted(triangle: Floats) -> Floats:
    """R⁻¹, which is a root of the covariance."""
    if not len(triangle):
        return triangle
    inverse, failed = lapack.dtrtri(triangle)
    lost = np.abs(triangle.diagonal()) < np.finfo(float).eps * np.abs(triangle).max(axis=0)
    if failed or lost.any() or not np.isfinite(inverse).all():
        raise InputError("The observations do not determine the parameters: the information is singular.")
    return np.asarray(inverse)


def solution(triangle: Floats) -> tuple[Floats, Floats]:
    """The parameters of a square array [R z; 0 e], and a root of their covariance."""
    root = inverted(triangle[:-1, :-1])
    return (solve_triangular(triangle[:-1, :-1], triangle[:-1, -1]) if len(root) else np.zeros(0)), root
