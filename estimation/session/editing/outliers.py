"""Data snooping (Baarda 1968): what fails the w-test is downweighted, and readmitted once it fits."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.editing.trial import Trial
from estimation.session.screening import restored_rows

_SMEARING_RATIO = 30.0
"""A test this many times below the pass's strongest may be that fault, smeared by the adjustment."""
_SCAN_MARGIN_SIGMAS = 1.0
"""Added to the outlier limit for a station's whole scan, since that costs all its baselines."""
_READMISSION_MARGIN_SIGMAS = 0.5
"""An observation comes back this far inside the limit, so that none at the limit comes and goes."""
_SECOND_READMISSION_SIGMAS = 1.5
"""One that has failed twice comes back only if it fits as well as most good ones do."""
_VARIANCE_PER_SQUARED_ERROR = 10.0
"""A downweighted observation is then a third of a sigma off: harmless, and still under test."""
_GROSS_M = 6.0
"""From the running median: more than a wet delay gives at the horizon, less than the usual ambiguity."""
_MEDIAN_OBSERVATIONS = 9
"""The running median withstands four gross errors in a row, and follows a clock break within as many."""


@dataclass(frozen=True)
class Downweights:
    variance_m2: Floats
    """What the next trial adds to each observation's variance: a multiple of its squared error, or zero."""
    times_failed: Floats

    @classmethod
    def from_running_medians(cls, analysis: Analysis) -> "Downweights":
        """Suspect what lies far from its baseline's running median.

        That needs no solution, and so works even where gross errors are too many for the tests.
        """
        departure_m = np.zeros(len(analysis.used))
        rows = np.flatnonzero(analysis.used)
        rows = rows[np.lexsort((analysis.time[rows], analysis.baseline[rows]))]
        for part in np.split(rows, np.flatnonzero(np.diff(analysis.baseline[rows])) + 1):
            value_m = analysis.value_m[part] * np.sign(analysis.pairs[part] @ SIGNS)
            departure_m[part] = _from_running_median(analysis.time[part], value_m)
        return cls(
            (np.abs(departure_m) > _GROSS_M) * _VARIANCE_PER_SQUARED_ERROR * departure_m**2,
            np.zeros(len(departure_m)),
        )

    @property
    def suspect(self) -> Bools:
        return self.variance_m2 > 0

    def revised(self, trial: Trial, strongest: float, explained: Bools, *, readmit: bool) -> "Downweights":
        """`explained` are the observations whose misfit has another explanation."""
        limit, floor = trial.analysis.settings.outlier_limit, strongest / _SMEARING_RATIO
        alone = trial.row_test > np.maximum(limit * trial.scale, floor)
        scan_limit = np.maximum(
            (limit + _SCAN_MARGIN_SIGMAS) * trial.scale, np.maximum(floor, trial.row_test)
        )
        failed_w_test = trial.trusted & (alone | (trial.scan_test.max(axis=1) > scan_limit))
        # The baselines of a station's bad scan pass one by one and fail together, so they would come and go.
        readmission_limit = np.where(
            self.times_failed > 1, _SECOND_READMISSION_SIGMAS, limit - _READMISSION_MARGIN_SIGMAS
        )
        readmitted = readmit & (trial.row_test < readmission_limit * trial.scale)
        suspect = (failed_w_test & ~explained | self.suspect & ~readmitted) & ~restored_rows(trial.analysis)
        error_m = np.maximum(np.abs(trial.error_m), 2 * trial.analysis.noise_m)
        return Downweights(
            suspect * _VARIANCE_PER_SQUARED_ERROR * error_m**2, self.times_failed + (suspect & trial.trusted)
        )

    def without(self, rows: Bools) -> "Downweights":
        return Downweights(self.variance_m2 * ~rows, self.times_failed * ~rows)


def _from_running_median(time: Floats, value: Floats) -> Floats:
    """A median follows steps, and with its ends repeated even those near the first and the last value."""
    if len(value) < _MEDIAN_OBSERVATIONS:
        return np.zeros(len(value))
    lag = len(value) // _MEDIAN_OBSERVATIONS + 1
    rate = np.median((value[lag:] - value[:-lag]) / np.maximum(time[lag:] - time[:-lag], 1e-6))
    level = value - rate * time
    return np.asarray(
        level
        - np.median(
            sliding_window_view(np.pad(level, _MEDIAN_OBSERVATIONS // 2, "edge"), _MEDIAN_OBSERVATIONS),
            axis=1,
        )
    )
