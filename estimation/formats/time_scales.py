"""Calendar fields and GPS time, turned into UTC epochs."""

import warnings
from datetime import datetime, timedelta

import erfa
import numpy as np

from estimation.arrays import Epochs, Floats

FIRST_YEAR, LAST_YEAR = 1900, 2200
_TAI_MINUS_GPS_S = 19.0


def full_year(year: int) -> int:
    """Two digits mean 1970 to 2069."""
    return year if year >= 100 else year + (1900 if year >= 70 else 2000)


def calendar_time(year: int, month: int, day: int, seconds: float = 0.0) -> datetime:
    """Raises ValueError for a date that does not exist. The end of a day, with a leap second, is allowed."""
    if not (FIRST_YEAR <= full_year(year) <= LAST_YEAR and 0 <= month <= 12 and 0 <= day <= 31):
        raise ValueError("no such date")
    if not 0 <= seconds <= 86_401:
        raise ValueError("no such time of day")
    return datetime(full_year(year), month, day) + timedelta(seconds=seconds)


def day_of_year_time(year: int, day_of_year: float, seconds: float = 0.0) -> datetime:
    days_in_year = calendar_time(year, 12, 31).timetuple().tm_yday
    if not 1 <= day_of_year < days_in_year + 1:
        raise ValueError("no such day of the year")
    return calendar_time(year, 1, 1, seconds) + timedelta(days=day_of_year - 1)


def as_epochs(times: list[datetime]) -> Epochs:
    return np.array(times, dtype="datetime64[us]").astype("datetime64[ns]")


def shifted(epoch: Epochs, seconds: Floats | float) -> Epochs:
    return np.asarray(epoch + np.round(np.multiply(seconds, 1e3)).astype("timedelta64[ms]"))


def gps_to_utc(gps_time: Epochs) -> Epochs:
    """GPS time has been ahead of UTC by every leap second since 1980."""
    nearly_utc = shifted(gps_time, -_gps_minus_utc_s(gps_time))
    return shifted(gps_time, -_gps_minus_utc_s(nearly_utc))


def tai_to_utc(tai: Epochs) -> Epochs:
    return gps_to_utc(shifted(tai, -_TAI_MINUS_GPS_S))


def _gps_minus_utc_s(epoch: Epochs) -> Floats:
    return tai_minus_utc_s(epoch) - _TAI_MINUS_GPS_S


def tai_minus_utc_s(epoch: Epochs) -> Floats:
    # Leap seconds take effect on the first of a month.
    year, month = np.divmod(epoch.astype("datetime64[M]").astype(int), 12)
    with warnings.catch_warnings(action="ignore", category=erfa.ErfaWarning):
        return np.asarray(erfa.dat(year + 1970, month + 1, 1, 0.0))
