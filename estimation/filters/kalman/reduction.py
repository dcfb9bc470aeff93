"""A problem's used rows, as fewer rows of unit noise that say the same about the states.

Where an epoch's rows are differences between k places, they hold only k − 1 combinations of the states. One
place is held at zero and the others are fitted to the rows. The filter takes the fitted values. What the fit
leaves, the closures, is free of the states and goes straight to the constants' normal equations.

    differences   (rows, reduced)      D: ±1/σ at a row's two places, and 0 in a row that is not used
    root          (reduced, reduced)   U⁻¹, where Uᵀ · U = Dᵀ · D; it has a block for each connected network

D · U⁻¹ has orthonormal columns. A row that is no difference has a place of its own, and so passes unchanged.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from estimation.arrays import Bools, Floats, Ints
from estimation.filters.blas import sparse_gram
from estimation.filters.problem import Problem

_LIGHTEST = 1e-7
"""A row with less of its epoch's largest weight stays by itself: as a network's only link it costs digits."""


class Reduction:
    """Reduced rows are in order of time. `bounds` says where each epoch's begin, and the last one's end."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.weight = np.zeros(len(problem.value))
        self.weight[problem.used] = 1 / problem.variance[problem.used]
        self.scale = np.sqrt(self.weight)
        self.log_determinant = float(np.log(problem.variance[problem.used]).sum())
        """Of the rows' own noise, which the reduced rows no longer show."""
        self._join(_differences(problem, self.weight))
        if self._joined.any() and (misfits := self._rows_that_do_not_close()).any():
            self._join(self._joined & ~np.isin(problem.epoch_index, problem.epoch_index[misfits]))
        self.bounds = np.searchsorted(self.epoch, np.arange(len(problem.epochs) + 1))
        self._fitting = csr_array(self.differences.T @ diags_array(self.scale))
        self._root_transposed = csr_array(self.root.T)

    def summed(self, design: csr_array) -> csr_array:
        """(reduced, any): the first half of reducing a design. `finished` does the rest, a span at a time."""
        return csr_array(self._fitting @ design)

    def finished(self, summed: csr_array, span: slice) -> Floats:
        return np.asarray(self._root_transposed[span, span] @ summed[span].toarray())

    def closures(self, value: Floats) -> Floats:
        """(rows,): what the fit leaves of these values, in sigmas."""
        whitened = np.where(self._joined, value, 0) * self.scale
        fitted = self.root @ (self.root.T @ (self.differences.T @ whitened))
        return np.asarray(whitened - self.differences @ fitted)

    def joined_gram(self, design: csr_array) -> Floats:
        """Xᵀ W X over the joined rows. Less that of their reduced rows, it is that of the closures."""
        if not design.nnz or not self._joined.any():
            return np.zeros((design.shape[1],) * 2)
        return sparse_gram(design, self.scale * self._joined)

    def row_information(self, precision: csr_array) -> Floats:
        """(rows,): the diagonal of the rows' inverse covariance, from the reduced rows' within each epoch."""
        change = self.root @ (precision - eye_array(len(self.epoch))) @ self._root_transposed
        return np.asarray(
            self.weight * (1 + (self.differences @ change).multiply(self.differences).sum(axis=1))
        )

    def row_scores(self, value: Floats, scores: Floats) -> Floats:
        """(rows,): the rows' inverse covariance times `value`, from the same for the reduced rows."""
        return np.asarray((self.closures(value) + self.differences @ (self.root @ scores)) * self.scale)

    def row_spread(self, design: csr_array, root: Floats, span: slice, scores: Floats) -> tuple[Ints, Floats]:
        """The rows behind a span, and the sum of their squared `row_scores` for design · root."""
        rows = np.unique(self._fitting[span].indices).astype(np.intp)
        differences, inverse = self.differences[rows][:, span], self.root[span, span]
        whitened = diags_array(self.scale[rows]) @ design[rows] @ root
        whitened += differences @ (inverse @ (scores - inverse.T @ (differences.T @ whitened)))
        return rows, np.vecdot(whitened, whitened) * self.weight[rows]

    def _rows_that_do_not_close(self) -> Bools:
        """Tried with one arbitrary value for each state and shared noise."""
        probe, size = np.zeros((2, len(self.weight)))
        for design in (self.problem.state_design, self.problem.shared_design):
            values = 1 + np.sqrt(np.arange(2, design.shape[1] + 2) * np.pi) % 1
            probe += design @ values
            size += abs(design) @ values
        return np.asarray(np.abs(self.closures(probe)) > self.problem.closure * size * self.scale)

    def _join(self, joined: Bools) -> None:
        problem, self._joined = self.problem, joined
        rows, alone = np.flatnonzero(joined), np.flatnonzero(problem.used & ~joined)
        place, network, epoch = _places(problem, rows, self.weight[rows])
        epoch = np.concatenate([epoch, problem.epoch_index[alone]])
        order = np.argsort(epoch, kind="stable")
        column = np.argsort(order)
        self.epoch: Ints = epoch[order]
        self.is_fitted: Bools = order < len(network)
        """Of each reduced row: whether it stands for a place, and not for one row by itself."""
        free = place >= 0
        entries = np.concatenate([(self.scale[rows, None] * [-1, 1])[free], self.scale[alone]])
        at_row = np.concatenate([np.broadcast_to(rows[:, None], free.shape)[free], alone])
        at_column = np.concatenate([column[place[free]], column[len(network) :]])
        self.differences = csr_array((entries, (at_row, at_column)), shape=(len(joined), len(order)))
        label = np.concatenate([network, -1 - np.arange(len(alone))])[order]
        self.root = _inverse_root(csr_array(self.differences.T @ self.differences), label)


def _differences(problem: Problem, weight: Floats) -> Bools:
    """The rows that may be joined."""
    joined = np.zeros(len(weight), dtype=bool)
    if problem.ends is not None and len(problem.ends) <= len(weight):
        joined[: len(problem.ends)] = problem.ends[:, 0] != problem.ends[:, 1]
    heaviest = np.zeros(len(problem.epochs))
    np.maximum.at(heaviest, problem.epoch_index[joined], weight[joined])
    return joined & (weight > _LIGHTEST * heaviest[problem.epoch_index])


def _places(problem: Problem, rows: Ints, weight: Floats) -> tuple[Ints, Ints, Ints]:
    """Each row's two places, with −1 for one that is held; and each free place's network and epoch.

    Places are numbered by epoch and network. The one with the most weight in its network is held.
    """
    if problem.ends is None or not len(rows):
        return np.zeros((0, 2), dtype=np.intp), rows, rows
    width = int(problem.ends.max()) + 1
    slot = problem.epoch_index[rows, None] * width + problem.ends[rows]
    total = np.bincount(slot.ravel(), np.repeat(weight, 2))
    network, (first, second) = np.arange(len(total)), slot.T
    while (network[first] != network[second]).any():
        np.minimum.at(network, first, network[second])
        np.minimum.at(network, second, network[first])
    taken = np.flatnonzero(total)
    taken = taken[np.lexsort((-total[taken], network[taken]))]
    free = taken[np.diff(network[taken], prepend=-1) == 0]
    number = np.full(len(total), -1)
    number[free] = np.arange(len(free))
    return number[slot], network[free], free // width


def _inverse_root(normal: csr_array, label: Ints) -> csr_array:
    """U⁻¹ of a matrix with a block for each run of equal labels. Blocks of one size are done together."""
    if not len(label):
        return csr_array(eye_array(0))
    starts = np.flatnonzero(np.append(True, label[1:] != label[:-1]))
    sizes = np.diff(starts, append=len(label))
    pattern, entries = block_pattern(sizes), normal.tocoo()
    pattern.data[pattern.indptr[entries.row] + entries.col - np.repeat(starts, sizes)[entries.row]] = (
        entries.data
    )
    for size in np.unique(sizes).tolist():
        place = pattern.indptr[starts[sizes == size], None] + np.arange(size * size)
        lower = np.linalg.cholesky(pattern.data[place].reshape(-1, size, size))
        pattern.data[place] = np.triu(np.linalg.inv(lower.mT)).reshape(place.shape)
    pattern.eliminate_zeros()
    return pattern


def block_pattern(sizes: Ints) -> csr_array:
    """A block-diagonal matrix of stored zeros. Its `data` holds block after block, each row by row."""
    width, first = np.repeat(sizes, sizes), np.repeat(np.cumsum(sizes) - sizes, sizes)
    pointers = np.append(0, np.cumsum(width))
    columns = np.arange(pointers[-1]) + np.repeat(first - pointers[:-1], width)
    return csr_array((np.zeros(len(columns)), columns, pointers), shape=(len(width), len(width)))
