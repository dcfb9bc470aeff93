"""What goes into an edited version of a vgosDB. Arrays have a row for each observation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

from estimation.arrays import Floats, Ints
from estimation.formats.sessions.records import ClockBreak, Eccentricity


class DelayFlag(IntEnum):
    USED = 0
    REJECTED = 1
    UNUSABLE = 2
    NO_S_BAND_FRINGES = 4


@dataclass(frozen=True)
class ResolvedBand:
    name: str
    count: Ints
    delay_s: Floats
    ionosphere: Floats
    """(n, 2): in the delay (s) and in its rate, as is the next."""
    ionosphere_sigma: Floats
    frequencies_mhz: Mapping[str, Floats]
    """(3, n), for group delay, phase and rate: under "" as weighted, and under "EqWt" with equal weights."""


@dataclass(frozen=True)
class EditedSession:
    flag: Ints
    bands: Sequence[ResolvedBand]
    """Empty where the ambiguities and the ionosphere of the version before still hold."""
    has_ionosphere: bool
    clock_breaks: Sequence[ClockBreak]
    reference_clock: str
    cable_factors: Mapping[str, float]
    added_noise_s: Mapping[tuple[str, str], float]
    """For each baseline, with its stations in the order of its observations."""
    monuments: Mapping[str, tuple[str, Eccentricity]]
    """By station, with the CDP number."""
    history: Sequence[str]
