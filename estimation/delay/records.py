"""What a delay model hands to the estimation, whichever model it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.findings import Finding

EOP_NAMES = ("xp", "yp", "ut1", "dx", "dy")
"""The order of Earth orientation parameters everywhere. UT1 − UTC is in ms, the others in mas."""


@dataclass(frozen=True)
class IersEop:
    """Earth orientation at mid-session as the IERS gives it, without sub-daily terms."""

    value: Floats
    """(5,), as is the next."""
    sigma: Floats
    predicted: bool
    origin: str


@dataclass(frozen=True)
class MissingModel:
    """A model that a station goes without, and by how much at most that can move it."""

    words: str
    up_m: float
    horizontal_m: float
    certain: bool = False
    """Whether the station is known to be moved by that much."""


@dataclass(frozen=True)
class Apriori:
    """The values about which the delays are linearised, at the middle of the session."""

    epoch: np.datetime64
    station_position_m: Floats
    """(stations, 3): the antennas' reference points, with plate and post-seismic motion, without tides."""
    station_trusted: Bools
    """False for a station that the frame in use lacks. It stays out of the datum."""
    source_position_rad: Floats
    """(sources, 2): right ascension and declination."""
    source_trusted: Bools
    """False for a source that the catalogue in use lacks. It stays out of the datum."""
    source_defining: Bools
    """The catalogue's defining sources; all True where that is not known."""
    eop: Floats
    """(5,) without sub-daily terms; NaN where not known."""
    eop_rate_per_day: Floats
    iers: IersEop
    """It differs from `eop` where a model is off, or where a vgosDB's own values are used."""
    station_in_frame: Bools
    """False where the position is the header's."""
    station_sigma_m: Floats
    """(stations, 3): how far each is expected to be from its position, in up, east and north."""
    missing_models: tuple[tuple[MissingModel, ...], ...]
    """By station, as are the next two."""
    mount: tuple[str, ...]
    axis_offset_m: Floats
    """As applied: zero where the model is off."""


@dataclass(frozen=True)
class ModelledDelays:
    """One finite row per observation, rejected ones too. (n, 2) arrays hold station 1, then station 2."""

    delay_s: Floats
    """Everything but the clocks and the wet delay: hydrostatic delay and a priori gradients are included."""
    elevation_rad: Floats
    """(n, 2), as are the next six."""
    azimuth_rad: Floats
    wet_mapping: Floats
    gradient_mapping: Floats
    """Times cos(azimuth) for a north gradient, times sin(azimuth) for an east gradient."""
    zenith_hydrostatic_m: Floats
    pressure_hpa: Floats
    """As used: measured, or from a model."""
    temperature_c: Floats
    pressure_measured: Bools
    """By station."""
    apriori_gradient_m: Floats
    """(stations, 2): north and east."""
    position_partial_s_per_m: Floats
    """(n, 3), by station 2's XYZ. Station 1's is its negative."""
    source_partial_s_per_rad: Floats
    """(n, 2), by right ascension and declination."""
    eop_partial_s: Floats
    """(n, 5), per mas or ms, in the order of `EOP_NAMES`."""
    apriori: Apriori
    models: Mapping[str, str]
    """Each model's name, and what stood behind it: a file, a built-in formula, "off" or "missing"."""
    references: tuple[str, ...] = ()
    """Checksums of the reference files that contributed."""
    findings: tuple[Finding, ...] = ()
    loading_s: Mapping[str, Floats] = field(default_factory=dict)
    """The part of `delay_s` that each model of non-tidal loading gave, if it gave any."""
    unplaced: frozenset[str] = frozenset()
    """Stations and sources for which nothing gives a position. Their rows mean nothing."""

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(finding.text for finding in self.findings)
