"""Datum conditions: no net translation and rotation on the Earth, and no net rotation on the sky.

A condition holds the corrections to some coordinates orthogonal to a motion that the observations cannot see.
Soja (2016), section 5.3.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import orth

from estimation.arrays import Floats
from estimation.geodesy.helmert import helmert_design

STATION_SIGMA_M = 1e-5
SOURCE_SIGMA_MAS = 1e-4
"""Of a condition: a hundredth of the best formal errors, which costs the normal equations few digits."""
_DEGENERATE = 1e-6
"""A motion this small against the largest is none, as is the rotation about the line of two stations."""
ALL_AXES = (True, True, True)


def rigid_motions(position_m: Floats, about: Sequence[bool] = ALL_AXES) -> Floats:
    """(3 × stations, motions): the three translations, and the rotations about those of x, y and z."""
    return helmert_design(position_m).reshape(-1, 6)[:, np.array([*ALL_AXES, *about])]


def sky_rotations(ra_rad: Floats, dec_rad: Floats, about: Sequence[bool] = ALL_AXES) -> Floats:
    """(2 × sources, motions), on α and δ, weighted so that each source counts by its motion on the sky."""
    sin_cos = np.sin(dec_rad) * np.cos(dec_rad)
    on_ra = [-sin_cos * np.cos(ra_rad), -sin_cos * np.sin(ra_rad), np.cos(dec_rad) ** 2]
    on_dec = [np.sin(ra_rad), -np.cos(ra_rad), np.zeros(len(ra_rad))]
    return np.transpose([on_ra, on_dec], (2, 0, 1)).reshape(-1, 3)[:, np.array(about)]


def conditions(motions: Floats) -> Floats:
    """(conditions, coordinates): orthonormal rows, which give zero for corrections without these motions."""
    return np.asarray(orth(motions, _DEGENERATE).T)


def condition_information(motions: Floats, sigma: float) -> Floats:
    """(coordinates, coordinates): what the conditions add to a normal matrix."""
    rows = conditions(motions) / sigma
    return rows.T @ rows


def s_transformation(motions: Floats, defining: Floats) -> Floats:
    """The projection after which the `defining` coordinates (1, else 0) have none of these motions."""
    return np.asarray(np.eye(len(motions)) - motions @ np.linalg.pinv(motions * defining[:, None]))
