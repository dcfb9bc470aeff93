"""The inverse-free backward pass (Bryson and Frazier 1963; de Jong 1989), in the terms of `forward`.

It smooths p + 1 columns at once. The last holds the observations less the estimated constants. The others
hold the constants' columns times a root of their covariance, so that their squares sum to what the
constants' uncertainty adds to any variance.

    adjoint       (n, p + 1)   r: at a block's end, the smoothed walks are the filtered ones plus P · r
    information   (n, n)       N, the covariance of r: their smoothed covariance is P − P N P
    gain          (m, n)       Kᵀ = L⁻ᵀ W
    scores        (m, p + 1)   u: the inverse covariance of all rows times the column, at this block's rows
    precision     (m, m)       D, the covariance of u
    cross         (m, n)       Z = Kᵀ N, which is minus the covariance of u and r

Inside a block, the adjoint of an epoch is r plus the sum of Gᵀ u over the rows from that epoch on.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg.blas import dtrmm

from estimation.arrays import Floats
from estimation.filters.blas import add_inner, add_outer, add_product, times_upper
from estimation.filters.dynamics import Dynamics
from estimation.filters.kalman.forward import Block, Stretch


@dataclass(frozen=True)
class Tested:
    """A block on the way back. N, D and Z hold for known constants; the properties for estimated ones."""

    block: Block
    filtered: Floats
    """(n, columns): the means after the block's update, for the columns that were asked for."""
    adjoint: Floats
    information: Floats
    gain: Floats
    scores: Floats
    precision: Floats
    cross: Floats

    @cached_property
    def net_precision(self) -> Floats:
        spread = self.scores[:, :-1]
        return self.precision - spread @ spread.T if spread.size else self.precision

    @cached_property
    def onwards(self) -> Floats:
        """(epochs, m): times an array of rows, their sum from each epoch on."""
        return (self.block.epoch >= np.arange(len(self.block.epochs))[:, None]).astype(float)

    @cached_property
    def upper(self) -> Floats:
        """The upper half of D, which with its transpose makes D."""
        return self.net_precision * _upper_half(len(self.scores))

    @cached_property
    def coupling(self) -> Floats:
        """(m, n): each row's score's covariance with the adjoint from it on, its own part halved."""
        coupling: Floats = self.upper @ self.block.design - self.cross
        if coupling.size and self.adjoint.shape[1] > 1:
            add_outer(coupling, self.scores[:, :-1], self.adjoint[:, :-1], -1.0)
        return coupling

    @cached_property
    def step_score(self) -> Floats:
        """(epochs, n): the adjoint of the observations, for a step in each walk just before each epoch."""
        return np.asarray(self.adjoint[:, -1] + (self.onwards * self.scores[:, -1]) @ self.block.design)

    @cached_property
    def step_information(self) -> Floats:
        """(epochs, n): its variance."""
        spread = self.adjoint[:, :-1]
        at_end = self.information.diagonal() - np.vecdot(spread, spread)
        return np.asarray(at_end + 2 * (self.onwards @ (self.block.design * self.coupling)))

    @cached_property
    def to_come(self) -> tuple[Floats, Floats]:
        """The variance that the walks gain until the block's end, from each epoch; and G times it, by row."""
        assert self.block.walks
        variance = self.block.walks.variance[-1] - self.block.walks.variance
        return variance, self.block.design * variance[self.block.epoch]

    def states(self, at_end: Floats) -> Floats:
        """(epochs, n): the smoothed states, from the walks at the end less their smoothed noise."""
        if not self.block.walks:
            return at_end
        variance, weighted = self.to_come
        noise = variance * self.step_score - (self.onwards * self.scores[:, -1]) @ weighted
        return np.asarray((at_end - noise) * self.block.walks.scale)


class Recursion:
    """r and N, from the last block to the first.

    `root` · `root`ᵀ is the constants' covariance, and `root` must be upper triangular.
    """

    def __init__(self, dynamics: Dynamics, constant: Floats, root: Floats) -> None:
        self._dynamics, size = dynamics, dynamics.size
        self.mixing = np.block([[root, -constant[:, None]], [np.zeros((1, len(root))), np.ones((1, 1))]])
        """Upper triangular: takes the forward pass's columns to this one's."""
        self._adjoint, self._information = np.zeros((size, len(self.mixing))), np.zeros((size, size))

    def through(self, stretch: Stretch, means: Floats | None = None) -> Iterator[Tested]:
        """The stretch's blocks, last first. Each is valid until the next is asked for.

        `means` are the last few of this pass's columns at the stretch's start, for `Tested.filtered`.
        """
        adjoint, information, size = self._adjoint, self._information, self._dynamics.size
        gains = stretch.whitened[:, :size].copy()
        scores = times_upper(stretch.whitened[:, size:].copy(), self.mixing, -1.0)
        filtered = [] if means is None else list(self._filtered(stretch, means, gains, scores))
        for block in reversed(stretch.blocks):
            if block.walks and (block.walks.scale[-1] != 1).any():
                scale = block.walks.scale[-1]
                adjoint *= scale[:, None]
                information *= scale[:, None] * scale
            own = filtered.pop() if filtered else adjoint[:, :0]
            tested = self._tested(block, own, gains[block.part], scores[block.part])
            yield tested
            if len(block.design):
                add_inner(adjoint, block.design, tested.scores)
                add_product(tested.cross, tested.precision, block.design, -0.5)
                half = block.design.T @ tested.cross
                information -= half + half.T
            if block.epochs.start:
                for rows in (adjoint, information, information.T):
                    self._dynamics.transit_back(block.epochs.start, rows)

    def _filtered(self, stretch: Stretch, means: Floats, gains: Floats, scores: Floats) -> Iterator[Floats]:
        """To run the gains again on mixed columns costs less than to keep and mix every block's columns."""
        for block in stretch.blocks:
            if block.epochs.start:
                self._dynamics.transit(block.epochs.start, means)
            if len(block.design):
                add_inner(means, gains[block.part], scores[block.part, -means.shape[1] :])
            yield means
            means = means * block.walks.scale[-1, :, None] if block.walks else means.copy()

    def _tested(self, block: Block, filtered: Floats, gain: Floats, scores: Floats) -> Tested:
        precision = block.whitener.T @ block.whitener
        if len(gain):
            for rows in (gain, scores):
                dtrmm(1.0, block.whitener.T, rows.T, 1, 0, 1, 0, 1)
            add_product(scores, gain, self._adjoint, -1.0)
        cross = gain @ self._information
        precision += cross @ gain.T
        return Tested(block, filtered, self._adjoint, self._information, gain, scores, precision, cross)


@cache
def _upper_half(size: int) -> Floats:
    return np.triu(np.ones((size, size))) - np.eye(size) / 2
