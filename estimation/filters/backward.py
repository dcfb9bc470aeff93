"""The inverse-free backward pass (Bryson and Frazier 1963; de Jong 1989), in the terms of `forward`.

It smooths c columns at once. Column 0 holds the observations less the estimated constants. The others hold
the constants' columns times a root of their covariance, so that their squares sum to what the constants'
uncertainty adds to any variance.

    adjoint       (n, c)   r: the smoothed state is the filtered one plus P · r
    information   (n, n)   N: the smoothed covariance is P − P N P
"""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.filters.blas import add_inner, add_product
from estimation.filters.forward import ForwardPass, Stretch


@dataclass(frozen=True)
class Tests:
    """For each of some possible disturbances, the score and the information about its size.

    score / information estimates a disturbance from everything but its own a priori variance, and
    score / √information is standard normal where there is none (de Jong and Penzer 1998).
    """

    score: Floats
    information: Floats

    @classmethod
    def empty(cls, *shape: int) -> "Tests":
        return cls(np.zeros(shape), np.zeros(shape))

    @property
    def normalised(self) -> Floats:
        informed = self.information > 0
        return np.where(informed, self.score, 0) / np.sqrt(np.where(informed, self.information, 1))


class BackwardPass:
    """Smooths what a forward pass filtered. Without `sigmas` it skips the variances of states and residuals."""

    def __init__(self, forward: ForwardPass, constant: Floats, root: Floats, *, sigmas: bool) -> None:
        self._dynamics, self._jumps, self._sigmas = forward.dynamics, forward.problem.jumps, sigmas
        n_epochs, size = self._dynamics.decay.shape
        n_rows, n_shared = forward.problem.shared_design.shape
        self.rows = Tests.empty(n_rows)
        self.shared = Tests.empty(n_epochs, n_shared)
        self.steps = Tests.empty(n_epochs, size)
        self.state = np.empty((n_epochs, size))
        self.state_variance = np.zeros((n_epochs, size))
        self.residual_variance = np.zeros(n_rows)

        mixing = np.block([[-constant[:, None], root], [np.ones((1, 1)), np.zeros((1, len(root)))]])
        self._state_mixing = mixing if sigmas else mixing[:, :1]
        self._adjoint = np.zeros((size, len(mixing)))
        self._information = np.zeros((size, size))
        self._smoothed = forward.moments[:, size:] @ self._state_mixing
        self._covariance = forward.moments[:, :size].copy()
        self._variance_given_constants = self._covariance.diagonal().copy()
        for stretch in forward.stretches_backwards():
            self._smooth(
                stretch, stretch.whitened[:, size:] @ -mixing, forward.problem.variance[stretch.rows]
            )

    def _smooth(self, stretch: Stretch, innovations: Floats, variance: Floats) -> None:
        gains = np.ascontiguousarray(stretch.whitened[:, : self._dynamics.size])
        score, information, residual_variance = np.zeros((3, len(variance)))
        for index in reversed(range(len(stretch.epochs))):
            epoch, part, whitener = stretch.epochs[index], stretch.slices[index], stretch.whiteners[index]
            if stretch.moved_moments:
                self._restore_moved(stretch.moved_moments[index])
            self._record_state(epoch)
            if len(whitener):
                score[part], precision = self._absorb(
                    whitener, stretch.design[part], gains[part], innovations[part]
                )
                information[part] = precision.diagonal()
                if stretch.shared.size:
                    shared = stretch.shared[part]
                    self.shared.score[epoch] = score[part] @ shared
                    self.shared.information[epoch] = np.vecdot(precision @ shared, shared, axis=0)
                    if self._sigmas:
                        noise = shared @ shared.T + np.diag(variance[part])
                        residual_variance[part] = np.vecdot(noise @ precision, noise)
            self._record_steps(epoch)
            if epoch:
                self._step_back(epoch)
        self.rows.score[stretch.rows], self.rows.information[stretch.rows] = score, information
        self.residual_variance[stretch.rows] = (
            residual_variance if stretch.shared.size else variance**2 * information
        )

    def _absorb(
        self, whitener: Floats, design: Floats, gain: Floats, errors: Floats
    ) -> tuple[Floats, Floats]:
        """Take an epoch into r and N. Returns its rows' scores, and the scores' covariance."""
        white_design = whitener @ design
        add_product(errors, gain, self._adjoint, -1.0)
        add_inner(self._adjoint, white_design, errors)
        cross = gain @ self._information
        precision = cross @ gain.T
        precision.reshape(-1)[:: len(gain) + 1] += 1
        add_product(cross, precision, white_design, -0.5)
        add_inner(self._information, white_design, cross, -1.0)
        add_inner(self._information, cross, white_design, -1.0)
        if self._sigmas:
            add_inner(self._covariance, gain, gain)
        precision -= errors[:, 1:] @ errors[:, 1:].T
        return errors[:, 0] @ whitener, whitener.T @ precision @ whitener

    def _record_state(self, epoch: int) -> None:
        self.state[epoch] = self._smoothed[:, 0]
        if self._sigmas:
            spread = self._smoothed[:, 1:]
            self.state_variance[epoch] = self._variance_given_constants + np.vecdot(spread, spread)

    def _record_steps(self, epoch: int) -> None:
        spread = self._adjoint[:, 1:]
        self.steps.score[epoch] = self._adjoint[:, 0]
        self.steps.information[epoch] = self._information.diagonal() - np.vecdot(spread, spread)

    def _step_back(self, epoch: int) -> None:
        """Undo the step into an epoch.

        A random walk's smoothed state and variance follow from the next epoch's by taking off the smoothed
        process noise. That costs n² where P N P would cost n³, and needs no stored P.
        """
        noise, adjoint = self._dynamics.variance[epoch], self._adjoint[:, : self._smoothed.shape[1]]
        self._smoothed -= noise[:, None] * adjoint
        if self._sigmas:
            overlap = np.vecdot(self._covariance, self._information)
            self._variance_given_constants += noise * (2 * overlap - 1 - noise * self._information.diagonal())
            self._covariance.reshape(-1)[:: len(noise) + 1] -= noise
        if epoch in self._jumps:
            jump = self._jumps[epoch] @ self._jumps[epoch].T
            self._smoothed -= jump @ adjoint
            overlap = np.vecdot(jump @ self._information, 2 * self._covariance - jump)
            self._variance_given_constants += overlap - jump.diagonal()
            self._covariance -= jump
        if len(self._dynamics.moved):
            for rows in (self._adjoint, self._information, self._information.T):
                self._dynamics.transit_back(epoch, rows)

    def _restore_moved(self, moments: Floats) -> None:
        """Smooth the states that are not random walks directly, from their filtered moments."""
        moved, size = self._dynamics.moved, self._dynamics.size
        covariance, adjoint = moments[:, :size], self._adjoint[:, : self._smoothed.shape[1]]
        self._smoothed[moved] = moments[:, size:] @ self._state_mixing + covariance @ adjoint
        if self._sigmas:
            self._covariance[moved] = covariance
            self._covariance[:, moved] = covariance.T
            explained = np.vecdot(covariance @ self._information, covariance)
            self._variance_given_constants[moved] = self._covariance[moved, moved] - explained
