"""Student's t in place of the normal distribution, by expectation and maximisation (Lange et al. 1989).

Something with ν degrees of freedom, d dimensions and the variance σ² has, once its error e is estimated, the
weight of a normal variable with the variance σ² (ν − 2 + E[e²] / σ²) / (ν + d).
"""

import numpy as np

from estimation.arrays import Floats
from estimation.filters.kalman.diagnosis import Diagnosis
from estimation.filters.problem import inverse_root
from estimation.session.analysis import Analysis
from estimation.session.parameters.geometry import free_sources
from estimation.session.parameters.kinds import SOURCE_AXES
from estimation.session.parameters.model import Model

_OBSERVATION_DEGREES = 6.0
"""The editing has taken the far tails. An error of 4 sigmas that it kept gets a third of the weight."""
_SOURCE_DEGREES = 3.0
"""Most sources stay closer to the catalogue than its stated sigma, and a few with structure stray far."""
_SOURCE_ITERATIONS = 4
"""Further ones change the baselines by less than 0.1 mm."""


def tail_variance_m2(analysis: Analysis, diagnosis: Diagnosis) -> Floats:
    """What to add to each observation's variance. None gets more weight than its sigma gives it."""
    variance, rows = analysis.own_variance_m2, slice(len(analysis.used))
    squared_error = 1 + variance * (diagnosis.rows.score[rows] ** 2 - diagnosis.rows.information[rows])
    factor = (_OBSERVATION_DEGREES - 2 + squared_error) / (_OBSERVATION_DEGREES + 1)
    return np.asarray(variance * np.maximum(factor - 1, 0))


def source_sigma_factors(analysis: Analysis, model: Model, diagnosis: Diagnosis) -> Floats:
    """By source, the factor on the sigma that held it to the catalogue in this solution."""
    factors = np.ones(len(analysis.session.sources))
    number = {source.name: index for index, source in enumerate(analysis.session.sources)}
    places = np.column_stack([model.constants_of(axis) for axis in SOURCE_AXES])
    sources = np.array([number[model.constants[place].owner] for place in places[:, 0]], dtype=np.intp)
    held = ~free_sources(analysis)[sources]
    if not (held.any() and analysis.settings.source_sigma_mas):
        return factors
    # In units of the a priori sigmas, with every other parameter reduced.
    place = places[held].ravel()
    sigma = model.constant_sigma[place]
    root = inverse_root(diagnosis.covariance[np.ix_(place, place)] / np.outer(sigma, sigma))
    matrix = root @ root.T
    vector, variance = matrix @ (diagnosis.constant[place] / sigma), np.ones(held.sum())
    for _ in range(_SOURCE_ITERATIONS):
        root = inverse_root(matrix + np.diag(np.repeat(1 / variance - 1, 2)))
        squared_error = (root @ (vector @ root)) ** 2 + np.vecdot(root, root)
        variance = (_SOURCE_DEGREES - 2 + squared_error.reshape(-1, 2).sum(axis=1)) / (_SOURCE_DEGREES + 2)
    factors[sources[held]] = np.sqrt(variance)
    return factors
