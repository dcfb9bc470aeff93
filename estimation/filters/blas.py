"""Matrix products that NumPy and SciPy lack. Targets are C-ordered and not empty."""

import numpy as np
from scipy.linalg.blas import dgemm, dtrmm
from scipy.sparse import csr_array, diags_array

from estimation.arrays import Floats, Ints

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


def packed(matrix: csr_array) -> tuple[Ints, Floats]:
    """The columns that hold anything, and the matrix of those alone."""
    held = np.zeros(matrix.shape[1], dtype=bool)
    held[matrix.indices] = True
    columns, place = np.flatnonzero(held), np.cumsum(held, dtype=matrix.indices.dtype) - 1
    narrow = csr_array((matrix.data, place[matrix.indices], matrix.indptr), (matrix.shape[0], len(columns)))
    return columns, narrow.toarray()


def add_at(target: Floats, places: Ints, square: Floats) -> None:
    """target[places, places] += square, several times as fast as by indexing."""
    np.add.at(target.reshape(-1), (places[:, None] * len(target) + places).ravel(), square.ravel())


def sparse_gram(matrix: csr_array, scale: Floats) -> Floats:
    """The products of the columns, dense, with each row times its scale."""
    is_full = np.bincount(matrix.indices, minlength=matrix.shape[1]) > _DENSE_SHARE * len(scale)
    if is_full.all():
        return _gram_of_full(matrix, scale)
    full, thin = np.flatnonzero(is_full), np.flatnonzero(~is_full)
    full_part = matrix[:, full]
    weighted = csr_array(matrix[:, thin].T @ diags_array(scale**2))
    gram = np.empty((len(is_full),) * 2)
    gram[thin] = (weighted @ matrix).toarray()
    gram[np.ix_(full, thin)] = gram[np.ix_(thin, full)].T
    gram[np.ix_(full, full)] = _gram_of_full(full_part, scale)
    return gram


def _gram_of_full(matrix: csr_array, scale: Floats) -> Floats:
    gram, rows = np.zeros((matrix.shape[1],) * 2), np.flatnonzero(scale)
    for first in range(0, len(rows), _CHUNK_ROWS):
        some = rows[first : first + _CHUNK_ROWS]
        chunk = matrix[some]
        chunk.data *= np.repeat(scale[some], np.diff(chunk.indptr))
        dense = chunk.toarray()
        gram += dense.T @ dense
    return gram
