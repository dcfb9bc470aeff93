"""A gravity model's disturbance, to remove before the filter and restore after it; Schack (2021), eq. 3.2."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial.records import GravityModel, Grid, Harmonics
from estimation.geodesy.normal_gravity import disturbance_vector_m_s2
from estimation.gravity.earth import inertial_m, normal_at_m_s2, site
from estimation.gravity.road import Track

_GRID_STEP_M = 25.0
"""Along a track. GGMplus's cells are 200 m wide."""
_STEPS_PER_WAVE = 100
"""Of a harmonic model's shortest. Lines between them miss 0.05 % of that wave."""
_CIRCUMFERENCE_M = 4e7
_LONGEST_STEP_M = 500.0
"""A road winds and climbs, however smooth the model is."""


def disturbance_m_s2(model: GravityModel | None, place: Floats) -> Floats:
    """(places, 3): the model's gravity less normal gravity, north, east and down. Zero without a model."""
    if model is None or not len(place):
        return np.zeros((len(place), 3))
    if isinstance(model, Harmonics):
        position = inertial_m(place)
        axes, normal = site(position)
        return np.asarray(np.vecmat(gravitation_m_s2(model, position) - normal, axes))
    return disturbance_vector_m_s2(_interpolated(model, place), normal_at_m_s2(place))


def along_track_m_s2(model: GravityModel, track: Track) -> Floats:
    """The same at each epoch of a track, interpolated between as few places as the model's detail needs."""
    step_m = _GRID_STEP_M
    if isinstance(model, Harmonics):
        step_m = min(_CIRCUMFERENCE_M / len(model.cosine) / _STEPS_PER_WAVE, _LONGEST_STEP_M)
    epochs, places = track.every(step_m)
    along_m = np.interp(epochs, np.arange(len(track.place)), track.distance_m)
    return np.column_stack(
        [np.interp(track.distance_m, along_m, each) for each in disturbance_m_s2(model, places).T]
    )


def gravitation_m_s2(model: Harmonics, position_m: Floats) -> Floats:
    """The gradient of the model's potential at Earth-fixed positions, on the Earth-fixed axes."""
    import pyharm  # A survey without such a model need not load it.

    radius = np.linalg.norm(position_m, axis=1)
    latitude, longitude = np.arcsin(position_m[:, 2] / radius), np.arctan2(position_m[:, 1], position_m[:, 0])
    degree = len(model.cosine) - 1
    by_order = (each.T[np.triu_indices(degree + 1)] for each in (model.cosine, model.sine))
    coefficients = pyharm.shc.Shc.from_arrays(
        degree, *by_order, np.float64(model.gm_m3_s2), np.float64(model.radius_m)
    )
    points = pyharm.crd.PointSctr.from_arrays(latitude, longitude, radius)
    north, west, up = (each[:, None] for each in pyharm.shs.point_grad1(points, coefficients, degree))
    upwards = position_m / radius[:, None]
    eastwards = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(radius))])
    return np.asarray(north * np.cross(upwards, eastwards) - west * eastwards + up * upwards)


def _interpolated(grids: tuple[Grid, ...], place: Floats) -> Floats:
    """A grid also holds for half a cell beyond its outermost points, where the next tile begins."""
    values, degrees = np.full((len(place), 3), np.nan), np.degrees(place[:, :2])
    for grid in grids:
        axes = grid.latitude_deg, grid.longitude_deg
        low, high = np.array(
            [(1.5 * axis[0] - axis[1] / 2, 1.5 * axis[-1] - axis[-2] / 2) for axis in axes]
        ).T
        own = np.column_stack([degrees[:, 0], (degrees[:, 1] - low[1]) % 360 + low[1]])
        inside = ((own >= low) & (own <= high)).all(axis=1)
        values[inside] = RegularGridInterpolator(axes, grid.values, bounds_error=False, fill_value=None)(
            own[inside]
        )
    if len(bare := degrees[~np.isfinite(values).all(axis=1)]):
        raise InputError(
            f"The gravity model has no value at latitude {bare[0, 0]:.4f}°, longitude {bare[0, 1]:.4f}°, "
            "which the survey reaches."
        )
    return values
