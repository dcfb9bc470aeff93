"""A filtered reference frame, and what goes into one.

Vectors are geocentric XYZ unless their name or remark says up, east, north. A station's positions are
millimetres from its `origin_m`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Texts
from estimation.frames.settings import FrameSettings

BreakKind = Literal["position", "earthquake"]

ALGORITHM_VERSION = 1
"""Raised whenever the same input would give another frame, which makes stored frames out of date."""


@dataclass(frozen=True)
class SessionCoordinates:
    """The station positions that one session gave."""

    name: str
    station: Texts
    epoch: Epochs
    position_m: Floats
    covariance_mm2: Floats
    """(3 × stations, 3 × stations)."""
    numbers: tuple[tuple[str, str], ...] = ()
    """Each station's CDP and DOMES numbers, where the file gives them. Only `identity` reads these."""
    unreliable: Mapping[str, str] = field(default_factory=dict)
    """The stations that its solution says must not be used, each with the reason. No frame takes them."""


@dataclass(frozen=True)
class Break:
    station: str
    epoch: np.datetime64
    kind: BreakKind
    """An earthquake also renews the velocity, and raises the process noise."""
    origin: Literal["user", "list", "reference", "detected"] = "user"
    comment: str = ""
    jump_mm: tuple[float, ...] = (0.0, 0.0, 0.0)
    """Up, east, north, as measured in the series."""


@dataclass(frozen=True)
class StationNoise:
    """The random walk's power spectral density in up, east and north, in mm²/day and before any scaling."""

    source: str
    psd: Floats
    seasonal: Floats
    """(4, 3): the annual and semi-annual terms about `psd`."""
    window_mjd: Floats
    window_psd: Floats
    """(knots, 3). Empty without a loading series."""
    is_coarse: bool = False
    """Whether the series has no lags of 1 to 4 days."""


@dataclass(frozen=True)
class MeanSegment:
    """The straight line through the smoothed series between two breaks."""

    start: np.datetime64
    end: np.datetime64
    """The first and the last session."""
    n_sessions: int
    position_mm: Floats
    """At `Frame.epoch`."""
    velocity_mm_per_year: Floats
    sigma: Floats
    """(2, 3): of the position and of the velocity."""


@dataclass(frozen=True)
class StationSeries:
    """One row per session, in time order."""

    session: Texts
    epoch: Epochs
    observed_mm: Floats
    """As the session gave it."""
    aligned_mm: Floats
    """The same, in the frame's datum."""
    observed_sigma_mm: Floats
    """Up, east, north, with the floor."""
    used: Bools
    position_mm: Floats
    """Smoothed, with the seasonal signals."""
    covariance_mm2: Floats
    velocity_mm_per_year: Floats


@dataclass(frozen=True)
class FrameStation:
    name: str
    origin_m: Floats
    series: StationSeries
    segments: tuple[MeanSegment, ...]
    seasonal_mm: Floats
    """(2 × harmonics, 3): cosine and sine amplitudes."""
    breaks: tuple[Break, ...]
    noise: StationNoise
    floor_mm: Floats
    """Up, east, north."""
    code: str = ""
    """The CDP number, where known."""
    domes: str = ""


@dataclass(frozen=True)
class Datum:
    """The translations and rotations, and their rates, that took the filter's result to another frame."""

    name: str
    stations: tuple[str, ...]
    offset_mm: Floats
    """At `Frame.epoch`."""
    rate_mm_per_year: Floats


@dataclass(frozen=True)
class LatestState:
    """For each station at its last epoch: position less seasonal signals, velocity, and their amplitudes."""

    mean: Floats
    """(stations, 2 + 2 × harmonics, 3)."""
    covariance: Floats
    """Of the flattened mean."""


@dataclass(frozen=True)
class Frame:
    """A reference frame: each station's smoothed series and mean segments, in mm and mm/year."""

    settings: FrameSettings
    epoch: np.datetime64
    """To which the mean positions refer."""
    stations: tuple[FrameStation, ...]
    segment_covariance: Floats
    """Of position (mm) and velocity (mm/year), for every segment of every station in turn."""
    state: LatestState
    datum: Datum | None
    transformation_sigma_mm: Floats
    """Of a typical session's translations and rotations; zero where they were not estimated."""
    suggestions: tuple[Break, ...]
    """Breaks for a user to confirm. Those that were applied meanwhile are in their station's `breaks` too."""
    left_out: Mapping[str, str]
    """Sessions and stations that the selection removed, each with the reason."""
    notices: tuple[str, ...]
    n_updates: int = 0
    """How many sessions were added by filtering alone since the smoother ran."""

    def __repr__(self) -> str:
        datum = self.datum.name if self.datum else "the sessions"
        return (
            f"<Frame of {len(self.stations)} stations from {len(self.sessions):,} sessions, datum of {datum}>"
        )

    def station(self, name: str) -> FrameStation:
        return {station.name: station for station in self.stations}[name]

    @property
    def sessions(self) -> set[str]:
        return {name for station in self.stations for name in station.series.session.tolist()}
