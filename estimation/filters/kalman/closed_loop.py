"""The error-state filter for motion that is not linear: a closed loop, and a smoother about its trajectory.

A model keeps a nominal state for each epoch, and the filter estimates the errors: truth = nominal + error.
`closed_loop` makes a first trajectory by feeding the errors back as it goes. `smooth_about` gives the
smoothed errors of any trajectory, so that repeating it is the Gauss-Newton method (Bell 1994).

With e epochs, n states, m rows and p constants:

    nominal      (e, n)      only the model knows what its numbers mean
    transition   (e, n, n)   error ← T · error + defect + forcing · constants + noise
    defect       (e, n)      where the model carries the previous nominal state, less this one
    forcing      (e, n, p)   given for some states only
    design       (m, n)      value = design · error + noise of unit variance
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple, Protocol

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.filters.dynamics import Coupled, propagate
from estimation.filters.kalman.backward import Recursion
from estimation.filters.kalman.forward import KEPT_BYTES, Block, Stretch
from estimation.filters.kalman.online import OnlineFilter, update
from estimation.filters.problem import NormalEquations

_STRETCH_EPOCHS = 128
"""Linearised at once: enough to hide the cost of the calls, and few enough for the processor's cache."""
_GATE_MEMORY = 120
"""Epochs. A fault that lasts for over half of them is taken for the filter's own, and is let in."""


class Steps(NamedTuple):
    """Into consecutive epochs. The step into epoch 0 is the prior: its mean is the defect."""

    transition: Floats
    noise: Floats
    defect: Floats
    design: Floats
    value: Floats
    bounds: Ints
    """(e + 1,): where each epoch's rows begin, and the last one's end."""


class Model(Protocol):
    def coasted(self, nominal: Floats, epochs: range) -> Floats:
        """The nominal states that follow from the one before these epochs, without observations."""

    def steps(self, nominal: Floats, epochs: range) -> Steps:
        """Linearised about the nominal states of these epochs and of the one before."""

    def corrected(self, nominal: Floats, error: Floats) -> Floats:
        """Nominal states with their errors fed back."""


class Filtered(NamedTuple):
    nominal: Floats
    chi_square: Floats
    """(e,): of each epoch's innovations, per row. NaN without rows."""
    rejected: Bools


@dataclass(frozen=True)
class Smoothed:
    """The expected square of an `adjoint` or a `score` is its `information` or `precision`, if the noise
    is as assumed. Their difference is the likelihood's gradient (Koopman and Shephard 1992)."""

    error: Floats
    variance: Floats
    adjoint: Floats
    """(e, n): for the noise in the step that follows each epoch."""
    information: Floats
    innovation: Floats
    """(m,), in units of each row's own noise, as is its score: the smoothed residual."""
    score: Floats
    precision: Floats


def closed_loop(model: Model, start: Floats, n_epochs: int, feedback_epochs: int, gate: float) -> Filtered:
    """The filtered states. An epoch's rows are left out if they are `gate` times worse than is usual."""
    size = len(start)
    nominal, chi_square = np.tile(start, (n_epochs, 1)), np.full(n_epochs, np.nan)
    rejected, recent = np.zeros(n_epochs, bool), deque([1.0], _GATE_MEMORY)
    online = OnlineFilter.starting(np.zeros((size, size)))
    for first, last in pairwise([0, *range(1, n_epochs, feedback_epochs), n_epochs]):
        epochs, error = range(first, last), np.empty((last - first, size))
        if first:
            nominal[first:last] = model.coasted(nominal, epochs)
        steps, limit = model.steps(nominal, epochs), gate**2 * max(1.0, median(recent))
        for index, rows in _predicting(steps, online.moments):
            if n_rows := rows.stop - rows.start:
                observations = steps.design[rows], steps.value[rows], np.ones(n_rows)
                recent.append(online.innovations(*observations).chi_square / n_rows)
                chi_square[first + index], rejected[first + index] = recent[-1], recent[-1] > limit
                if recent[-1] <= limit:
                    online.update(*observations)
            error[index] = online.mean
        nominal[first:last] = model.corrected(nominal[first:last], error)
        online.mean[:] = 0
    return Filtered(nominal, chi_square, rejected)


def smooth_about(model: Model, nominal: Floats) -> Smoothed:
    """The smoothed errors of a trajectory. What exceeds `KEPT_BYTES` is filtered again on the way back."""
    size = nominal.shape[1]
    moments, stretches = np.zeros((size, size + 1)), _stretches(len(nominal))
    n_kept = int(KEPT_BYTES / (2 * moments.nbytes * _STRETCH_EPOCHS))
    # A small share of a long run saves too little time to be worth its memory.
    checkpoints, kept = [], deque[_Forward](maxlen=n_kept if 4 * n_kept >= len(stretches) else 1)
    for epochs in stretches:
        checkpoints.append(moments.copy())
        kept.append(_forward(model.steps(nominal, epochs), moments))

    # The backward pass counts a stretch's epochs from 1, and finds their transitions here.
    transition = np.zeros((_STRETCH_EPOCHS + 1, size, size))
    recursion = Recursion(Coupled(transition, transition), np.empty(0), np.empty((0, 0)))
    error, variance, adjoint, information = np.empty((4, *nominal.shape))
    by_row = []
    for epochs, checkpoint in zip(stretches[::-1], checkpoints[::-1], strict=True):
        forward = kept.pop() if kept else _forward(model.steps(nominal, epochs), checkpoint)
        transition[1 : len(epochs) + 1] = forward.transition
        score, precision = np.empty((2, len(forward.innovation)))
        for epoch, tested in zip(epochs[::-1], recursion.through(forward.stretch), strict=True):
            block, covariance = tested.block, tested.block.covariance
            adjoint[epoch], information[epoch] = tested.adjoint[:, 0], tested.information.diagonal()
            error[epoch] = forward.mean[epoch - epochs.start] + covariance @ adjoint[epoch]
            variance[epoch] = covariance.diagonal() - np.vecdot(covariance @ tested.information, covariance)
            score[block.part], precision[block.part] = tested.scores[:, 0], tested.precision.diagonal()
        by_row.append([forward.innovation, score, precision])
    return Smoothed(error, np.maximum(variance, 0), adjoint, information, *np.hstack(by_row[::-1]))


def normal_equations_about(
    model: Model, nominal: Floats, forced: slice, forcing: Callable[[range], Floats]
) -> NormalEquations:
    """Of constants that push the `forced` states, with all states reduced (de Jong 1991)."""
    size, n_constants = nominal.shape[1], forcing(range(1)).shape[2]
    moments, gram = np.zeros((size, size + n_constants + 1)), np.zeros((n_constants + 1,) * 2)
    for epochs in _stretches(len(nominal)):
        steps, pushes = model.steps(nominal, epochs), forcing(epochs)
        whitened = np.zeros((len(steps.value), moments.shape[1]))
        whitened[:, -1] = -steps.value
        for index, rows in _predicting(steps, moments):
            moments[forced, size:-1] -= pushes[index]
            if n_rows := rows.stop - rows.start:
                update(moments, steps.design[rows], whitened[rows], np.eye(n_rows))
        gram += whitened[:, size:].T @ whitened[:, size:]
    return NormalEquations(gram[:-1, :-1], gram[:-1, -1], float(gram[-1, -1]))


class _Forward(NamedTuple):
    stretch: Stretch
    mean: Floats
    transition: Floats
    innovation: Floats


def _stretches(n_epochs: int) -> list[range]:
    return [range(*ends) for ends in pairwise([*range(0, n_epochs, _STRETCH_EPOCHS), n_epochs])]


def _predicting(steps: Steps, moments: Floats) -> Iterator[tuple[int, slice]]:
    """Carry the moments into each epoch in turn, and give its index and its rows."""
    for index, ends in enumerate(pairwise(steps.bounds.tolist())):
        propagate(moments, steps.transition[index], steps.noise[index])
        moments[:, -1] += steps.defect[index]
        yield index, slice(*ends)


def _forward(steps: Steps, moments: Floats) -> _Forward:
    whitened, innovation = np.zeros((len(steps.value), moments.shape[1])), steps.value.copy()
    whitened[:, -1] = -steps.value
    blocks, none, mean = [], np.empty(0, np.intp), np.empty_like(steps.defect)
    start = moments[:, -1:].copy()
    for index, rows in _predicting(steps, moments):
        design, whitener = steps.design[rows], np.eye(rows.stop - rows.start)
        if len(design):
            innovation[rows] -= design @ moments[:, -1]
            whitener = update(moments, design, whitened[rows], whitener)
        mean[index], covariance = moments[:, -1], moments[:, :-1].copy()
        blocks.append(Block(range(index + 1, index + 2), rows, none, None, design, whitener, covariance))
    stretch = Stretch(slice(len(whitened)), start, np.empty((len(whitened), 0)), whitened, blocks)
    return _Forward(stretch, mean, steps.transition, innovation)
