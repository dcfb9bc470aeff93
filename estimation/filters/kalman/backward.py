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
from scipy.linalg.blas import daxpy, dtrmm

from estimation.arrays import Floats, Ints
from estimation.filters.blas import add_inner, add_outer, add_product
from estimation.filters.kalman.forward import ForwardPass

_NO_NOISE = 1e-60
"""The PSD of a state that has none."""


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
        """Take in an epoch with observations. Returns its errors' covariance, given the constants."""
        gain, errors, white_design = epoch.gain, epoch.errors, np.dot(epoch.whitener, epoch.design)
        add_product(errors, gain, self.adjoint, -1.0)
        add_inner(self.adjoint, white_design, errors)
        cross = np.dot(gain, self.information)
        covariance: Floats = np.dot(cross, gain.T)
        covariance.reshape(-1)[:: len(gain) + 1] += 1
        add_product(cross, covariance, white_design, -0.5)
        add_inner(self.information, white_design, cross, -1.0)
        add_inner(self.information, cross, white_design, -1.0)
        return covariance

    def precision(self, epoch: Epoch) -> Floats:
        """As `absorb`, but returns the covariance of the rows' scores, with the constants estimated."""
        covariance, errors = self.absorb(epoch), epoch.errors
        # Faster than leaving the last column out of the product.
        add_outer(covariance, errors, errors, -1.0)
        add_outer(covariance, errors[:, -1:], errors[:, -1:])
        return np.asarray(epoch.whitener.T @ covariance @ epoch.whitener)

    def step_back(self, number: int) -> None:
        if len(self.dynamics.moved):
            for rows in (self.adjoint, self.information, self.information.T):
                self.dynamics.transit_back(number, rows)


class BackwardPass:
    """The smoothed states and their variances, and on request the residuals' variances.

    A random walk's state and variance follow from the next epoch's by taking off the smoothed process noise.
    That costs n² where P N P would cost n³, and P is rebuilt on the way back rather than stored. The smoothed
    columns are held divided by each walk's PSD, which makes a step back a single addition of arrays.
    """

    def __init__(
        self, forward: ForwardPass, constant: Floats, root: Floats, *, residual_variances: bool = False
    ) -> None:
        self._recursion = Recursion(forward, constant, root)
        self._problem, dynamics, noise = forward.problem, forward.dynamics, forward.dynamics.variance
        covariance, means = np.hsplit(forward.moments, [dynamics.size])
        self._psd = np.maximum(noise[1:].sum(axis=0) / (dynamics.step.sum() or 1), _NO_NOISE)
        self._smoothed = means @ self._recursion.mixing / self._psd[:, None]
        self._covariance = covariance.copy()
        self._jumped = np.zeros_like(noise)
        self._moved_variance = np.empty((len(noise), len(dynamics.moved)))
        self.residual_variance = np.zeros(len(self._problem.value))

        state, spread, overlap, information = self._run(residual_variances)
        change = self._jumped + noise * (2 * overlap - 1 - noise * information)
        given_constants = np.cumsum(np.vstack([covariance.diagonal(), change[:0:-1]]), axis=0)[::-1]
        given_constants[:, dynamics.moved] = self._moved_variance
        self.state, self.state_variance = state * self._psd, given_constants + spread * self._psd**2

    def _run(self, residual_variances: bool) -> Floats:
        """(4, epochs, states): the state, the constants' columns squared, and the diagonals of P N and N."""
        recursion, dynamics, jumps = self._recursion, self._recursion.dynamics, self._problem.jumps
        state, spread, overlap, information = results = np.zeros((4, *dynamics.decay.shape))
        # Views, made once: at these sizes the loop's overhead counts as much as its arithmetic.
        smoothed, adjoint = self._smoothed.reshape(-1), recursion.adjoint.reshape(-1)
        columns, last_column = self._smoothed[:, :-1], self._smoothed[:, -1]
        variances = self._covariance.reshape(-1)[:: dynamics.size + 1]
        informations, steps = recursion.information.diagonal(), dynamics.step.tolist()
        for epoch in recursion.epochs():
            number = epoch.number
            if epoch.moved_moments is not None:
                self._restore_moved(number, epoch.moved_moments)
            state[number] = last_column
            np.vecdot(columns, columns, out=spread[number])
            if len(epoch.rows):
                self._absorb(epoch, residual_variances)
            daxpy(adjoint, smoothed, len(smoothed), -steps[number])
            np.vecdot(self._covariance, recursion.information, out=overlap[number])
            information[number] = informations
            variances -= dynamics.variance[number]
            if number in jumps:
                self._jump_back(number)
            recursion.step_back(number)
        return results

    def _absorb(self, epoch: Epoch, residual_variances: bool) -> None:
        add_inner(self._covariance, epoch.gain, epoch.gain)
        if not residual_variances:
            self._recursion.absorb(epoch)
            return
        noise = np.diag(self._problem.variance[epoch.rows]) + epoch.shared @ epoch.shared.T
        self.residual_variance[epoch.rows] = np.vecdot(noise @ self._recursion.precision(epoch), noise)

    def _jump_back(self, number: int) -> None:
        jump = self._problem.jumps[number] @ self._problem.jumps[number].T
        self._smoothed -= jump @ self._recursion.adjoint / self._psd[:, None]
        overlap = np.vecdot(jump @ self._recursion.information, 2 * self._covariance - jump)
        self._jumped[number] = overlap - jump.diagonal()
        self._covariance -= jump

    def _restore_moved(self, number: int, moments: Floats) -> None:
        """Smooth the states that are not random walks directly, from their filtered moments."""
        recursion = self._recursion
        moved, (covariance, means) = recursion.dynamics.moved, np.hsplit(moments, [recursion.dynamics.size])
        smoothed = means @ recursion.mixing + covariance @ recursion.adjoint
        self._smoothed[moved] = smoothed / self._psd[moved, None]
        self._covariance[moved] = covariance
        self._covariance[:, moved] = covariance.T
        explained = np.vecdot(covariance @ recursion.information, covariance)
        self._moved_variance[number] = self._covariance[moved, moved] - explained
