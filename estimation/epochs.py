"""UTC epochs, and their conversion to and from modified Julian dates and text."""

from datetime import UTC, datetime

import numpy as np

from estimation.arrays import Epochs, Floats, Texts

_MJD_ZERO = np.datetime64("1858-11-17", "ns")
_DAY = np.timedelta64(1, "D")


def day_and_fraction(epoch: Epochs | np.datetime64) -> tuple[Floats, Floats]:
    """The whole modified Julian day and the fraction of it, which together keep full precision."""
    day, rest = np.divmod(epoch - _MJD_ZERO, _DAY)
    return np.asarray(day, dtype=float), np.asarray(rest / _DAY)


def to_mjd(epoch: Epochs | np.datetime64) -> Floats:
    """Modified Julian date in one number, good to a microsecond."""
    return np.asarray((epoch - _MJD_ZERO) / _DAY)


def from_mjd(mjd: Floats | float) -> Epochs:
    """The epoch of a modified Julian date, rounded to a millisecond."""
    return np.asarray(_MJD_ZERO + np.round(np.multiply(mjd, 86_400_000)).astype("timedelta64[ms]"))


def from_datetime(moment: datetime) -> np.datetime64:
    """Of a time that knows its zone."""
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "ns")


def to_datetime(epoch: np.datetime64) -> datetime:
    moment: datetime = epoch.astype("datetime64[us]").item()
    return moment.replace(tzinfo=UTC)


def days_since(origin: np.datetime64, epoch: Epochs | np.datetime64) -> Floats:
    return np.asarray((epoch - origin) / _DAY)


def after_days(origin: np.datetime64, days: Floats | float) -> Epochs:
    """The inverse of `days_since`, rounded to a microsecond."""
    return np.asarray(origin + np.round(np.multiply(days, 86_400e6)).astype("timedelta64[us]"))


def iso_texts(epoch: Epochs) -> Texts:
    """ISO 8601 with a final Z, to the second unless some epoch needs milliseconds."""
    whole = bool(np.all(epoch == epoch.astype("datetime64[s]")))
    return np.datetime_as_string(epoch, unit="s" if whole else "ms", timezone="UTC")


def iso_text(epoch: np.datetime64) -> str:
    return str(iso_texts(np.array([epoch]))[0])
