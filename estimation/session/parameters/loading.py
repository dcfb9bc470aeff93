"""Non-tidal loading as a column of the normal equations, by which a user of them can take it out again."""

import numpy as np
from scipy.sparse import csr_array

from estimation.arrays import Floats
from estimation.filters.problem import NormalEquations
from estimation.session.analysis import Analysis
from estimation.session.parameters.group import ConstantGroup, Label
from estimation.session.parameters.kinds import Kind
from estimation.session.parameters.model import Model
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_HELD = 1e-6
"""The sigma of the factor on a model: it is carried, not estimated."""


def loading_factors(analysis: Analysis) -> list[ConstantGroup]:
    """A factor on each model of loading that was applied."""
    return [
        ConstantGroup(
            [Label(Kind.MODEL_FACTOR, model)],
            csr_array(SPEED_OF_LIGHT_M_PER_S * delay_s[:, np.newaxis]),
            _HELD,
        )
        for model, delay_s in analysis.delays.loading_s.items()
    ]


def loading_vectors(model: Model, normal: NormalEquations) -> dict[str, Floats]:
    """By model, what takes it out of the normal vector of the geodetic constants when it is added."""
    names = {label.owner for label in model.constants if label.kind is Kind.MODEL_FACTOR}
    if not names:
        return {}
    kept = np.array([label.kind.geodetic or label.kind is Kind.MODEL_FACTOR for label in model.constants])
    labels = [label for label, keep in zip(model.constants, kept, strict=True) if keep]
    matrix = normal.reduced(kept, model.constant_sigma).matrix
    geodetic = np.array([label.kind.geodetic for label in labels])
    return {name: matrix[geodetic, labels.index(Label(Kind.MODEL_FACTOR, name))] for name in sorted(names)}
