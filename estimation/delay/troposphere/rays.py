"""Ray-traced slant delays as the a priori troposphere.

Each ray gives its own hydrostatic and wet mapping factor, which hold the atmosphere's tilt. The zenith
hydrostatic delay stays that of the measured pressure, and the wet delay is estimated whole, as ever.
"""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints
from estimation.delay.inputs import StationInputs
from estimation.delay.troposphere.mapping import gradient_mapping
from estimation.delay.troposphere.stations import mapping_functions
from estimation.formats.time_scales import tai_to_utc
from estimation.formats.troposphere.ray_traced import RayTracedDelays

_SAME_EPOCH = np.timedelta64(1, "s")
_SAME_DIRECTION_RAD = np.radians(0.1)
"""Two programs' directions to a source differ by less than its aberration, a twentieth of this."""
_FEWEST_FOR_A_GRADIENT = 12


@dataclass(frozen=True)
class Traced:
    """For those of a station's pointings that have a ray."""

    found: Bools
    hydrostatic_mapping: Floats
    wet_mapping: Floats
    zhd_m: Floats
    gradient_m: Floats | None
    """North and east: the mean tilt that the rays hold."""


def traced(
    inputs: StationInputs, epoch: Epochs, azimuth_rad: Floats, elevation_rad: Floats, middle: np.datetime64
) -> Traced | None:
    if (rays := inputs.rays) is None or not len(epoch):
        return None
    rows = max(
        (
            _matches(rays, tags, epoch, azimuth_rad, elevation_rad)
            for tags in (rays.epoch, tai_to_utc(rays.epoch))
        ),
        key=lambda rows: np.sum(rows >= 0),
    )
    if not (found := rows >= 0).any():
        return None
    rows, epoch = rows[found], epoch[found]
    wet = rays.wet_mapping[rows]
    hydrostatic = (rays.slant_m[rows] - wet * rays.zwd_m[rows]) / rays.zhd_m[rows]
    # At 5°, 2" of elevation are 3 mm, so each factor is carried from the ray's elevation to ours.
    theirs = mapping_functions(inputs, epoch, rays.elevation_rad[rows], middle)
    ours = mapping_functions(inputs, epoch, elevation_rad[found], middle)
    beyond_m = rays.slant_m[rows] - theirs[0] * rays.zhd_m[rows] - theirs[1] * rays.zwd_m[rows]
    gradient_m = _gradient_m(beyond_m, rays.azimuth_rad[rows], rays.elevation_rad[rows])
    return Traced(
        found, hydrostatic * ours[0] / theirs[0], wet * ours[1] / theirs[1], rays.zhd_m[rows], gradient_m
    )


def _matches(
    rays: RayTracedDelays, tags: Epochs, epoch: Epochs, azimuth_rad: Floats, elevation_rad: Floats
) -> Ints:
    """Each pointing's ray, or −1."""
    order = np.argsort(tags, kind="stable")
    rows = order[np.minimum(np.searchsorted(tags[order], epoch - _SAME_EPOCH), len(tags) - 1)]
    turn_rad = np.angle(np.exp(1j * (rays.azimuth_rad[rows] - azimuth_rad))) * np.cos(elevation_rad)
    is_same = np.hypot(turn_rad, rays.elevation_rad[rows] - elevation_rad) < _SAME_DIRECTION_RAD
    return np.where(is_same & (np.abs(tags[rows] - epoch) <= _SAME_EPOCH), rows, -1)


def _gradient_m(beyond_m: Floats, azimuth_rad: Floats, elevation_rad: Floats) -> Floats | None:
    """Fitted to what the rays have beyond the mapping functions, beside a term for those functions' error."""
    if len(beyond_m) < _FEWEST_FOR_A_GRADIENT:
        return None
    terms = np.column_stack([np.cos(azimuth_rad), np.sin(azimuth_rad), 1 / np.sin(elevation_rad)])
    weight = np.sin(elevation_rad)
    design = (gradient_mapping(elevation_rad) * weight)[:, None] * terms
    return np.asarray(np.linalg.lstsq(design, beyond_m * weight)[0][:2])
