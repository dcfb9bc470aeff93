"""A road and the gravity along it: the built-in one, a driven path, or one through surveyed points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, make_smoothing_spline
from scipy.spatial import KDTree

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial.records import Points
from estimation.geodesy.normal_gravity import disturbance_vector_m_s2
from estimation.gravity.earth import footprint_m, inertial_m, local_axes, normal_at_m_s2, place_of
from estimation.gravity.ties import quantities_of
from estimation.units import M_S2_PER_MGAL

_VALLEY = np.array([np.radians(46.8), np.radians(10.4), 950.0])
_MEAN_MGAL = np.array([-35.0, 15.0, -10.0])
_DEPTHS_M = (1500.0, 3000.0, 6000.0)
_MGAL_PER_KM_OF_DEPTH = 1.5
"""What a buried mass pulls right above it. The field then varies by 5 to 10 mGal, as in an Alpine valley."""
_SAME_POINT_M = 15.0
_POINT_STEP_M = 1000.0


@dataclass(frozen=True)
class World:
    road_m: Floats
    """(points, 3): Earth-fixed, a metre apart."""
    field: Callable[[Floats], Floats]
    """The disturbance in m/s², north, east and down, at Earth-fixed positions near the road."""
    marks_m: Floats
    """How far along the road its surveyed points lie."""


def valley(length_km: float) -> World:
    """A winding road that climbs southwards through an imagined valley."""
    along = np.arange(0, length_km * 1000, 50.0)
    heading = np.pi + 0.5 * np.sin(along / 900) + 0.35 * np.sin(along / 170 + 1) + 0.2 * np.sin(along / 73)
    north, east = np.cumsum([np.cos(heading), np.sin(heading)], axis=1) * 50
    place = place_of(
        (origin := inertial_m(_VALLEY)) + np.column_stack([north, east, 0 * east]) @ local_axes(origin).T
    )
    place[:, 2] = _VALLEY[2] + 70 * (1 - np.cos(along / 4000)) + 12 * np.sin(along / 450)
    return along_path(place)


def along_path(place: Floats) -> World:
    """A road through (points, 3) of latitude, longitude and height, above masses that are always the same."""
    road_m = _road(place)
    marks_m = np.linspace(0, len(road_m) - 1, 2 * round(len(road_m) / _POINT_STEP_M / 2 + 0.5) + 1)
    return World(road_m, _buried_masses(road_m), marks_m)


def through_points(points: Points) -> World:
    """A road through surveyed points, from one end to the other, with a spline through their values."""
    footprints = footprint_m(points.place)
    along = (footprints - footprints.mean(axis=0)) @ np.linalg.svd(footprints - footprints.mean(axis=0))[2][0]
    order = np.argsort(along * np.sign(-along[0]))
    road_m = _road(points.place[order])
    tree = KDTree(footprint_m(place_of(road_m)))
    at_m, quantities, splines = (
        np.asarray(tree.query(footprints[order])[1], float),
        quantities_of(points)[order],
        [],
    )
    for values in quantities.T:
        known = np.flatnonzero(np.isfinite(values))
        known = known[np.diff(at_m[known], prepend=-np.inf) > _SAME_POINT_M]
        if len(known) < 2:
            raise InputError("A simulation needs gravity, ξ and η at two or more of the points.")
        splines.append(CubicSpline(at_m[known], values[known], bc_type="natural"))

    def field(position_m: Floats) -> Floats:
        place = place_of(position_m)
        nearest = np.asarray(tree.query(own := footprint_m(place))[1], np.intp)
        exact = nearest + np.vecdot(own - tree.data[nearest], np.gradient(tree.data, axis=0)[nearest])
        return disturbance_vector_m_s2(
            np.column_stack([each(exact) for each in splines]), normal_at_m_s2(place)
        )

    return World(road_m, field, np.unique(at_m[np.isfinite(quantities).all(axis=1)]))


def _road(place: Floats) -> Floats:
    """Smooth over some ten metres, so that a recorded path loses its noise and its standstills."""
    position, kept = inertial_m(place), [0]
    for index in range(len(position)):
        if np.linalg.norm(position[index] - position[kept[-1]]) > _SAME_POINT_M:
            kept.append(index)
    if len(kept) < 5:
        raise InputError(f"A road needs five or more points that are over {_SAME_POINT_M:.0f} m apart.")
    chords = np.append(0, np.cumsum(np.linalg.norm(np.diff(position[kept], axis=0), axis=1)))
    fine = np.linspace(0, chords[-1], round(chords[-1]) + 1)
    curve = np.column_stack(
        [make_smoothing_spline(chords, axis, lam=10.0)(fine) for axis in (position[kept] - position[0]).T]
    )
    length = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1)))
    return np.asarray(position[0] + CubicSpline(length, curve)(np.arange(length[-1])))


def _buried_masses(road_m: Floats) -> Callable[[Floats], Floats]:
    """Point masses, so that the field has a potential and is the same wherever the road meets itself."""
    random, axes, centres, strengths = np.random.default_rng(1), local_axes(road_m[0]), [], []
    for depth_m in _DEPTHS_M:
        below = road_m[:: round(depth_m / 2)]
        shift = random.normal(0, depth_m, (len(below), 3)) * [1, 1, 0] + [0, 0, depth_m]
        centres.append(below + np.matvec(local_axes(below), shift))
        strengths.append(random.normal(0, _MGAL_PER_KM_OF_DEPTH * depth_m**3 / 1000, len(below)))

    def field(position_m: Floats) -> Floats:
        pull = np.tile(axes @ _MEAN_MGAL, (len(position_m), 1))
        for centre, strength in zip(np.concatenate(centres), np.concatenate(strengths), strict=True):
            towards = centre - position_m
            pull += strength * towards / np.linalg.norm(towards, axis=1, keepdims=True) ** 3
        return np.asarray(np.vecmat(pull, local_axes(position_m)) * M_S2_PER_MGAL)

    return field
