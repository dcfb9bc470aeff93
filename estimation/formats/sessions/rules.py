"""What the session readers share: limits, names, epochs, scans and the reasons for a rejection."""

import re
from collections.abc import Sequence

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints, Texts
from estimation.errors import InputError
from estimation.formats.sessions.records import Band, Source, Station

MAX_OBSERVATIONS = 1_000_000
MAX_STATIONS = 200
MAX_SOURCES = 5_000
MAX_DAYS_FROM_MIDDLE = 10

UNREADABLE_DELAY = "unreadable delay"
NO_SIGMA = "no sigma of the delay"
NO_IONOSPHERE = "no ionosphere correction"
BAD_FRINGES = "bad fringe quality"
FLAGGED_UNUSABLE = "flagged as unusable"
NO_SPACING = "no ambiguity spacing"
NO_S_BAND = "no S-band delay"
BAD_S_BAND_FRINGES = "bad fringe quality in S band"
CABLE_SWITCHED_OFF = "The file's analyst switched off the cable calibration of"
NO_IONOSPHERE_NOTICE = (
    "The file has no ionosphere corrections. That is right for broadband (VGOS) delays, which are free of "
    "the ionosphere; single-band delays will be decimetres off."
)

_YEARS = (1970, 2099)
_EARTH_RADIUS_M = (6.34e6, 6.40e6)
_LARGEST_AXIS_OFFSET_M = 50.0
_LARGEST_DELAY_S = 10.0
_LARGEST_CORRECTION_S = 1e-3


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"The session has {count:,} {things}; the limit is {limit:,}.")


def plain_name(name: str) -> str:
    """A station's or source's name, with underscores for inner blanks and for what cannot be printed."""
    return re.sub(r"[^!-~]", "_", name.strip(" \x00"))


def session_name(text: str) -> str:
    """A session's name, made fit to name a folder."""
    return re.sub(r"[^A-Za-z0-9_.+-]", "_", text.strip().lstrip("$.-"))[:64] or "session"


def session_code(text: str) -> str:
    """An IVS session code in capitals, or an empty text for what cannot be one."""
    return text.upper() if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]{1,11}", text) else ""


def checked_station(station: Station) -> Station:
    radius_m = np.linalg.norm(np.clip(station.position_m, -1e9, 1e9))
    if not _EARTH_RADIUS_M[0] < radius_m < _EARTH_RADIUS_M[1]:
        raise InputError(f"The position of station {station.name} is not on the Earth's surface.")
    if not abs(station.axis_offset_m) < _LARGEST_AXIS_OFFSET_M:
        raise InputError(f"The axis offset of station {station.name} is impossible.")
    return station


def checked_source(source: Source) -> Source:
    if not (abs(source.right_ascension_rad) <= 2 * np.pi and abs(source.declination_rad) <= np.pi / 2):
        raise InputError(f"The position of source {source.name} is not on the sky.")
    return source


def calendar_epochs(year_to_minute: Floats, second: Floats) -> Epochs:
    """Epochs from (n, 5) years, months, days, hours and minutes; NaT for one that is not in the calendar.

    Years may have two digits, the hour may be 24, and the second may be 60.
    """
    year = year_to_minute[:, 0]
    year = np.where((year >= 0) & (year < 100), year + np.where(year < _YEARS[0] % 100, 2000, 1900), year)
    fields = np.column_stack([year, year_to_minute[:, 1:]])
    lowest, highest = (_YEARS[0], 1, 1, 0, 0), (_YEARS[1], 12, 31, 24, 60)
    valid = np.all((fields >= lowest) & (fields <= highest) & (fields == np.round(fields)), axis=1)
    valid &= (second >= 0) & (second < 61)
    year, month, day, hour, minute = np.where(valid[:, None], fields, lowest).astype(np.int64).T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    date = months.astype("datetime64[D]") + (day - 1)
    valid &= date.astype("datetime64[M]") == months
    nanoseconds = (hour * 60 + minute) * 60 * 10**9 + np.round(np.where(valid, second, 0) * 1e9).astype(int)
    epoch: Epochs = date + nanoseconds.astype("timedelta64[ns]")
    epoch[~valid] = np.datetime64("NaT", "ns")
    return epoch


def belongs_to_session(epoch: Epochs) -> Bools:
    """False for an epoch that is NaT, or so far from the others that it must be damaged."""
    known = np.sort(epoch[~np.isnat(epoch)])
    if not len(known):
        return np.zeros(len(epoch), dtype=bool)
    return np.asarray(np.abs(epoch - known[len(known) // 2]) <= np.timedelta64(MAX_DAYS_FROM_MIDDLE, "D"))


def number_scans(epoch: Epochs, source: Ints) -> Ints:
    """Observations of one source at one epoch are a scan. Scans are counted as they first appear."""
    _, epoch_number = np.unique(epoch, return_inverse=True)
    key = epoch_number * (source.max() + 1) + source
    _, first_row, scan = np.unique(key, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first_row))[scan]


def delay_or_nan(delay_s: Floats) -> Floats:
    return np.where(np.abs(delay_s) < _LARGEST_DELAY_S, delay_s, np.nan)


def correction_or_nan(correction_s: Floats) -> Floats:
    """A sigma or a calibration, with NaN for a size that only damage explains."""
    return np.where(np.abs(correction_s) < _LARGEST_CORRECTION_S, correction_s, np.nan)


def weather_or_nan(
    pressure_hpa: Floats, temperature_c: Floats, humidity: Floats
) -> tuple[Floats, Floats, Floats]:
    """NaN for the marks that files use for a missing reading: −999, and a row of zeros."""
    zeros = (pressure_hpa == 0) & (temperature_c == 0)
    return (
        np.where((pressure_hpa > 0) & (pressure_hpa < 9_000), pressure_hpa, np.nan),
        np.where((np.abs(temperature_c) < 99) & ~zeros, temperature_c, np.nan),
        np.where((humidity >= 0) & (humidity < 9) & ~zeros, humidity, np.nan),
    )


def first_reason(reasons: Sequence[tuple[Bools, str]]) -> Texts:
    """For each observation the first reason that applies, or an empty text."""
    applies = np.array([*(mask for mask, _ in reasons), np.ones_like(reasons[0][0])])
    return np.asarray(np.array([*(text for _, text in reasons), ""])[applies.argmax(axis=0)])


def fringe_rejection(bands: Sequence[Band]) -> Texts:
    """Why the fringe fitter's own results rule each observation out."""
    main = bands[0]
    reasons = [
        (np.isnan(main.group_delay_s), UNREADABLE_DELAY),
        (main.bad_fringes, BAD_FRINGES),
        (~(main.group_delay_sigma_s > 0), NO_SIGMA),
        (~(main.ambiguity_s > 0), NO_SPACING),
    ]
    for band in bands[1:]:
        complete = np.isfinite(band.group_delay_s) & (band.group_delay_sigma_s > 0) & (band.ambiguity_s > 0)
        reasons += [(band.bad_fringes, BAD_S_BAND_FRINGES), (~complete, NO_S_BAND)]
    return first_reason(reasons)
