"""The forward pass of the augmented Kalman filter (de Jong 1991).

Only the processes are filtered. The constants' design columns X go through the same gains as the observations
y, and their whitened innovations V and v give the constants' normal equations VᵀV and Vᵀv.

One update takes a block of epochs, since a few large products are far quicker than many small ones. Inside a
block each state is a scale times a random walk (`Walks`). A row's covariance with the walks at its own epoch
or any later one is then G · P + G ∘ gained, where `gained` is their variance since the block began, and that
is all that the update needs. Where the dynamics allow no such form, a block is one epoch.

With n states, p constants, and m reduced rows in a block:

    moments     (n, n + p + 1)   [P | A | a]: the covariance, and the state that each column of [X | y] gives
    design      (m, n)           G: H, times the scales
    whitener    (m, m)           L⁻¹, where L · Lᵀ is the covariance of the innovations
    whitened    (m, n + p + 1)   [W | −V | −v] = L⁻¹ (G · moments + [G ∘ gained | −X | −y])
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from estimation.arrays import Floats, Ints
from estimation.filters.dynamics import Walks
from estimation.filters.kalman.online import update
from estimation.filters.kalman.reduction import Reduction
from estimation.filters.problem import NormalEquations, Problem

_BLOCK_ROWS = 52
"""Fewer rows spend the time on calls; more spend it on the block's own covariance."""
_BLOCK_EPOCHS = 128
_BLOCK_FADING = 2.0
"""A state decays by at most e⁻² inside a block, so that its scaled variance costs under two digits."""
_STRETCH_ROWS = 512
KEPT_BYTES = 200e6
"""Beyond this, stretches are dropped and filtered again when the backward pass reaches them."""


class Block(NamedTuple):
    epochs: range
    part: slice
    """Of its stretch's rows."""
    epoch: Ints
    """Each row's, counted from the block's first."""
    walks: Walks | None
    """None for a single epoch."""
    design: Floats
    whitener: Floats
    covariance: Floats
    """After the update, and still to be multiplied by the last scales."""


@dataclass(frozen=True)
class Stretch:
    """What the backward pass needs of some consecutive blocks."""

    span: slice
    """Of the reduced rows."""
    means: Floats
    """[A | a] before the first block."""
    shared: Floats
    whitened: Floats
    blocks: list[Block]

    @property
    def n_bytes(self) -> int:
        of_blocks = sum(
            each.design.nbytes + each.whitener.nbytes + each.covariance.nbytes for each in self.blocks
        )
        return self.means.nbytes + self.shared.nbytes + self.whitened.nbytes + of_blocks


class ForwardPass:
    """Filters a problem from its first epoch to its last."""

    def __init__(self, problem: Problem, *, keep: bool = True, reduction: Reduction | None = None) -> None:
        """Without `keep`, it holds only checkpoints: for a caller that wants just the normal equations.

        `reduction` may be that of a problem which differs only in its values and constants.
        """
        self.problem, self._room_bytes = problem, KEPT_BYTES * keep
        self.dynamics, self.reduction = problem.dynamics(), reduction or Reduction(problem)
        size, n_rows = self.dynamics.size, len(problem.value)
        value = csr_array(np.where(problem.used, problem.value, 0)[:, None])
        padding = csr_array((n_rows, size - problem.n_states))
        parts = [problem.state_design, padding, problem.constant_design, value, problem.shared_design]
        self._summed = self.reduction.summed(hstack(parts, format="csr"))

        self.moments = np.zeros((size, size + problem.constant_design.shape[1] + 1))
        self.log_determinant = self.reduction.log_determinant
        """Of the covariance of all used rows, were the constants known."""
        self._stretches: list[Stretch | tuple[list[int], Floats]] = []
        self.normal = self._run()

    def stretches_backwards(self) -> Iterator[Stretch]:
        """Each stretch once; it is released as the caller moves on."""
        while self._stretches:
            stretch = self._stretches.pop()
            if isinstance(stretch, tuple):
                cuts, moments = stretch
                stretch = self._filter(cuts, self._equations(cuts), moments)
            yield stretch

    def _cuts(self) -> Ints:
        """The epochs at which blocks begin, and the number of epochs."""
        n_epochs, size = len(self.problem.epochs), self.dynamics.size
        faded = np.cumsum(np.minimum(self.dynamics.fading, 2 * _BLOCK_FADING)) // _BLOCK_FADING
        filled = self.reduction.bounds[:-1] // max(_BLOCK_ROWS, size // 2)
        begins = np.diff(faded + filled + np.arange(n_epochs) // _BLOCK_EPOCHS, prepend=-1) > 0
        begins[list(self.problem.jumps)] = True
        return np.append(np.flatnonzero(begins), n_epochs)

    def _run(self) -> NormalEquations:
        size, width, reduction = self.dynamics.size, self.moments.shape[1], self.reduction
        gram, fitted_gram = np.zeros((width - size,) * 2), np.zeros((width - size - 1,) * 2)
        cuts, kept_bytes = self._cuts(), 0
        progress = (reduction.bounds[cuts[:-1]] + cuts[:-1]) // _STRETCH_ROWS
        for first, last in pairwise([*np.flatnonzero(np.diff(progress, prepend=-1)), len(progress)]):
            own_cuts = cuts[first : last + 1].tolist()
            checkpoint, equations = (own_cuts, self.moments.copy()), self._equations(own_cuts)
            stretch = self._filter(own_cuts, equations, self.moments)
            fitted = equations[reduction.is_fitted[stretch.span], size : width - 1]
            fitted_gram += fitted.T @ fitted
            innovations = stretch.whitened[:, size:]
            gram += innovations.T @ innovations
            diagonals = np.concatenate([block.whitener.diagonal() for block in stretch.blocks])
            self.log_determinant -= 2 * float(np.log(diagonals).sum())
            kept_bytes += stretch.n_bytes
            self._stretches.append(stretch if kept_bytes < self._room_bytes else checkpoint)
        design, closures = self.problem.constant_design, reduction.closures(self.problem.value)
        return NormalEquations(
            gram[:-1, :-1] + (reduction.joined_gram(design) - fitted_gram),
            gram[:-1, -1] + design.T @ (closures * reduction.scale),
            float(gram[-1, -1] + closures @ closures),
        )

    def _equations(self, cuts: list[int]) -> Floats:
        """[H | X | y | shared] of the reduced rows."""
        return self.reduction.finished(self._summed, slice(*self.reduction.bounds[[cuts[0], cuts[-1]]]))

    def _filter(self, cuts: list[int], equations: Floats, moments: Floats) -> Stretch:
        dynamics, jumps, (size, width) = self.dynamics, self.problem.jumps, moments.shape
        bounds = self.reduction.bounds[cuts]
        span = slice(bounds[0], bounds[-1])
        designs, shared = equations[:, :size].copy(), equations[:, width:].copy()
        whitened, epoch_of_row, blocks = -equations[:, :width], self.reduction.epoch[span], []
        whitened[:, :size] = 0
        variances, means = moments.reshape(-1)[:: width + 1], moments[:, size:].copy()
        for (first, last), ends in zip(pairwise(cuts), pairwise((bounds - bounds[0]).tolist()), strict=True):
            dynamics.predict(first, moments)
            if first in jumps:
                moments[:, :size] += jumps[first] @ jumps[first].T
            part, epochs = slice(*ends), range(first, last)
            design, rows, epoch = designs[part], whitened[part], epoch_of_row[part] - first
            walks = dynamics.walks(epochs) if len(epochs) > 1 else None
            if walks:
                design *= walks.scale[epoch]
                np.multiply(design, walks.variance[epoch], out=rows[:, :size])
            noise = _noise(shared[part], epoch)
            whitener = update(moments, design, rows, noise) if len(rows) else noise
            if walks:
                variances += walks.variance[-1]
            blocks.append(Block(epochs, part, epoch, walks, design, whitener, moments[:, :size].copy()))
            if walks and (walks.scale[-1] != 1).any():
                moments *= walks.scale[-1, :, None]
                moments[:, :size] *= walks.scale[-1]
        return Stretch(span, means, shared, whitened, blocks)


def _noise(shared: Floats, epoch: Ints) -> Floats:
    """The covariance of reduced rows, each of which has unit noise of its own."""
    if not shared.size:
        return np.eye(len(epoch))
    noise: Floats = shared @ shared.T
    noise *= epoch[:, None] == epoch
    noise.reshape(-1)[:: len(epoch) + 1] += 1
    return noise
