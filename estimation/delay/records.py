"""What a delay model hands to the estimation, whichever model it is."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Floats

EOP_NAMES = ("xp", "yp", "ut1", "dx", "dy")
"""The order of Earth orientation parameters everywhere. UT1 − UTC is in ms, the others in mas."""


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
    notices: tuple[str, ...] = ()
