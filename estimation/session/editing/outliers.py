"""Which observations are suspect, pass by pass."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.editing.trial import Trial
from estimation.session.screening import restored_rows

_REACH = 30.0
"""A test this many times below the pass's strongest may be its echo."""
_SCAN_MARGIN = 1.0
_HYSTERESIS = 0.5
_PLAINLY_GOOD = 1.5
_DOUBT = 10.0
_GROSS_M = 6.0
"""More than a wet delay gives at the horizon, and less than the usual ambiguity."""
_WINDOW = 9


@dataclass(frozen=True)
class Doubts:
    variance_m2: Floats
    """What the next trial adds to each observation's variance: a multiple of its squared error, or zero."""
    times_suspected: Floats

    @classmethod
    def at_first_sight(cls, analysis: Analysis) -> "Doubts":
        """Suspect what lies far from its baseline's running median.

        That needs no solution, and so works even where gross errors are too many for the tests.
        """
        departure_m = np.zeros(len(analysis.used))
        rows = np.flatnonzero(analysis.used)
        rows = rows[np.lexsort((analysis.time[rows], analysis.baseline[rows]))]
        for part in np.split(rows, np.flatnonzero(np.diff(analysis.baseline[rows])) + 1):
            value_m = analysis.value_m[part] * np.sign(analysis.pairs[part] @ SIGNS)
            departure_m[part] = _from_running_median(analysis.time[part], value_m)
        return cls((np.abs(departure_m) > _GROSS_M) * _DOUBT * departure_m**2, np.zeros(len(departure_m)))

    @property
    def suspect(self) -> Bools:
        return self.variance_m2 > 0

    def revised(self, trial: Trial, strongest: float, spared: Bools, *, take_back: bool) -> "Doubts":
        """`spared` are the observations whose misfit has another explanation."""
        limit, floor = trial.analysis.settings.outlier_limit, strongest / _REACH
        alone = trial.row_test > np.maximum(limit * trial.scale, floor)
        scan_limit = np.maximum((limit + _SCAN_MARGIN) * trial.scale, np.maximum(floor, trial.row_test))
        accused = trial.trusted & (alone | (trial.scan_test.max(axis=1) > scan_limit))
        # The baselines of a station's bad scan pass one by one and fail together, so they would come and go.
        pass_mark = np.where(self.times_suspected > 1, _PLAINLY_GOOD, limit - _HYSTERESIS)
        cleared = take_back & (trial.row_test < pass_mark * trial.scale)
        suspect = (accused & ~spared | self.suspect & ~cleared) & ~restored_rows(trial.analysis)
        error_m = np.maximum(np.abs(trial.error_m), 2 * trial.analysis.noise_m)
        return Doubts(suspect * _DOUBT * error_m**2, self.times_suspected + (suspect & trial.trusted))

    def without(self, rows: Bools) -> "Doubts":
        return Doubts(self.variance_m2 * ~rows, self.times_suspected * ~rows)


def _from_running_median(time: Floats, value: Floats) -> Floats:
    """A median follows steps, and with its ends repeated even those near the first and the last value."""
    if len(value) < _WINDOW:
        return np.zeros(len(value))
    lag = len(value) // _WINDOW + 1
    rate = np.median((value[lag:] - value[:-lag]) / np.maximum(time[lag:] - time[:-lag], 1e-6))
    level = value - rate * time
    return np.asarray(
        level - np.median(sliding_window_view(np.pad(level, _WINDOW // 2, "edge"), _WINDOW), axis=1)
    )
