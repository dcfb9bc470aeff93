"""Least squares, with each process as a continuous piecewise-linear function; Soja (2016), section 3.1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import bsr_array, csr_array, diags_array, hstack

from estimation.arrays import Floats, Ints
from estimation.filters.problem import Estimate, NormalEquations, Problem, inverse_root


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
    epochs, rows = problem.epochs, np.flatnonzero(problem.used)
    counts = np.array([function.n_nodes(epochs) for function in functions], dtype=np.intp)
    node, fraction = _interpolation(functions, counts, epochs)
    n_nodes = int(counts.sum())
    sides = [problem.constant_design[rows], csr_array(problem.value[rows, None])]
    design = hstack([_node_design(problem, rows, node, fraction, n_nodes), *sides], format="csr")
    gram = _weighted_gram(problem, rows, design)

    # Reduce the nodes, solve for the constants, and substitute back.
    node_matrix = gram[:n_nodes, :n_nodes]
    _constrain(node_matrix, functions, counts)
    node_root = inverse_root(node_matrix)
    whitened = node_root.T @ gram[:n_nodes, n_nodes:]
    reduced = gram[n_nodes:, n_nodes:] - whitened.T @ whitened
    normal = NormalEquations.of_gram(reduced)
    constant, root = normal.solve(problem.constraints)
    response = node_root @ whitened
    values = response[:, -1] - response[:, :-1] @ constant

    roots = node_root, response[:, :-1] @ root
    variance = np.sum([np.einsum("ij,ij->i", part, part) for part in roots], axis=0)
    with_next = np.sum([np.einsum("ij,ij->i", part[:-1], part[1:]) for part in roots], axis=0)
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


def _node_design(problem: Problem, rows: Ints, node: Ints, fraction: Floats, n_nodes: int) -> csr_array:
    entries = problem.state_design[rows].tocoo()
    place = problem.epoch_index[rows[entries.row]], entries.col
    data = np.concatenate([entries.data * (1 - fraction[place]), entries.data * fraction[place]])
    columns = np.concatenate([node[place], node[place] + 1])
    return csr_array((data, (np.tile(entries.row, 2), columns)), shape=(len(rows), n_nodes))


def _weighted_gram(problem: Problem, rows: Ints, design: csr_array) -> Floats:
    """designᵀ · R⁻¹ · design. Shared noise enters by Woodbury's identity, an epoch at a time."""
    weighted = diags_array(1 / problem.variance[rows]) @ design
    gram: Floats = (design.T @ weighted).toarray()
    entries = problem.shared_design[rows].tocoo()
    if entries.nnz:
        n_epochs, width = len(problem.epochs), entries.shape[1]
        columns = problem.epoch_index[rows[entries.row]] * width + entries.col
        shared = csr_array((entries.data, (entries.row, columns)), shape=(len(rows), n_epochs * width))
        inner = (shared.T @ diags_array(1 / problem.variance[rows]) @ shared).tocoo()
        blocks = np.tile(np.eye(width), (n_epochs, 1, 1))
        blocks[inner.row // width, inner.row % width, inner.col % width] += inner.data
        inverse = bsr_array((np.linalg.inv(blocks), np.arange(n_epochs), np.arange(n_epochs + 1))).tocsr()
        inverse.eliminate_zeros()
        projected = (shared.T @ weighted).tocsr()
        gram -= (projected.T @ (inverse @ projected)).toarray()
    return gram


def _constrain(matrix: Floats, functions: Sequence[PiecewiseLinear], counts: Ints) -> None:
    for function, count, end in zip(functions, counts, np.cumsum(counts), strict=True):
        differences = np.diff(np.eye(count), axis=0) / function.relative_sigma
        absolute = np.eye(count) / (count * function.absolute_sigma**2)
        matrix[end - count : end, end - count : end] += differences.T @ differences + absolute
