"""A VLBI session as every session reader returns it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints, Texts

FLAGGED_BY_ANALYST = "flagged by the analyst"
"""The one rejection that is a judgement: the observation itself is complete, and its fringes are good."""


@dataclass(frozen=True)
class Eccentricity:
    """From a station's monument to its antenna's reference point."""

    axes: Literal["UNE", "XYZ"]
    """Up, north and east, or geocentric."""
    vector_m: Floats


@dataclass(frozen=True)
class Station:
    name: str
    """The IVS name, with inner blanks written as underscores."""
    position_m: Floats
    """NaN in a vgosDB of version 1, until reference data gives it. Likewise a source's position."""
    mount: str = "AZEL"
    """AZEL, EQUA, X-YN, X-YE or RICH."""
    axis_offset_m: float = 0.0
    cdp: str = ""
    """The four-digit number of its monument. Like the next two, it is empty where it is not known."""
    domes: str = ""
    ivs_code: str = ""
    """Two letters."""
    eccentricity: Eccentricity | None = None
    """None where it is not known. The position is the antenna's in any case."""


@dataclass(frozen=True)
class Source:
    name: str
    right_ascension_rad: float
    declination_rad: float
    iers_name: str = ""
    """Such as `0851+202` for OJ287; empty where it is not known."""


@dataclass(frozen=True)
class ClockBreak:
    """A jump in a station's clock. The epoch is UTC, as a `numpy.datetime64` or ISO 8601 text."""

    station: str
    epoch: np.datetime64
    """Observations from this epoch on see the new clock."""

    def __post_init__(self) -> None:
        if not isinstance(self.epoch, np.datetime64):
            object.__setattr__(self, "epoch", np.datetime64(str(self.epoch).removesuffix("Z"), "ns"))


@dataclass(frozen=True)
class Observations:
    """One row per observation, in file order. Arrays shaped (n, 2) hold station 1, then station 2.

    delay = group delay + (cable₂ − cable₁) − ionosphere, at the UTC arrival at station 1.
    """

    epoch: Epochs
    station: Ints
    """(n, 2) indices into `Session.stations`."""
    source: Ints
    scan: Ints
    """Counted from 0 in file order. Two sub-networks at one epoch are two scans."""
    group_delay_s: Floats
    """NaN where unreadable; `rejection` then says so."""
    group_delay_sigma_s: Floats
    ionosphere_s: Floats
    """Zero for broadband data."""
    ionosphere_sigma_s: Floats
    ambiguity_s: Floats
    """Spacing of the X-band group delay ambiguities; NaN where the file does not give it."""
    cable_s: Floats
    """(n, 2); zero where there is none, or where the analyst switched it off."""
    pressure_hpa: Floats
    """(n, 2), as recorded, and NaN where missing. Likewise the next two."""
    temperature_c: Floats
    relative_humidity: Floats
    """A fraction."""
    rejection: Texts
    """Why the file rules the observation out, in words; empty where it accepts it."""
    snr: Floats | None = None
    """The fringes' signal-to-noise ratio, in X band or broadband; None where the file gives none."""
    quality_code: Texts | None = None
    """The fringe fitter's, in the same band: 9 (best) to 0 (no fringes), or a letter for an error."""

    def __len__(self) -> int:
        return len(self.epoch)


@dataclass(frozen=True)
class StoredModel:
    """What Calc left in a vgosDB, one row per observation. It refers to the session's own positions."""

    program: str
    delay_s: Floats
    """With the solid tide, the pole tide and axis offsets; without the troposphere."""
    corrections_s: Mapping[str, Floats]
    """To be added: `ocean_loading`, `ocean_pole_tide`, `subdaily_eop` and `libration`, where present."""
    elevation_rad: Floats
    """(n, 2), as are the next three."""
    azimuth_rad: Floats
    hydrostatic_mapping: Floats
    wet_mapping: Floats
    position_partial_s_per_m: Floats
    """(n, 3), by station 2's XYZ."""
    source_partial_s_per_rad: Floats
    """(n, 2), by right ascension and declination."""
    pole_partial_s_per_rad: Floats
    """(n, 2), by xp and yp."""
    ut1_partial_s_per_s: Floats
    nutation_partial_s_per_rad: Floats
    """(n, 2), by dX and dY."""
    pole_rad: Floats
    """(n, 2): xp and yp as Calc used them; NaN where the file does not say. Likewise the next."""
    ut1_minus_tai_s: Floats
    source_defining: Bools
    """By source: whether the file calls it a defining source of its catalogue."""


@dataclass(frozen=True)
class Channels:
    """The frequency channels of one band. Arrays are (n, channels)."""

    frequency_mhz: Floats
    """The edge between the two sidebands; NaN for a channel that is not in use."""
    centre_offset_mhz: Floats
    """From that edge to the middle of what was recorded: zero with both sidebands."""
    weight: Floats
    """The number of samples times the fringe amplitude."""


@dataclass(frozen=True)
class Band:
    """The fringe fitter's results in one band, one row per observation. What a file lacks is None."""

    name: str
    group_delay_s: Floats
    """Wrong by an unknown number of `ambiguity_s`."""
    group_delay_sigma_s: Floats
    ambiguity_s: Floats
    single_band_delay_s: Floats
    """A hundred times noisier than the group delay, but without ambiguity. NaN where there is none."""
    single_band_sigma_s: Floats
    bad_fringes: Bools
    snr: Floats | None = None
    reference_frequency_mhz: Floats | None = None
    channels: Channels | None = None
    stored_frequency_mhz: Floats | None = None
    """The effective frequency of the group delay, as an earlier analysis left it."""
    count: Ints | None = None
    """The spacings to add to each group delay, once we have resolved them."""

    def full_delay_s(self, count: Ints) -> Floats:
        return np.asarray(self.group_delay_s + count * np.nan_to_num(self.ambiguity_s))


@dataclass(frozen=True)
class Fringes:
    """A vgosDB's observables as the correlator gave them, with no analyst's decision in them."""

    bands: tuple[Band, ...]
    """X band or broadband, and then S band if there is one."""
    cable_s: Floats
    """(n, 2), whether or not an analyst switched it off."""
    broadband: bool
    """Whether the fringe fitter has removed the ionosphere."""


@dataclass(frozen=True)
class Session:
    """A session's stations, sources and observations, as its file gives them, in seconds and metres."""

    name: str
    format: str
    """Either "vgosdb" or "ngs"."""
    stations: tuple[Station, ...]
    sources: tuple[Source, ...]
    observations: Observations
    clock_breaks: tuple[ClockBreak, ...] = ()
    reference_clock: str | None = None
    notices: tuple[str, ...] = ()
    stored_model: StoredModel | None = None
    """Only a vgosDB that has been through Calc has one."""
    code: str = ""
    """The IVS's, such as `C1401`; empty where it is not known."""
    type: str = ""
    """From the master file, such as `IVS-R1`."""
    dropped_stations: tuple[str, ...] = ()
    """Those that the master file lists as scheduled but absent, by name or else by two-letter code."""
    version: int = 0
    """Of the database; 0 where the file does not say."""
    fringes: Fringes | None = None
    resolved: bool = True
    """False for a correlator's database, whose observations still hold ambiguities and the ionosphere."""

    def __repr__(self) -> str:
        counts = f"{len(self.stations)} stations, {len(self.sources)} sources"
        return f"<Session {self.name}: {counts}, {len(self.observations.epoch):,} observations>"
