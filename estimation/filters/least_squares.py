"""Least squares, with each process as a continuous piecewise-linear function; Soja (2016), section 3.1."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import bsr_array, csr_array, diags_array, hstack

from estimation.arrays import Floats, Ints
from estimation.filters.blas import add_at, packed
from estimation.filters.problem import Estimate, NormalEquations, Problem, inverse_root
from estimation.filters.tridiagonal import BlockTridiagonal

_FEWEST_CLOSE_NODES = 12
"""The nodes of a function with fewer each meet so many others that they are solved for like constants."""
_CHUNK_ROWS = 200
"""Of the design at a time. More rows meet more columns, and fewer spend the time on calls."""


@dataclass(frozen=True)
class PiecewiseLinear:
    """Nodes stand at whole multiples of the interval."""

    interval: float
    relative_sigma: float
    """Of the difference between neighbouring nodes."""
    absolute_sigma: float
    """Of the function's level: the nodes' constraints to zero share this weight."""
    roughness: float = 0.0
    """The variance of the process about the function, which the states' sigmas then include."""

    def first_node(self, time: Floats) -> float:
        return float(np.floor(time[0] / self.interval) * self.interval)

    def n_nodes(self, time: Floats) -> int:
        return max(int(np.ceil((time[-1] - self.first_node(time)) / self.interval)), 1) + 1


def adjust(problem: Problem, functions: Sequence[PiecewiseLinear]) -> Estimate:
    """Solve with one function in the place of each process. The problem's jumps are not modelled."""
    epochs = problem.epochs
    counts = np.array([function.n_nodes(epochs) for function in functions], dtype=np.intp)
    node, fraction = _interpolation(functions, counts, epochs)
    place, blocks = _order(functions, counts, epochs)
    rows, bounds = problem.used_rows_by_epoch()
    nodes = _node_design(problem, rows, place[node], place[node + 1], fraction, len(place))
    design = hstack(
        [nodes, problem.constant_design[rows], csr_array(problem.value[rows, None])], format="csr"
    )
    gram = _weighted_gram(problem, rows, bounds, design)
    _constrain(gram, functions, counts, place)
    normal, constant, root, values, spread = _solve(gram, blocks, len(place), problem.constraints)

    values, spread, following = values[place], spread[place], np.roll(place, -1)
    variance = gram[place, place] + np.vecdot(spread, spread)
    with_next = gram[place, following][:-1] + np.vecdot(spread[:-1], spread[1:])
    rest = 1 - fraction
    state = rest * values[node] + fraction * values[node + 1]
    state_variance = (
        rest**2 * variance[node] + 2 * rest * fraction * with_next[node] + fraction**2 * variance[node + 1]
    )
    state_variance += [function.roughness for function in functions]
    residual = problem.residual(state, constant)
    return Estimate(state, np.sqrt(state_variance), constant, root @ root.T, normal, residual)


def _interpolation(functions: Sequence[PiecewiseLinear], counts: Ints, epochs: Floats) -> tuple[Ints, Floats]:
    """(epochs, functions): the node before each epoch, counted over all functions, and how far past."""
    first = np.array([function.first_node(epochs) for function in functions])
    position = (epochs[:, None] - first) / np.array([function.interval for function in functions])
    before = np.minimum(position.astype(np.intp), counts - 2)
    return before + np.cumsum(counts) - counts, position - before


def _order(functions: Sequence[PiecewiseLinear], counts: Ints, epochs: Floats) -> tuple[Ints, list[slice]]:
    """Each node's place among the unknowns, and the blocks of those that lie close together.

    These come first, by time. A block spans two of their longest intervals, so that a row meets at most two.
    """
    interval = np.repeat([function.interval for function in functions], counts)
    number = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    time = np.repeat([function.first_node(epochs) for function in functions], counts) + number * interval
    close = np.repeat(counts >= _FEWEST_CLOSE_NODES, counts)
    block = np.full(len(time), np.inf)
    block[close] = time[close] // (2.001 * interval[close].max(initial=0))
    ends = np.cumsum(np.unique(block[close], return_counts=True)[1]).tolist()
    return np.argsort(np.argsort(block, kind="stable")), [slice(*pair) for pair in pairwise([0, *ends])]


def _solve(
    gram: Floats, blocks: Sequence[slice], n_nodes: int, constraints: Floats
) -> tuple[NormalEquations, Floats, Floats, Floats, Floats]:
    """Reduce the close nodes, then the others; solve for the constants; and substitute back.

    Returns the constants' equations, their values and their root, and the nodes' values and spread. The
    covariance of two neighbouring nodes is the product of their spreads plus what is left in `gram`.
    """
    n_close = blocks[-1].stop if blocks else 0
    close, n_far = BlockTridiagonal(gram, blocks), n_nodes - n_close
    response = gram[:n_close, n_close:]
    close.whiten(response)
    rest = gram[n_close:, n_close:] - response.T @ response
    far_root = inverse_root(rest[:n_far, :n_far])
    whitened = far_root.T @ rest[:n_far, n_far:]
    normal = NormalEquations.of_gram(rest[n_far:, n_far:] - whitened.T @ whitened)
    constant, root = normal.solve(constraints)

    far_response = far_root @ whitened
    far = far_response[:, -1] - far_response[:, :-1] @ constant
    joint_root = np.block([[far_root, -far_response[:, :-1] @ root], [np.zeros((len(root), n_far)), root]])
    close.substitute_back(response)
    values = np.concatenate([response[:, -1] - response[:, :-1] @ np.concatenate([far, constant]), far])
    spread = np.vstack([response[:, :-1] @ joint_root, joint_root[:n_far]])
    close.invert_into(gram)
    gram[n_close:, n_close:] = 0
    return normal, constant, root, values, spread


def _node_design(
    problem: Problem, rows: Ints, before: Ints, after: Ints, fraction: Floats, n_nodes: int
) -> csr_array:
    entries = problem.state_design[rows].tocoo()
    place = problem.epoch_index[rows[entries.row]], entries.col
    data = np.concatenate([entries.data * (1 - fraction[place]), entries.data * fraction[place]])
    columns = np.concatenate([before[place], after[place]])
    return csr_array((data, (np.tile(entries.row, 2), columns)), shape=(len(rows), n_nodes))


def _weighted_gram(problem: Problem, rows: Ints, bounds: Ints, design: csr_array) -> Floats:
    """designᵀ · R⁻¹ · design, for rows in order of time. A few epochs at a time are taken as dense."""
    scale = diags_array(problem.variance[rows] ** -0.5)
    design, gram = csr_array(scale @ design), np.zeros((design.shape[1],) * 2)
    shared = _shared_part(
        csr_array(scale @ problem.shared_design[rows]), problem.epoch_index[rows], len(bounds) - 1
    )
    width = problem.shared_design.shape[1]
    cuts = [*np.flatnonzero(np.diff(bounds[:-1] // _CHUNK_ROWS, prepend=-1)), len(bounds) - 1]
    for first, last in pairwise(cuts):
        span = slice(bounds[first], bounds[last])
        columns, dense = packed(design[span])
        projected = shared[first * width : last * width][:, span] @ dense
        projected = projected[projected.any(axis=1)]
        part = dense.T @ dense
        part -= projected.T @ projected
        add_at(gram, columns, part)
    return gram


def _shared_part(shared: csr_array, epoch: Ints, n_epochs: int) -> csr_array:
    """F (epochs × shared noises, rows), with I − Fᵀ F the inverse covariance of rows of unit own noise.

    That is Woodbury's identity, an epoch at a time.
    """
    entries, width = shared.tocoo(), shared.shape[1]
    places = epoch[entries.row] * width + entries.col, entries.row
    transposed = csr_array((entries.data, places), shape=(n_epochs * width, len(epoch)))
    if not entries.nnz:
        return transposed
    inner, blocks = (transposed @ transposed.T).tocoo(), np.tile(np.eye(width), (n_epochs, 1, 1))
    blocks[inner.row // width, inner.row % width, inner.col % width] += inner.data
    roots = np.linalg.inv(np.linalg.cholesky(blocks))
    whitener = bsr_array((roots, np.arange(n_epochs), np.arange(n_epochs + 1))).tocsr()
    whitener.eliminate_zeros()
    return csr_array(whitener @ transposed)


def _constrain(matrix: Floats, functions: Sequence[PiecewiseLinear], counts: Ints, place: Ints) -> None:
    for function, count, end in zip(functions, counts, np.cumsum(counts), strict=True):
        own, weight = place[end - count : end], function.relative_sigma**-2
        matrix[own, own] += 1 / (count * function.absolute_sigma**2)
        for one, other in ((own[:-1], own[1:]), (own[1:], own[:-1])):
            matrix[one, one] += weight
            matrix[one, other] -= weight
