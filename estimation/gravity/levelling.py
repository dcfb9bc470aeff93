"""Astronomical levelling: height anomalies from the deflections; Schack (2021), eqs. 2.39 to 2.41."""

import numpy as np
from scipy.spatial.distance import cdist

from estimation.arrays import Floats
from estimation.geodesy.ellipsoid import SEMI_MAJOR_AXIS_M
from estimation.geodesy.normal_gravity import plumb_line_curvature_rad
from estimation.gravity.earth import footprint_m, inertial_m, local_axes, normal_at_m_s2
from estimation.gravity.road import Road

_LONGEST_LINK_M = 500.0
"""A stretch of road is joined to those before it over no more than this. Farther off, it gets no value."""


def height_anomalies_m(road: Road, disturbance_m_s2: Floats, root: Floats, start_m: float) -> Floats:
    """(bins, 2): the height anomaly less that of the first bin, which is about `start_m`, and its sigma.

    The disturbance is the gradient of the disturbing potential T, and ζ = T / γ. Summing it along the road
    gives dζ = −ε ds − Δg / γ dh, with Molodensky's deflection ε. `root` is as `Field.at` gives it.
    """
    position, normal = inertial_m(road.place), normal_at_m_s2(road.place)
    vectors = np.concatenate([disturbance_m_s2[:, :, None], root], axis=2) / normal[:, None, None]
    vectors[:, 0, 0] += plumb_line_curvature_rad(road.place[:, 0], road.place[:, 2])
    axes, footprints = local_axes(position), footprint_m(road.place)
    sums = np.zeros((len(position), vectors.shape[2]))
    for own in range(1, len(position)):
        before = own - 1
        if road.begins[own]:
            away_m = cdist(footprints[own : own + 1], footprints[:own])[0]
            before = int(away_m.argmin())
            sums[own] = 0 if away_m[before] <= _LONGEST_LINK_M else np.nan
        step = position[own] - position[before]
        sums[own] += (
            sums[before] + (step @ axes[own] @ vectors[own] + step @ axes[before] @ vectors[before]) / 2
        )
        sums[own, 0] += (
            2 * (start_m + sums[before, 0]) * (road.place[own, 2] - road.place[before, 2]) / SEMI_MAJOR_AXIS_M
        )
    return np.column_stack([sums[:, 0], np.linalg.norm(sums[:, 1:], axis=1)])
