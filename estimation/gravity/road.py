"""The road that the runs share, and where a track passes a given point."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_closing, binary_opening
from scipy.spatial import KDTree

from estimation.arrays import Bools, Floats, Ints
from estimation.gravity.earth import footprint_m, inertial_m, place_of

SAME_ROAD_M = 30.0
"""Tracks this close are on one road: its lanes, and a lay-by."""
_STEP_M = 5.0
_SHORTEST_STRETCH_M = 150.0
"""A shorter one is a crossing of an earlier road, or a turning place beside it."""


class Visits(NamedTuple):
    """Each time that a track comes nearest to a point."""

    point: Ints
    epoch: Floats
    """With a fraction."""
    offset_m: Floats
    course: Floats
    """(visits, 3): unit vectors, Earth-fixed."""


@dataclass(frozen=True)
class Track:
    place: Floats
    """(epochs, 3): latitude, longitude and height."""
    distance_m: Floats
    """Horizontal, since the start. It stands still when the car does."""

    def every(self, step_m: float) -> tuple[Floats, Floats]:
        """Evenly spaced epochs, with their fractions, and the places there. Both ends are among them."""
        n_steps = int(np.ceil(self.distance_m[-1] / step_m - 0.01))
        along = np.linspace(0, self.distance_m[-1], n_steps + 1)
        epochs = np.interp(along, self.distance_m, np.arange(len(self.place)))
        return epochs, place_of(between(inertial_m(self.place), epochs))

    def visits(self, places: Floats, reach_m: float) -> Visits:
        epochs, own = self.every(_STEP_M)
        track, points = footprint_m(own), footprint_m(places)
        course = _courses(track)
        found = []
        for point, near in enumerate(
            KDTree(track).query_ball_point(points, reach_m + _STEP_M, return_sorted=True)
        ):
            steps = np.array(near, np.intp)
            away_m = np.linalg.norm(track[steps] - points[point], axis=1)
            for visit in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(steps) > 1) + 1):
                if len(visit):
                    found.append((point, steps[visit[away_m[visit].argmin()]]))
        point_of, step = np.array(found, np.intp).reshape(-1, 2).T
        ahead = np.vecdot(points[point_of] - track[step], course[step]) / _STEP_M
        exact = np.clip(step + ahead.clip(-1, 1), 0, len(track) - 1)
        offset_m = np.linalg.norm(between(track, exact) - points[point_of], axis=1)
        within = offset_m <= reach_m
        return Visits(
            point_of[within], between(epochs, exact)[within], offset_m[within], course[step][within]
        )


@dataclass(frozen=True)
class Road:
    """The centres of the bins. It is each stretch of road once, in the order in which it was first driven."""

    place: Floats
    distance_m: Floats
    course: Floats
    begins: Bools
    """Whether a stretch begins here, which need not adjoin the one before."""


def between(values: Floats, index: Floats) -> Floats:
    """Rows at fractional indices, linearly interpolated."""
    low = np.clip(index.astype(np.intp), 0, max(len(values) - 2, 0))
    high = np.minimum(low + 1, len(values) - 1)
    return np.asarray(values[low] + ((index - low) * (values[high] - values[low]).T).T)


def road_of(tracks: list[Track], bin_m: float) -> Road:
    stretches: list[Floats] = []
    for track in tracks:
        places = track.every(_STEP_M)[1]
        stretches += [places[part] for part in _new_stretches(footprint_m(places), stretches)]
    parts, start_m = [], 0.0
    for places in stretches or [tracks[0].every(_STEP_M)[1]]:
        along_m = np.append(0, np.cumsum(np.linalg.norm(np.diff(footprint_m(places), axis=0), axis=1)))
        centres_m = np.append(np.arange(0, along_m[-1] - 1, bin_m), along_m[-1])
        index = np.interp(centres_m, along_m, np.arange(len(places)))
        course = _courses(footprint_m(places))[index.astype(np.intp)]
        centres = place_of(between(inertial_m(places), index))
        parts.append((centres, start_m + centres_m, course, np.arange(len(index)) == 0))
        start_m += along_m[-1] + bin_m
    return Road(*map(np.concatenate, zip(*parts, strict=True)))


def _courses(track: Floats) -> Floats:
    steps = np.gradient(track, axis=0) if len(track) > 1 else np.zeros((1, 3))
    return np.asarray(steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-9))


def _new_stretches(track: Floats, known: list[Floats]) -> list[slice]:
    """The parts of an evenly spaced track that neither it nor an earlier one has covered before."""
    lag, shortest = round(2 * SAME_ROAD_M / _STEP_M), round(_SHORTEST_STRETCH_M / _STEP_M)
    is_new = np.ones(len(track), bool)
    first, second = KDTree(track).query_pairs(SAME_ROAD_M, output_type="ndarray").T
    is_new[second[second - first > lag]] = False
    if known:
        is_new &= KDTree(footprint_m(np.concatenate(known))).query(track)[0] > SAME_ROAD_M
    window = np.ones(shortest, bool)
    is_new = binary_opening(is_new, window)
    is_new |= binary_closing(is_new, window)
    stretches = []
    for start, stop in np.flatnonzero(np.diff(is_new, prepend=False, append=False)).reshape(-1, 2).tolist():
        # Where the car turned round, the road ends at the farthest point.
        tail = track[stop - shortest : stop]
        stretches.append(
            slice(start, stop - shortest + int(np.linalg.norm(tail - tail[0], axis=1).argmax()) + 1)
        )
    return stretches
