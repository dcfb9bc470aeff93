"""Matrix products that NumPy and SciPy lack. Targets are C-ordered and not empty."""

import numpy as np
from scipy.linalg.blas import dgemm, dtrmm
from scipy.sparse import csr_array

from estimation.arrays import Floats

_DENSE_SHARE = 0.04
"""A column with more of its entries filled is multiplied faster as a dense one."""
_CHUNK_ROWS = 1024
"""Made dense at a time, so that they stay in the processor's cache."""


def add_product(target: Floats, left: Floats, right: Floats, scale: float = 1.0) -> None:
    """target += scale · left · right"""
    dgemm(scale, right.T, left.T, 1.0, target.T, 0, 0, 1)


def add_inner(target: Floats, left: Floats, right: Floats, scale: float = 1.0) -> None:
    """target += scale · leftᵀ · right"""
    dgemm(scale, right.T, left.T, 1.0, target.T, 0, 1, 1)


def add_outer(target: Floats, left: Floats, right: Floats, scale: float = 1.0) -> None:
    """target += scale · left · rightᵀ"""
    dgemm(scale, right.T, left.T, 1.0, target.T, 1, 0, 1)


def times_upper(rows: Floats, upper: Floats, scale: float = 1.0) -> Floats:
    """scale · rows · upper, for an upper triangle. C-ordered `rows` are overwritten."""
    return np.asarray(dtrmm(scale, upper.T, rows.T, lower=1, overwrite_b=1).T) if rows.size else rows


def sparse_gram(matrix: csr_array) -> Floats:
    """matrixᵀ · matrix, dense."""
    n_rows, width = matrix.shape
    is_full = np.bincount(matrix.indices, minlength=width) > _DENSE_SHARE * n_rows
    full, thin = np.flatnonzero(is_full), np.flatnonzero(~is_full)
    full_part, thin_part = (matrix[:, full], matrix[:, thin]) if len(thin) else (matrix, matrix[:, :0])
    square, cross = np.zeros((len(full), len(full))), np.zeros((len(thin), len(full)))
    for first in range(0, n_rows, _CHUNK_ROWS):
        chunk = full_part[first : first + _CHUNK_ROWS].toarray()
        square += chunk.T @ chunk
        cross += thin_part[first : first + _CHUNK_ROWS].T @ chunk
    order = np.argsort(np.concatenate([full, thin]))
    gram = np.block([[square, cross.T], [cross, (thin_part.T @ thin_part).toarray()]])
    return np.asarray(gram[np.ix_(order, order)])
