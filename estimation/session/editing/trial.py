"""A trial solution, and what its tests say about each kind of fault.

Every test is a likelihood ratio in standard normal units, so the largest one names the likeliest fault.
Suspect observations stay in with next to no weight, which keeps them under test and lets them come back.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.arrays import Bools, Floats, Ints
from estimation.filters.kalman.diagnosis import Diagnosis, diagnose
from estimation.robust import robust_sigma
from estimation.session.analysis import Analysis
from estimation.session.editing.constants import Constants, may_be_held, whole_model
from estimation.session.parameters.model import Model


def robust_scale(normalised: Floats) -> float:
    """At least 1. It is more while gross faults or too small a noise inflate all tests."""
    return max(1.0, float(robust_sigma(normalised))) if len(normalised) else 1.0


@dataclass(frozen=True)
class Trial:
    analysis: Analysis
    downweight_m2: Floats
    """What was added to each observation's variance; zero for one that is trusted."""
    model: Model
    diagnosis: Diagnosis
    constants: Constants | None = None
    """Those that the tests took as known. None in a small session, whose tests allow for their errors."""

    @classmethod
    def run(cls, analysis: Analysis, downweight_m2: Floats, constants: Constants | None = None) -> "Trial":
        """The constants are estimated anew, unless an earlier pass's are given and still serve."""
        if constants is None or not constants.serve(analysis):
            model = whole_model(analysis, downweight_m2)
            if not may_be_held(model):
                return cls(analysis, downweight_m2, model, diagnose(model.problem))
            constants = Constants.of(analysis, model)
            return cls(analysis, downweight_m2, *constants.held(), constants)
        return cls(analysis, downweight_m2, *constants.held_in(analysis, downweight_m2), constants)

    @property
    def has_own_constants(self) -> bool:
        return self.constants is None or self.constants.analysis is self.analysis

    @cached_property
    def trusted(self) -> Bools:
        return self.analysis.used & np.equal(self.downweight_m2, 0)

    @cached_property
    def epoch(self) -> Ints:
        return self.model.problem.epoch_index[: len(self.downweight_m2)]

    @cached_property
    def residual_m(self) -> Floats:
        return self.diagnosis.residual[: len(self.downweight_m2)]

    @cached_property
    def error_m(self) -> Floats:
        """Each observation less what all the others predict for it."""
        return self.diagnosis.rows.score[: len(self.downweight_m2)] / self._information

    @cached_property
    def error_sigma_m(self) -> Floats:
        return np.sqrt(np.maximum(1 / self._information - self.downweight_m2, self.analysis.own_variance_m2))

    @cached_property
    def row_test(self) -> Floats:
        return np.abs(self.error_m) / self.error_sigma_m

    @cached_property
    def scan_test(self) -> Floats:
        """(observations, 2): for an error that all baselines of a station share in that scan."""
        column = np.searchsorted(self.analysis.stations, self.analysis.pairs).clip(
            max=len(self.analysis.stations) - 1
        )
        test = np.abs(self.diagnosis.shared.normalised)[self.epoch[:, None], column]
        return np.where(self.trusted[:, None], test, 0.0)

    @cached_property
    def outlier_test(self) -> Floats:
        """For a trusted observation, the stronger of the two. Zero for the others."""
        return np.where(self.trusted, np.maximum(self.row_test, self.scan_test.max(axis=1)), 0.0)

    @cached_property
    def scale(self) -> Floats:
        """For each observation, the robust scale of the tests at the worse of its stations."""
        by_station = np.ones(len(self.analysis.names))
        for station in self.analysis.stations:
            by_station[station] = robust_scale(self.row_test[self.trusted & self.analysis.involving(station)])
        return np.asarray(by_station[self.analysis.pairs].max(axis=1))

    @cached_property
    def _information(self) -> Floats:
        """Rounding leaves it near zero for an observation that alone determines some constant."""
        information = self.diagnosis.rows.information[: len(self.downweight_m2)]
        return np.maximum(information, 1e-6 / self.model.problem.variance[: len(information)])
