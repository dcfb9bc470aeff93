"""One field for all runs and both directions, by least-squares collocation.

A unit's errors depend on time, and gravity on place. So the field's values at knots along the road are
constants, for which each run gives normal equations with its own states reduced. Their sum, the ties and a
third-order Gauss-Markov prior give the field, with a covariance that knows what the passes have in common.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from estimation.arrays import Floats
from estimation.filters.kalman.closed_loop import normal_equations_about
from estimation.filters.problem import NormalEquations, inverse_root
from estimation.filters.third_order import correlation
from estimation.gravity import states
from estimation.gravity.earth import footprint_m
from estimation.gravity.error_model import MEAN_FIELD_SIGMA_M_S2
from estimation.gravity.road import Track
from estimation.gravity.settings import GravitySettings
from estimation.gravity.ties import Marks
from estimation.gravity.trajectory import Trajectory
from estimation.units import M_S2_PER_MGAL

_CLOSEST_KNOTS_M = 250.0
"""A unit resolves about 100 s of driving, so this is fine enough down to a cyclist's speed."""
_MOST_KNOTS = 300
"""On a longer road they move apart, since the work grows as their square."""
WIDEST_KNOTS_M = 1500.0
"""Beyond this they would miss detail that the runs have seen."""
_JITTER = 1e-10
"""Added to correlations, whose matrix is nearly singular."""
_REGIONAL_SIGMA_MGAL, _REGIONAL_LENGTH_M = 40.0, 12_000.0
"""A part of the prior that is never tuned. Between the ties, gyro noise can hide a deflection of this size
and length, and the likelihood would then take the field for smooth and give sigmas that are too small."""
_SPREAD = np.log([10.0, 3.0])
"""How far from its setting the field's sigma and its correlation length are expected to be."""


@dataclass(frozen=True)
class Knots:
    position_m: Floats
    spacing_m: float
    to_weights: Floats

    @classmethod
    def along(cls, tracks: list[Track]) -> "Knots":
        spacing_m = _CLOSEST_KNOTS_M
        places = footprint_m(np.concatenate([track.every(spacing_m / 10)[1] for track in tracks]))
        while len(position_m := _spread(places, spacing_m)) > _MOST_KNOTS:
            spacing_m *= 1.05 * len(position_m) / _MOST_KNOTS
        factor = cho_factor(_kernel(position_m, position_m, spacing_m) + _JITTER * np.eye(len(position_m)))
        return cls(position_m, spacing_m, cho_solve(factor, np.eye(len(position_m))))

    def weights(self, footprints_m: Floats) -> Floats:
        """(places, knots): the field at some places from that at the knots."""
        weights = _kernel(footprints_m, self.position_m, self.spacing_m) @ self.to_weights
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Field:
    """The disturbance less any model, in mGal: north at all knots, then east, then down."""

    knots: Knots
    value: Floats
    root: Floats
    """Times its transpose, the covariance."""
    prior: Floats
    """(2, 2): the sigma (mGal) and correlation length (m) of the horizontal, and of the vertical."""
    tie_misfit: Floats
    """(ties, 3): how many sigmas each lies from the field that all else gives."""

    def at(self, place: Floats) -> tuple[Floats, Floats]:
        """(places, 3) in m/s², and the root of its covariance as (places, 3, any)."""
        weights, n_knots = self.knots.weights(footprint_m(place)) * M_S2_PER_MGAL, len(self.knots.position_m)
        return weights @ self.value.reshape(3, -1).T, (weights @ self.root.reshape(3, n_knots, -1)).swapaxes(
            0, 1
        )


def normal_equations(trajectory: Trajectory, knots: Knots) -> NormalEquations:
    """What a run says of the field at the knots, without any tie."""
    nominal = trajectory.nominal.copy()
    nominal[:, states.FIELD] = 0
    footprints, time_s = footprint_m(trajectory.track.place), trajectory.drive.time_s

    def forcing(epochs: range) -> Floats:
        own = np.array(epochs)
        before = (own - 1).clip(0)
        step_s = (time_s[own] - time_s[before])[:, None]
        pushed = knots.weights((footprints[before] + footprints[own]) / 2) * step_s * M_S2_PER_MGAL
        pushes = np.zeros((len(own), 6, 3, pushed.shape[1]))
        for axis in range(3):
            pushes[:, axis, axis], pushes[:, 3 + axis, axis] = pushed * step_s / 2, pushed
        return pushes.reshape(len(own), 6, -1)

    model = replace(trajectory.model, has_field=False)
    return normal_equations_about(model, nominal, slice(states.POSITION.start, states.VELOCITY.stop), forcing)


def adjusted(runs: list[NormalEquations], knots: Knots, ties: Marks, settings: GravitySettings) -> Field:
    point, axis = np.nonzero(np.isfinite(ties.residual_m_s2))
    sigma = ties.sigma_m_s2[point, axis] / M_S2_PER_MGAL
    design = np.zeros((len(point), 3, len(knots.position_m)))
    design[np.arange(len(point)), axis] = knots.weights(footprint_m(ties.place[point])) / sigma[:, None]
    rows, value = (
        design.reshape(len(point), len(runs[0].vector)),
        ties.residual_m_s2[point, axis] / M_S2_PER_MGAL / sigma,
    )
    matrix = sum((run.matrix for run in runs), rows.T @ rows)
    vector = sum((run.vector for run in runs), rows.T @ value)
    distance_m = cdist(knots.position_m, knots.position_m)
    stated = np.log([[settings.field_sigma_mgal, settings.correlation_length_km * 1000]] * 2)

    def solved(logarithms: Floats) -> tuple[Floats, Floats]:
        """A root of the prior covariance, and the inverse root of the normal matrix in its terms."""
        horizontal, vertical = (_prior_root(distance_m, *np.exp(each)) for each in logarithms)
        prior = block_diag(horizontal, horizontal, vertical)
        return prior, inverse_root(prior.T @ matrix @ prior + np.eye(len(prior)))

    def misfit(departure: Floats) -> float:
        """−2 ln of the likelihood, with the prior on the four numbers."""
        prior, root = solved(stated + departure.reshape(2, 2) * _SPREAD)
        explained = vector @ prior @ root
        return float(departure @ departure - explained @ explained - 2 * np.log(root.diagonal()).sum())

    chosen = stated
    if settings.tune_noise:
        options: Any = {"maxfev": 80, "initial_tr_radius": 0.5, "final_tr_radius": 0.03}
        best = minimize(misfit, np.zeros(4), method="COBYQA", bounds=[(-2.5, 2.5)] * 4, options=options)
        chosen = stated + best.x.reshape(2, 2) * _SPREAD
    root = np.matmul(*solved(chosen))
    field, tie_misfit = root @ (vector @ root), np.full(ties.residual_m_s2.shape, np.nan)
    redundancy = 1 - np.sum((rows @ root) ** 2, axis=1)
    tie_misfit[point, axis] = (value - rows @ field) / np.sqrt(redundancy.clip(1e-9))
    return Field(knots, field, root, np.exp(chosen), tie_misfit)


def _prior_root(distance_m: Floats, sigma_mgal: float, length_m: float) -> Floats:
    """A local and a regional part, about a mean that is all but unknown."""
    varying = sigma_mgal**2 * correlation(distance_m, length_m)
    varying += _REGIONAL_SIGMA_MGAL**2 * correlation(distance_m, _REGIONAL_LENGTH_M)
    mean = (MEAN_FIELD_SIGMA_M_S2 / M_S2_PER_MGAL) ** 2
    jitter = _JITTER * (sigma_mgal**2 + mean) * np.eye(len(varying))
    return np.asarray(np.linalg.cholesky(varying + mean + jitter), dtype=float)


def _kernel(first_m: Floats, second_m: Floats, spacing_m: float) -> Floats:
    """So long a correlation interpolates as a spline does, whatever the field's own is."""
    return correlation(cdist(first_m, second_m), 30 * spacing_m)


def _spread(places_m: Floats, spacing_m: float) -> Floats:
    """Some of the places, no two of them closer than the spacing, and none of the others farther from one."""
    tree, is_covered, chosen = KDTree(places_m), np.zeros(len(places_m), bool), []
    for index in range(len(places_m)):
        if not is_covered[index]:
            chosen.append(index)
            is_covered[tree.query_ball_point(places_m[index], spacing_m)] = True
    return places_m[chosen]
