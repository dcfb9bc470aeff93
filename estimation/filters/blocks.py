"""Stacks of small matrices, and the block-diagonal matrices that they stand for."""

import numpy as np

from estimation.arrays import Floats


def diagonal_blocks(matrix: Floats, size: int = 3) -> Floats:
    """(blocks, size, size)"""
    each = np.arange(len(matrix) // size)
    return matrix.reshape(len(each), size, len(each), size)[each, :, each, :]


def block_diagonal(blocks: Floats) -> Floats:
    """The inverse of `diagonal_blocks`."""
    count, size, _ = blocks.shape
    matrix = np.zeros((count, size, count, size))
    matrix[np.arange(count), :, np.arange(count), :] = blocks
    return matrix.reshape(count * size, count * size)


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its own vector."""
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))
