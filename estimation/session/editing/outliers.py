"""Data snooping (Baarda 1968): what fails the w-test is downweighted, and readmitted once it fits."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.session.analysis import Analysis
from estimation.session.editing.first_look import departures_m
from estimation.session.editing.trial import Trial
from estimation.session.screening import restored_rows

SMEARING_RATIO = 30.0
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
_LEFT_OUT_M = 0.3
"""The least error that a left-out observation is weighted for: one that fits by chance must not count."""


@dataclass(frozen=True)
class Downweights:
    variance_m2: Floats
    """What the next trial adds to each observation's variance: a multiple of its squared error, or zero."""
    times_failed: Floats
    left_out: Bools
    """Among delays that are noise. These keep their variance whatever their tests say."""

    @classmethod
    def from_running_medians(cls, analysis: Analysis) -> "Downweights":
        """Suspect what lies far from its baseline's running median.

        That needs no solution, and so works even where gross errors are too many for the tests.
        """
        departure_m = departures_m(analysis, analysis.value_m, analysis.used)
        gross = (np.abs(departure_m) > _GROSS_M) & ~restored_rows(analysis)
        variance_m2 = gross * _VARIANCE_PER_SQUARED_ERROR * departure_m**2
        return cls(variance_m2, np.zeros(len(gross)), np.zeros(len(gross), dtype=bool))

    @property
    def suspect(self) -> Bools:
        return self.variance_m2 > 0

    def revised(self, trial: Trial, strongest: float, explained: Bools, *, readmit: bool) -> "Downweights":
        """`explained` are the observations whose misfit has another explanation."""
        limit, floor = trial.analysis.settings.outlier_limit, strongest / SMEARING_RATIO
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
        variance_m2 = suspect * _VARIANCE_PER_SQUARED_ERROR * error_m**2
        return Downweights(
            np.where(self.left_out, self.variance_m2, variance_m2),
            self.times_failed + (suspect & trial.trusted),
            self.left_out,
        )

    def without(self, rows: Bools) -> "Downweights":
        return Downweights(self.variance_m2 * ~rows, self.times_failed * ~rows, self.left_out & ~rows)

    def leaving_out(self, rows: Bools, error_m: Floats) -> "Downweights":
        """`rows` then say next to nothing about the others, but still get residuals."""
        size_m = np.maximum(np.abs(error_m), max(np.median(np.abs(error_m[rows])), _LEFT_OUT_M))
        variance_m2 = np.where(rows, _VARIANCE_PER_SQUARED_ERROR * size_m**2, self.variance_m2)
        return Downweights(variance_m2, self.times_failed, self.left_out | rows)

    def readmitting(self, rows: Bools, error_m: Floats) -> "Downweights":
        """`rows` are under test again, and trusted where `error_m` is zero."""
        variance_m2 = np.where(rows, _VARIANCE_PER_SQUARED_ERROR * error_m**2, self.variance_m2)
        return Downweights(variance_m2, self.times_failed * ~rows, self.left_out & ~rows)
