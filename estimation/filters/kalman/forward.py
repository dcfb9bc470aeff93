"""The forward pass of the augmented Kalman filter (de Jong 1991).

Only the processes are filtered. The constants' design columns X go through the same gains as the observations
y, and their whitened innovations V and v give the constants' normal equations VᵀV and Vᵀv.

With n states, p constants, and m observations at an epoch:

    moments     (n, n + p + 1)   [P | A | a]: the covariance, and the state that each column of [X | y] gives
    design      (m, n)           H
    whitener    (m, m)           L⁻¹, where L · Lᵀ = H P Hᵀ + R is the covariance of the innovations
    whitened    (m, n + p + 1)   [W | −V | −v] = L⁻¹ (H · moments − [0 | X | y])
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.sparse import csr_array, hstack

from estimation.arrays import Floats, Ints
from estimation.errors import InputError
from estimation.filters.blas import add_inner, add_outer, add_product
from estimation.filters.problem import NormalEquations, Problem
from estimation.filters.processes import Constant, dynamics_of

_STRETCH_ROWS = 1024
_KEPT_BYTES = 200e6
"""Beyond this, stretches are dropped and filtered again when the backward pass reaches them."""


def update(moments: Floats, design: Floats, rows: Floats, variance: Floats, shared: Floats) -> Floats:
    """Take in one epoch, in place. `rows` turns from −[0 | X | y] to `whitened`. Returns the whitener."""
    size = design.shape[1]
    innovations = rows.copy()
    add_product(innovations, design, moments)
    covariance = innovations[:, :size] @ design.T
    covariance.reshape(-1)[:: len(design) + 1] += variance
    if shared.size:
        add_outer(covariance, shared, shared)
    factor, failed = dpotrf(covariance.T, 0, 1, 1)
    if failed:
        raise InputError(
            "The filter lost its precision: the noise settings span too many orders of magnitude."
        )
    whitener: Floats = dtrtri(factor, 0, 0, 1)[0].T
    np.dot(whitener, innovations, out=rows)
    add_inner(moments, rows[:, :size], rows, -1.0)
    return whitener


@dataclass
class Stretch:
    """What the backward pass needs of some consecutive epochs."""

    epochs: range
    rows: Ints
    """The problem's rows, in order of time."""
    slices: list[slice]
    """Each epoch's part of `rows`, and of the next three."""
    design: Floats
    shared: Floats
    whitened: Floats
    whiteners: list[Floats] = field(default_factory=list)
    moved_moments: list[Floats] = field(default_factory=list)
    """After each update, the rows of `moments` that cannot be rebuilt backwards."""

    @property
    def n_bytes(self) -> int:
        arrays = [self.design, self.shared, self.whitened, *self.whiteners, *self.moved_moments]
        return sum(array.nbytes for array in arrays)


class ForwardPass:
    """Filters a problem from its first epoch to its last."""

    def __init__(self, problem: Problem, *, keep: bool = True) -> None:
        """Without `keep`, it holds only checkpoints: for a caller that wants just the normal equations."""
        self.problem, self._room_bytes = problem, _KEPT_BYTES * keep
        # An idle state keeps the arrays from being empty, which BLAS refuses.
        self.dynamics = dynamics_of(problem.processes or (Constant(1.0),), problem.epochs)
        self._rows, self._bounds = problem.used_rows_by_epoch()
        size, n_rows = self.dynamics.size, len(self._rows)
        padding = csr_array((n_rows, size - len(problem.processes)))
        self._design = hstack([problem.state_design[self._rows], padding], format="csr")
        self._shared = problem.shared_design[self._rows]
        sides = [csr_array((n_rows, size)), problem.constant_design[self._rows]]
        self._sides = -hstack([*sides, csr_array(problem.value[self._rows, None])], format="csr")

        self.moments = np.zeros((size, self._sides.shape[1]))
        self._stretches: list[Stretch | tuple[range, Floats]] = []
        self.normal = self._run()

    def stretches_backwards(self) -> Iterator[Stretch]:
        """Each stretch once; it is released as the caller moves on."""
        while self._stretches:
            stretch = self._stretches.pop()
            yield stretch if isinstance(stretch, Stretch) else self._filter(*stretch)

    def _run(self) -> NormalEquations:
        size = self.dynamics.size
        gram = np.zeros((self.moments.shape[1] - size,) * 2)
        cuts = np.flatnonzero(np.diff(self._bounds[:-1] // _STRETCH_ROWS, prepend=-1)).tolist()
        kept_bytes = 0
        for first, last in pairwise([*cuts, len(self._bounds) - 1]):
            checkpoint = range(first, last), self.moments.copy()
            stretch = self._filter(range(first, last), self.moments)
            innovations = stretch.whitened[:, size:]
            gram += innovations.T @ innovations
            kept_bytes += stretch.n_bytes
            self._stretches.append(stretch if kept_bytes < self._room_bytes else checkpoint)
        return NormalEquations(gram[:-1, :-1], gram[:-1, -1], float(gram[-1, -1]))

    def _filter(self, epochs: range, moments: Floats) -> Stretch:
        bounds = self._bounds[epochs.start : epochs.stop + 1]
        span = slice(bounds[0], bounds[-1])
        stretch = Stretch(
            epochs,
            self._rows[span],
            [slice(*pair) for pair in pairwise((bounds - bounds[0]).tolist())],
            self._design[span].toarray(),
            self._shared[span].toarray(),
            self._sides[span].toarray(),
        )
        variance, dynamics, jumps = self.problem.variance[stretch.rows], self.dynamics, self.problem.jumps
        for epoch, part in zip(epochs, stretch.slices, strict=True):
            dynamics.predict(epoch, moments)
            if epoch in jumps:
                moments[:, : dynamics.size] += jumps[epoch] @ jumps[epoch].T
            stretch.whiteners.append(
                update(
                    moments,
                    stretch.design[part],
                    stretch.whitened[part],
                    variance[part],
                    stretch.shared[part],
                )
                if part.stop > part.start
                else np.empty((0, 0))
            )
            if len(dynamics.moved):
                stretch.moved_moments.append(moments[dynamics.moved])
        return stretch
