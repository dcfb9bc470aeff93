"""The inverse-free backward pass (Bryson and Frazier 1963; de Jong 1989), in the terms of `forward`.

It smooths p + 1 columns at once. The last holds the observations less the estimated constants. The others
hold the constants' columns times a root of their covariance, so that their squares sum to what the
constants' uncertainty adds to any variance.

    adjoint       (n, p + 1)   r: the smoothed state is the filtered one plus P · r
    information   (n, n)       N: the smoothed covariance is P − P N P
    errors        (m, p + 1)   the whitened innovations, less what later epochs explain of them
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrmm

from estimation.arrays import Floats, Ints
from estimation.filters.blas import add_inner, add_outer, add_product
from estimation.filters.forward import ForwardPass


class Epoch(NamedTuple):
    """One epoch of the forward pass."""

    number: int
    rows: Ints
    design: Floats
    shared: Floats
    whitener: Floats
    gain: Floats
    errors: Floats
    moved_moments: Floats | None


class Recursion:
    """r and N, from the last epoch to the first: `absorb` each epoch, then `step_back` from it.

    `root` · `root`ᵀ is the constants' covariance, and `root` must be upper triangular.
    """

    def __init__(self, forward: ForwardPass, constant: Floats, root: Floats) -> None:
        self._forward, self.dynamics = forward, forward.dynamics
        self.mixing = np.block([[root, -constant[:, None]], [np.zeros((1, len(root))), np.ones((1, 1))]])
        """Upper triangular: takes the forward pass's columns to this one's."""
        self.adjoint = np.zeros((self.dynamics.size, len(self.mixing)))
        self.information = np.zeros((self.dynamics.size,) * 2)

    def epochs(self) -> Iterator[Epoch]:
        size = self.dynamics.size
        for stretch in self._forward.stretches_backwards():
            gains, errors = (np.ascontiguousarray(part) for part in np.hsplit(stretch.whitened, [size]))
            errors = dtrmm(-1.0, self.mixing.T, errors.T, lower=1, overwrite_b=1).T if len(errors) else errors
            for index in reversed(range(len(stretch.epochs))):
                part = stretch.slices[index]
                yield Epoch(
                    stretch.epochs[index],
                    stretch.rows[part],
                    stretch.design[part],
                    stretch.shared[part],
                    stretch.whiteners[index],
                    gains[part],
                    errors[part],
                    stretch.moved_moments[index] if stretch.moved_moments else None,
                )

    def absorb(self, epoch: Epoch) -> Floats:
        """Take in an epoch with observations. Returns the covariance of its errors' last column."""
        gain, errors, white_design = epoch.gain, epoch.errors, np.dot(epoch.whitener, epoch.design)
        add_product(errors, gain, self.adjoint, -1.0)
        add_inner(self.adjoint, white_design, errors)
        cross = np.dot(gain, self.information)
        covariance: Floats = np.dot(cross, gain.T)
        covariance.reshape(-1)[:: len(gain) + 1] += 1
        add_product(cross, covariance, white_design, -0.5)
        add_inner(self.information, white_design, cross, -1.0)
        add_inner(self.information, cross, white_design, -1.0)
        # Faster than leaving the last column out of the product.
        add_outer(covariance, errors, errors, -1.0)
        add_outer(covariance, errors[:, -1:], errors[:, -1:])
        return covariance

    def step_back(self, number: int) -> None:
        if len(self.dynamics.moved):
            for rows in (self.adjoint, self.information, self.information.T):
                self.dynamics.transit_back(number, rows)


class BackwardPass:
    """The smoothed states, their variances, and the residuals' variances.

    A random walk's state and variance follow from the next epoch's by taking off the smoothed process noise.
    That costs n² where P N P would cost n³, and P is rebuilt on the way back rather than stored.
    """

    def __init__(self, forward: ForwardPass, constant: Floats, root: Floats) -> None:
        self._recursion = recursion = Recursion(forward, constant, root)
        self._problem, size = forward.problem, forward.dynamics.size
        self.state, self.state_variance = np.empty((2, *forward.dynamics.decay.shape))
        self.residual_variance = np.zeros(len(self._problem.value))
        self._smoothed = forward.moments[:, size:] @ recursion.mixing
        self._scratch = np.empty_like(self._smoothed)
        self._covariance = forward.moments[:, :size].copy()
        self._variance_given_constants = self._covariance.diagonal().copy()
        for epoch in recursion.epochs():
            if epoch.moved_moments is not None:
                self._restore_moved(epoch.moved_moments)
            spread = self._smoothed[:, :-1]
            self.state[epoch.number] = self._smoothed[:, -1]
            self.state_variance[epoch.number] = self._variance_given_constants + np.vecdot(spread, spread)
            if len(epoch.rows):
                self._absorb(epoch)
            if epoch.number:
                self._step_back(epoch.number)

    def _absorb(self, epoch: Epoch) -> None:
        covariance = self._recursion.absorb(epoch)
        add_inner(self._covariance, epoch.gain, epoch.gain)
        white_noise = epoch.whitener * self._problem.variance[epoch.rows]
        if epoch.shared.size:
            white_noise += epoch.whitener @ epoch.shared @ epoch.shared.T
        self.residual_variance[epoch.rows] = np.vecdot(np.dot(white_noise.T, covariance), white_noise.T)

    def _step_back(self, number: int) -> None:
        adjoint, information = self._recursion.adjoint, self._recursion.information
        noise = self._recursion.dynamics.variance[number]
        self._smoothed -= np.einsum("i,ij->ij", noise, adjoint, out=self._scratch)
        overlap = np.vecdot(self._covariance, information)
        self._variance_given_constants += noise * (2 * overlap - 1 - noise * information.diagonal())
        self._covariance.reshape(-1)[:: len(noise) + 1] -= noise
        if number in self._problem.jumps:
            jump = self._problem.jumps[number] @ self._problem.jumps[number].T
            self._smoothed -= jump @ adjoint
            overlap = np.vecdot(jump @ information, 2 * self._covariance - jump)
            self._variance_given_constants += overlap - jump.diagonal()
            self._covariance -= jump
        self._recursion.step_back(number)

    def _restore_moved(self, moments: Floats) -> None:
        """Smooth the states that are not random walks directly, from their filtered moments."""
        recursion = self._recursion
        moved, (covariance, means) = recursion.dynamics.moved, np.hsplit(moments, [recursion.dynamics.size])
        self._smoothed[moved] = means @ recursion.mixing + covariance @ recursion.adjoint
        self._covariance[moved] = covariance
        self._covariance[:, moved] = covariance.T
        explained = np.vecdot(covariance @ recursion.information, covariance)
        self._variance_given_constants[moved] = self._covariance[moved, moved] - explained
