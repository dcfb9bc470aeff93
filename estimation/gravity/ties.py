"""Ties and control points as observations of the disturbance; Schack (2021), §4.3.2.

The disturbance is taken at the point's own height. It hardly changes over the metre up to the inertial unit,
so this is the thesis's lifting by the free-air gradient.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.formats.inertial.records import NO_POINTS, GravityModel, Points
from estimation.geodesy.normal_gravity import disturbance_vector_m_s2
from estimation.gravity.earth import normal_at_m_s2
from estimation.gravity.models import disturbance_m_s2
from estimation.gravity.road import Track
from estimation.units import M_S2_PER_MGAL, RAD_PER_ARCSEC

_USUAL_SIGMA = np.array([0.1, 0.25, 0.25])
"""mGal and arcseconds, for a point that states none: a relative gravimeter's, and a zenith camera's."""
_SIGMA_PER_M = np.array([0.5, 0.1, 0.1]) / 25
"""What the distance from the track adds."""
AS_VECTOR, AS_QUANTITIES = [1, 2, 0], [2, 0, 1]
"""Reorders disturbance, ξ and η to the north, east and down that they belong to, and back."""


@dataclass(frozen=True)
class Marks:
    """Points beside the tracks. Quantities are the disturbance (mGal), ξ and η (″), or else NaN."""

    names: tuple[str, ...]
    place: Floats
    quantities: Floats
    sigma: Floats
    """With what the distance from the track adds."""
    offset_m: Floats
    """From the nearest track. NaN beyond the reach."""
    model_m_s2: Floats
    residual_m_s2: Floats
    """The disturbance less that, north, east and down. NaN for what is not observed, or not reached."""

    @property
    def sigma_m_s2(self) -> Floats:
        return np.asarray((self.sigma * m_s2_per_unit(self.place))[:, AS_VECTOR])


def m_s2_per_unit(place: Floats) -> Floats:
    """(places, 3): the size of a mGal and of an arcsecond of ξ and of η."""
    per_arcsec = normal_at_m_s2(place) * RAD_PER_ARCSEC
    return np.column_stack([np.full(len(place), M_S2_PER_MGAL), per_arcsec, per_arcsec])


def pooled(lists: Iterable[Points]) -> Points:
    """The points of all runs. One that several of them list counts once."""
    every = [NO_POINTS, *lists]
    names = [name for each in every for name in each.names]
    place, observed, sigma = (
        np.concatenate([getattr(each, key) for each in every]) for key in ("place", "observed", "sigma")
    )
    keys = np.nan_to_num(np.hstack([place * [6e6, 6e6, 1], observed * [1e6, 10, 10]])).round(1)
    kept = np.sort(np.unique(keys, axis=0, return_index=True)[1])
    return Points(tuple(names[row] for row in kept), place[kept], observed[kept], sigma[kept])


def quantities_of(points: Points) -> Floats:
    """The disturbance against GRS80 in mGal, with ξ and η."""
    disturbance_mgal = (points.observed[:, 0] - normal_at_m_s2(points.place)) / M_S2_PER_MGAL
    return np.column_stack([disturbance_mgal, points.observed[:, 1:]])


def marks_of(points: Points, tracks: list[Track], model: GravityModel | None, reach_m: float) -> Marks:
    offset_m = np.full(len(points.names), np.nan)
    for track in tracks:
        visits = track.visits(points.place, reach_m)
        np.fmin.at(offset_m, visits.point, visits.offset_m)
    quantities, reached = quantities_of(points), np.isfinite(offset_m)
    modelled = np.zeros((len(reached), 3))
    modelled[reached] = disturbance_m_s2(model, points.place[reached])
    residual = disturbance_vector_m_s2(np.nan_to_num(quantities), normal_at_m_s2(points.place)) - modelled
    residual[np.isnan(quantities)[:, AS_VECTOR] | ~reached[:, None]] = np.nan
    sigma = np.where(np.isfinite(points.sigma), points.sigma, _USUAL_SIGMA)
    sigma = np.hypot(sigma, np.nan_to_num(offset_m)[:, None] * _SIGMA_PER_M)
    return Marks(points.names, points.place, quantities, sigma, offset_m, modelled, residual)
