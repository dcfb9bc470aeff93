"""What a solved survey holds. Quantities are (..., 3): the disturbance in mGal, and ξ and η in arcseconds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.findings import Finding
from estimation.gravity.settings import GravitySettings

ALGORITHM_VERSION = 1
"""Raised whenever the same files and settings would give another profile."""
QUANTITIES = ("disturbance", "xi", "eta")
TITLES = ("the gravity disturbance", "ξ", "η")
UNITS = (" mGal", "″", "″")
PROFILE = "profile"
"""The subject of findings on all three quantities. Others concern one of them, a run or a point."""


@dataclass(frozen=True)
class Run:
    """A run's smoothed states at each of its epochs. Places and attitudes are those of the inertial unit."""

    name: str
    grade: str
    n_samples: int
    time_s: Floats
    """On the samples' clock."""
    place: Floats
    """Latitude and longitude in degrees, and ellipsoidal height in metres."""
    attitude_deg: Floats
    """Roll, pitch and heading."""
    velocity_m_s: Floats
    """North, east and down, as are the innovations."""
    innovation_m: Floats
    """NaN without a fix."""
    is_rejected: Bools
    is_still: Bools
    gyro_bias_deg_h: Floats
    accelerometer_bias_mgal: Floats
    """At rest on level ground: with its drift, and with the vertical scale's share of gravity."""
    lever_arm_m: Floats
    """(2, 3): front, right and down, and their sigmas."""
    time_offset_s: tuple[float, float]
    """With its sigma."""
    noise: Mapping[str, float]


@dataclass(frozen=True)
class Pass:
    """What one run gives by itself in one direction, in each bin. NaN where it did not drive."""

    run: str
    direction: str
    """`out` is towards greater distance, and `back` the other way."""
    quantities: Floats
    sigma: Floats


@dataclass(frozen=True)
class Profile:
    """All runs combined, in bins along the road, against GRS80."""

    distance_km: Floats
    place: Floats
    begins: Bools
    """Whether a stretch of road begins at a bin."""
    quantities: Floats
    sigma: Floats
    height_anomaly_m: Floats
    """(bins, 2): the difference from the first bin, and its sigma."""


@dataclass(frozen=True)
class Compared:
    """Ties or control points, against the profile. NaN for what is not observed, or beyond the reach."""

    names: tuple[str, ...]
    place: Floats
    distance_km: Floats
    quantities: Floats
    difference: Floats
    """The profile less the point."""
    sigma: Floats
    """Of that difference, were the two independent."""

    @property
    def rms(self) -> Floats:
        """(3,), with the same weight for each kilometre that has points; Schack (2021), §4.3.3.1."""
        rms = np.full(3, np.nan)
        for index, difference in enumerate(self.difference.T):
            if (known := np.isfinite(difference)).any():
                _, section, count = np.unique(
                    self.distance_km[known] // 1, return_inverse=True, return_counts=True
                )
                rms[index] = np.sqrt(np.mean((np.bincount(section, difference[known]) / count) ** 2))
        return rms


@dataclass(frozen=True)
class GravitySolution:
    """Gravity along a road, the runs that gave it, and what is wrong with it."""

    settings: GravitySettings
    profile: Profile
    passes: tuple[Pass, ...]
    runs: tuple[Run, ...]
    ties: Compared
    controls: Compared
    findings: tuple[Finding, ...] = ()

    @property
    def unreliable(self) -> dict[str, str]:
        """What must not be used, with the reason: `profile`, or one of `disturbance`, `xi` and `eta`."""
        return {each.subject: each.text for each in self.findings[::-1] if each.severity == "error"}

    def __repr__(self) -> str:
        length_km = self.profile.distance_km[-1]
        return f"<GravitySolution: {length_km:.1f} km, runs: {len(self.runs)}, {self.quality}>"

    @property
    def quality(self) -> str:
        return "poor" if self.unreliable else "good"
