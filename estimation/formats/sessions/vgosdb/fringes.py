"""What the fringe fitter found in each band, before anyone resolved or edited it."""

from contextlib import suppress

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.errors import InputError
from estimation.formats.sessions import rules
from estimation.formats.sessions.records import Band, Channels
from estimation.formats.sessions.vgosdb.database import DamagedVariable, Database, Table

FAILED_FRINGE_CODES = [bytes([code]) for code in b"0ABCDEF"]
POOR_FRINGE_CODES = [bytes([code]) for code in b"1234"]
_HZ_PER_MHZ = 1e6


def main_band(bands: set[str]) -> str:
    """X band, which is also the name of the one broadband delay, or else another band above S."""
    if not bands - {"S"}:
        raise InputError("The vgosDB has delays only in S band, which the ionosphere makes useless alone.")
    return "X" if "X" in bands else min(bands - {"S"})


def read_bands(database: Database, n: int) -> tuple[Band, ...]:
    """The main band, and S band if there is one."""
    listed = database.bands("GroupDelay")
    if "S" not in listed:
        return (_band(database, main_band(listed), n, dispersive=False),)
    return tuple(_band(database, name, n, dispersive=True) for name in (main_band(listed), "S"))


def read_snr(database: Database, band: str, n: int) -> Floats | None:
    return _optional(database.find("observation", "SNR", band), "SNR", n)


def read_rates(database: Database, band: str, n: int) -> tuple[Floats, Floats]:
    """The delay rates and their sigmas; NaN where there are none."""
    table = database.find("observation", "GroupRate", band)
    rate, sigma = (_optional(table, variable, n) for variable in ("GroupRate", "GroupRateSig"))
    return (np.full(n, np.nan),) * 2 if rate is None or sigma is None else (rate, sigma)


def _band(database: Database, name: str, n: int, *, dispersive: bool) -> Band:
    group, single = (
        database.require("observation", "GroupDelay", name),
        database.find("observation", "SBDelay", name),
    )
    single_s, single_sigma_s = (_optional(single, variable, n) for variable in ("SBDelay", "SBDelaySig"))
    unknown = np.full(n, np.nan)
    spacing_s = database.require("observation", "AmbigSize", name).column("AmbigSize", rows=n)
    # The analyst's frequencies stay true whichever wrapper is read, and an early one does not list them.
    stored = database.find("observation", "EffFreq", name) or database.table_at(
        f"ObsDerived/EffFreq_b{name}.nc"
    )
    return Band(
        name=name,
        group_delay_s=rules.delay_or_nan(group.column("GroupDelay", rows=n)),
        group_delay_sigma_s=rules.correction_or_nan(group.column("GroupDelaySig", rows=n)),
        ambiguity_s=rules.correction_or_nan(spacing_s),
        single_band_delay_s=unknown if single_s is None else rules.delay_or_nan(single_s),
        single_band_sigma_s=unknown if single_sigma_s is None else rules.correction_or_nan(single_sigma_s),
        bad_fringes=_bad_fringes(database, name, n),
        snr=read_snr(database, name, n),
        reference_frequency_mhz=_optional(database.find("observation", "RefFreq", name), "RefFreq", n),
        channels=read_channels(database, name, n) if dispersive else None,
        stored_frequency_mhz=_optional(stored, "FreqGroupIono", n),
    )


def _optional(table: Table | None, variable: str, n: int) -> Floats | None:
    with suppress(DamagedVariable):
        if table:
            return table.column(variable, rows=n)
    return None


def _bad_fringes(database: Database, band: str, n: int) -> Bools:
    table = database.find("observation", "QualityCode", band)
    if table is None:
        return np.zeros(n, dtype=bool)
    return np.isin(table.characters("QualityCode", rows=n), FAILED_FRINGE_CODES + POOR_FRINGE_CODES)


def read_channels(database: Database, band: str, n: int) -> Channels | None:
    table = database.find("observation", "ChannelInfo", band)
    if table is None:
        return None
    try:
        frequency_mhz = table.rows("ChannelFreq", n)
        count = frequency_mhz.shape[1]
        amplitude = table.numbers("ChanAmpPhase", rows=n, columns=2 * count)[:, ::2]
        samples = table.numbers("NumSamples", "NumAp", rows=n, columns=2 * count).reshape(n, count, 2)
        bandwidth_mhz = table.column("SampleRate", rows=n) / 2 / _HZ_PER_MHZ
        in_use = frequency_mhz > 0
        if table.has("NumChannels"):
            in_use &= np.arange(count) < table.numbers("NumChannels", rows=n)
        lower_first = table.has("Program") and "db2vgosdb" in table.names("Program")[0].lower()
    except DamagedVariable:
        return None
    samples = np.nan_to_num(samples).clip(min=0)
    upper, lower = np.moveaxis(samples[..., ::-1] if lower_first else samples, -1, 0)
    return Channels(
        frequency_mhz=np.where(in_use, frequency_mhz, np.nan),
        centre_offset_mhz=(np.sign(upper) - np.sign(lower)) * np.nan_to_num(bandwidth_mhz)[:, None] / 2,
        weight=in_use * (upper + lower) * np.nan_to_num(amplitude).clip(min=0),
    )
