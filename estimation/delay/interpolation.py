"""Slow quantities are computed on a coarse grid of epochs, and interpolated."""

import numpy as np

from estimation.arrays import Epochs, Floats, Ints

_STEP = np.timedelta64(15, "m")
_ORIGIN = np.datetime64("2000-01-01", "ns")


class CoarseGrid:
    """Nodes every quarter of an hour around some epochs. Cubic interpolation keeps the solid tide to 2 µm."""

    def __init__(self, epoch: Epochs) -> None:
        step, rest = np.divmod(epoch - _ORIGIN, _STEP)
        steps = np.unique(np.unique(step)[:, None] + np.arange(-1, 3))
        self.nodes: Epochs = _ORIGIN + steps * _STEP
        self._first = np.searchsorted(steps, step - 1)
        x = rest / _STEP
        self._weights = (
            -x * (x - 1) * (x - 2) / 6,
            (x + 1) * (x - 1) * (x - 2) / 2,
            -(x + 1) * x * (x - 2) / 2,
            (x + 1) * x * (x - 1) / 6,
        )

    def at_epochs(self, values: Floats) -> Floats:
        """From (nodes, ...) to (epochs, ...)."""
        shape = (-1, *[1] * (values.ndim - 1))
        return np.asarray(
            sum(w.reshape(shape) * values[self._first + i] for i, w in enumerate(self._weights))
        )

    def at_stations(self, values: Floats, epoch: Ints, station: Ints) -> Floats:
        """From (nodes, stations, k) to (n, k), for n pairs of an epoch's index and a station's."""
        first = self._first[epoch]
        return np.asarray(
            sum(w[epoch, None] * values[first + i, station] for i, w in enumerate(self._weights))
        )


def natural_spline(x: Floats, y: Floats, at: Floats) -> Floats:
    """The natural cubic spline through a short table (n, k), held constant beyond its ends.

    Importing SciPy's takes longer than the whole delay model.
    """
    if len(x) == 1:
        return np.repeat(y, len(at), axis=0)
    step = np.diff(x)
    curvature = np.zeros_like(y)
    if len(x) > 2:
        system = np.diag(2 * (step[:-1] + step[1:])) + np.diag(step[1:-1], 1) + np.diag(step[1:-1], -1)
        curvature[1:-1] = np.linalg.solve(system, 6 * np.diff(np.diff(y, axis=0) / step[:, None], axis=0))
    left = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    after = np.clip((at - x[left]) / step[left], 0, 1)[:, None]
    before = 1 - after
    bend = (before**3 - before) * curvature[left] + (after**3 - after) * curvature[left + 1]
    return np.asarray(before * y[left] + after * y[left + 1] + bend * step[left, None] ** 2 / 6)
