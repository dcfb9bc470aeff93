"""From the runs' disturbances to a profile along the road; Schack (2021), §3.2, with bins of distance."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from estimation.arrays import Floats
from estimation.geodesy.normal_gravity import disturbance_and_deflections
from estimation.gravity import states
from estimation.gravity.earth import footprint_m, normal_at_m_s2
from estimation.gravity.results import Compared, Pass, Profile
from estimation.gravity.road import SAME_ROAD_M, Road, between
from estimation.gravity.ties import AS_QUANTITIES, Marks, m_s2_per_unit
from estimation.gravity.trajectory import Trajectory


class Binned(NamedTuple):
    """One run in one direction: (bins, 3) of the disturbance less any model, in m/s². NaN elsewhere."""

    run: str
    direction: str
    residual: Floats
    sigma: Floats


def binned(name: str, trajectory: Trajectory, road: Road) -> list[Binned]:
    """The smoothed disturbance as the car passed each bin's centre. It is smooth over a bin."""
    visits, passes = trajectory.track.visits(road.place, SAME_ROAD_M), []
    both = np.hstack([each[:, states.DISTURBANCE] for each in (trajectory.nominal, trajectory.sigma)])
    values, is_back = between(both, visits.epoch), np.vecdot(visits.course, road.course[visits.point]) < 0
    for direction, own in (("out", ~is_back), ("back", is_back)):
        if own.any():
            sums, count = (
                np.zeros((len(road.place), 6)),
                np.bincount(visits.point[own], minlength=len(road.place)),
            )
            np.add.at(sums, visits.point[own], values[own])
            passes.append(
                Binned(name, direction, *np.hsplit(sums / np.where(count, count, np.nan)[:, None], 2))
            )
    return passes


def mean_of(passes: list[Binned]) -> tuple[Floats, Floats]:
    """The weighted mean, and a root of its covariance as (bins, 3, 3).

    The passes share their ties and the detail that none resolves, to a degree that is not known here. Their
    errors are therefore taken for the same, which makes the sigmas an upper bound.
    """
    residual, sigma = np.array([(each.residual, each.sigma) for each in passes]).swapaxes(0, 1)
    weight = np.nan_to_num(sigma**-2)
    weight /= weight.sum(axis=0)
    return np.nansum(weight * residual, axis=0), np.nansum(weight * sigma, axis=0)[:, :, None] * np.eye(3)


def restored(residual: Floats, sigma: Floats, model_m_s2: Floats, place: Floats) -> tuple[Floats, Floats]:
    """The disturbance (mGal), ξ and η (″) with the model put back, and their sigmas."""
    quantities = disturbance_and_deflections(residual + model_m_s2, normal_at_m_s2(place))
    return quantities, sigma[:, AS_QUANTITIES] / m_s2_per_unit(place)


def pass_of(own: Binned, model_m_s2: Floats, road: Road) -> Pass:
    return Pass(own.run, own.direction, *restored(own.residual, own.sigma, model_m_s2, road.place))


def compared(marks: Marks, road: Road, profile: Profile, model_m_s2: Floats) -> Compared:
    """`model_m_s2` is at the bins. The model carries the profile to a point beside the road."""
    centres, points = footprint_m(road.place), footprint_m(marks.place)
    nearest = np.asarray(KDTree(centres).query(points)[1], np.intp)
    distance_m = road.distance_m[nearest] + np.vecdot(points - centres[nearest], road.course[nearest])
    distance_m[np.isnan(marks.offset_m)] = np.nan
    index = np.interp(np.nan_to_num(distance_m), road.distance_m, np.arange(len(centres)))
    on_road, at_points = (
        disturbance_and_deflections(vector, normal_at_m_s2(marks.place))
        for vector in (between(model_m_s2, index), marks.model_m_s2)
    )
    difference = between(profile.quantities, index) + at_points - on_road - marks.quantities
    difference[np.isnan(distance_m)] = np.nan
    sigma = np.hypot(between(profile.sigma, index), marks.sigma)
    return Compared(
        marks.names, in_degrees(marks.place), distance_m / 1000, marks.quantities, difference, sigma
    )


def in_degrees(place: Floats) -> Floats:
    return np.column_stack([np.degrees(place[:, :2]), place[:, 2]])
