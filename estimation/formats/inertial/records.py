"""What the files of a gravity survey hold, in SI units and radians unless a name says otherwise."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats

BODY_AXES = "front,right,down"


@dataclass(frozen=True)
class Samples:
    """An inertial unit's increments on its own axes, each over the interval before its time."""

    time_s: Floats
    angle_rad: Floats
    velocity_m_s: Floats
    temperature_c: Floats | None = None
    axes: str = BODY_AXES
    """Where x, y and z point by the file format's convention."""


@dataclass(frozen=True)
class Fixes:
    """GNSS positions of the antenna. Vectors are north, east and down."""

    time_s: Floats
    place: Floats
    """(fixes, 3): latitude, longitude and ellipsoidal height."""
    sigma_m: Floats
    velocity_m_s: Floats
    """NaN where there is none, as is its sigma."""
    velocity_sigma_m_s: Floats


@dataclass(frozen=True)
class Points:
    """Gravity and deflections of the vertical that were observed by other means."""

    names: tuple[str, ...]
    place: Floats
    observed: Floats
    """(points, 3): gravity in m/s², and ξ and η in arcseconds. NaN where not observed."""
    sigma: Floats
    """In mGal and arcseconds. NaN where not stated."""


NO_POINTS = Points((), np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 3)))


@dataclass(frozen=True)
class Calibration:
    """A row per temperature. A triad reads (I + matrix) · truth + asymmetry · |truth| + bias."""

    temperature_c: Floats
    gyro_bias_rad_s: Floats
    gyro_matrix: Floats
    accelerometer_bias_m_s2: Floats
    accelerometer_matrix: Floats
    accelerometer_asymmetry: Floats


@dataclass(frozen=True)
class Survey:
    """One run."""

    name: str
    samples: Samples
    fixes: Fixes
    ties: Points = NO_POINTS
    controls: Points = NO_POINTS
    calibration: Calibration | None = None
    notices: tuple[str, ...] = ()
    """What was skipped or assumed in reading."""


@dataclass(frozen=True)
class Harmonics:
    """A geopotential model's fully normalised coefficients, each at [degree, order]."""

    gm_m3_s2: float
    radius_m: float
    cosine: Floats
    sine: Floats


@dataclass(frozen=True)
class Grid:
    """The disturbance (mGal), ξ and η (″) at the Earth's surface."""

    latitude_deg: Floats
    longitude_deg: Floats
    values: Floats
    """(latitudes, longitudes, 3), NaN where the model has none."""


GravityModel = Harmonics | tuple[Grid, ...]
