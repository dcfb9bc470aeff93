"""A positive definite matrix in which each block of unknowns meets only the blocks beside it."""

from collections.abc import Sequence

import numpy as np

from estimation.arrays import Floats
from estimation.filters.problem import inverse_root


class BlockTridiagonal:
    """Its Cholesky factor U, with Uᵀ · U = matrix. U has blocks on the diagonal and just above it."""

    def __init__(self, matrix: Floats, blocks: Sequence[slice]) -> None:
        self._blocks = blocks
        self._roots: list[Floats] = []
        """The inverses of U's diagonal blocks."""
        self._above: list[Floats] = []
        """U's block above each of those. The first has no rows."""
        root, before = np.zeros((0, 0)), slice(0)
        for block in blocks:
            above = root.T @ matrix[before, block]
            root, before = inverse_root(matrix[block, block] - above.T @ above), block
            self._roots.append(root)
            self._above.append(above)

    def whiten(self, columns: Floats) -> None:
        """columns ← U⁻ᵀ · columns"""
        before = slice(0)
        for block, root, above in zip(self._blocks, self._roots, self._above, strict=True):
            columns[block] = root.T @ (columns[block] - above.T @ columns[before])
            before = block

    def substitute_back(self, columns: Floats) -> None:
        """columns ← U⁻¹ · columns"""
        for k, block in reversed(list(enumerate(self._blocks))):
            columns[block] = self._roots[k] @ columns[block]
            if k:
                columns[self._blocks[k - 1]] -= self._above[k] @ columns[block]

    def invert_into(self, inverse: Floats) -> None:
        """Write the inverse's blocks on the diagonal and just above it. The rest is left as it is."""
        for k, block in reversed(list(enumerate(self._blocks))):
            inverse[block, block] = self._roots[k] @ self._roots[k].T
            if k + 1 < len(self._blocks):
                after, gain = self._blocks[k + 1], self._roots[k] @ self._above[k + 1]
                inverse[block, after] = -gain @ inverse[after, after]
                inverse[block, block] -= inverse[block, after] @ gain.T
