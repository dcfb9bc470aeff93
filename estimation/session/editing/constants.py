"""The constants of a trial, which cost the most and change the least, so that most passes only hold them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from estimation.arrays import Floats
from estimation.filters.kalman.diagnosis import Diagnosis, diagnose
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.kalman.reduction import Reduction
from estimation.session.analysis import Analysis
from estimation.session.editing.cable import cable_probes
from estimation.session.parameters.model import Model, build_model

_GROUPS = ("baseline_clocks", "coordinates", "sources", "pole", "ut1", "nutation")
_DECIDING_SETTINGS = (*_GROUPS, "clocks", "zwd", "gradients", "source_sigma_mas", "external_zwd")
"""Those that decide which constants there are, or move them by more than a change of weights does."""
_FEWEST_OBSERVATIONS = 1500
"""For the constants to be held. A smaller session's pass is cheap anyway."""
_FEWEST_PER_CONSTANT = 10
"""Likewise. Tests that ignore the constants' errors are then 5 % too small, on average."""


@dataclass(frozen=True)
class Constants:
    """Clocks, breaks, positions, Earth orientation and cable factors, as one pass found them."""

    analysis: Analysis
    model: Model
    value: Floats
    covariance: Floats
    reduction: Reduction | None = None

    @classmethod
    def of(cls, analysis: Analysis, model: Model) -> "Constants":
        forward = ForwardPass(model.problem, keep=False)
        value, root = forward.normal.solve(model.problem.constraints)
        return cls(analysis, model, value, root @ root.T, forward.reduction)

    def serve(self, analysis: Analysis) -> bool:
        """Whether the analysis has just these constants."""
        own = self.analysis
        return set(analysis.breaks) == set(own.breaks) and analysis.misplaced_sources == own.misplaced_sources

    def outlast_editing(self, edited: Analysis) -> bool:
        """Whether they still hold after the editing's conclusion, and under the user's own settings."""
        own, settings = self.analysis, edited.settings
        return (
            self.serve(edited)
            and all(getattr(settings, name) == getattr(own.settings, name) for name in _DECIDING_SETTINGS)
            and np.array_equal(edited.stations, own.stations)
        )

    def held(self) -> tuple[Model, Diagnosis]:
        """The pass that found them, with the processes alone."""
        return self._held(self.model, self.analysis, self.reduction)

    def held_in(
        self, analysis: Analysis, downweight_m2: Floats | float = 0.0, *, reference_walk: bool = True
    ) -> tuple[Model, Diagnosis]:
        """A later pass with the processes alone, for delays from which the constants are taken off."""
        fixed = {group: "fixed" for group in _GROUPS if getattr(analysis.settings, group) == "constant"}
        bare = replace(analysis, settings=analysis.settings.model_copy(update=fixed))
        model = build_model(
            bare, downweight_m2=downweight_m2, reference_walk=reference_walk, with_polynomials=False
        )
        return self._held(model, analysis)

    def _held(
        self, model: Model, analysis: Analysis, reduction: Reduction | None = None
    ) -> tuple[Model, Diagnosis]:
        value_m = self.model.problem.value - self.model.problem.constant_design @ self.value
        value_m[: len(analysis.used)] += np.nan_to_num(analysis.value_m - self.analysis.value_m)
        nothing = csr_array((len(value_m), 0))
        problem = replace(model.problem, value=value_m, constant_design=nothing, constraints=np.zeros((0, 0)))
        diagnosis = replace(diagnose(problem, reduction), constant=self.value, covariance=self.covariance)
        held = replace(self.model, problem=problem, processes=model.processes, functions=model.functions)
        return held, diagnosis


def whole_model(analysis: Analysis, downweight_m2: Floats | float = 0.0) -> Model:
    probes = cable_probes(analysis)
    return build_model(analysis, downweight_m2=downweight_m2, reference_walk=True, probes=probes)


def may_be_held(model: Model) -> bool:
    n_used = int(model.problem.used.sum())
    return n_used >= max(_FEWEST_OBSERVATIONS, _FEWEST_PER_CONSTANT * len(model.constants))
