"""Products of vectors that stand along the last axis."""

import numpy as np

from estimation.arrays import Floats


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def length(vector: Floats) -> Floats:
    return np.sqrt(dot(vector, vector))


def turned(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray(np.einsum("...ij,...j->...i", matrix, vector))


def turned_back(matrix: Floats, vector: Floats) -> Floats:
    """By the transpose."""
    return np.asarray(np.einsum("...ji,...j->...i", matrix, vector))
