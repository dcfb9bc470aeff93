"""What the readers of one row per station and epoch share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import TypeVar

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.errors import InputError
from estimation.formats.table import station_name
from estimation.formats.time_scales import calendar_time
from estimation.formats.troposphere.records import Site, tidy_series, without_empty

Row = TypeVar("Row")
Columns = Mapping[str, Floats | tuple[Floats, Floats]]
"""By the names of `Site.series`: values, or values and sigmas."""

FROM_GPS_TIME = "GPS time was converted to UTC."
POSSIBLE: Mapping[str, tuple[float, float]] = {
    "ztd_mm": (500, 3500),
    "zwd_mm": (-200, 900),
    "zhd_mm": (500, 3000),
    "north_gradient_mm": (-50, 50),
    "east_gradient_mm": (-50, 50),
    "vapour_kg_per_m2": (-5, 150),
    "pressure_hpa": (300, 1150),
    "temperature_c": (-100, 65),
}
"""Wider than any site on Earth shows, estimation errors included. Beyond them lie fill values and damage."""


def numbered(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    return [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]


def parsed(lines: Iterable[tuple[int, str]], parse: Callable[[str], Row], what: str) -> list[Row]:
    """`parse` raises `ValueError` or `IndexError` for a line that does not hold `what`."""
    rows = []
    for number, line in lines:
        try:
            rows.append(parse(line[:1000]))
        except (ValueError, IndexError, OverflowError):
            raise InputError(f"Line {number} is damaged: it should hold {what}.") from None
    if not rows:
        raise InputError("The file holds no rows of data.")
    return rows


def floats(words: Sequence[str], count: int) -> list[float]:
    """Fortran fills a field that overflows with asterisks, which give NaN."""
    if len(words) != count or any("_" in word for word in words):
        raise ValueError(words)
    return [np.nan if not word.strip("*") else float(word.upper().replace("D", "E")) for word in words]


def clock_time(words: Sequence[str]) -> datetime:
    """From year, month, day, hour, minute and second."""
    year, month, day, hour, minute, second = words
    if len(year) not in (1, 2, 4):
        raise ValueError(words)
    return calendar_time(int(year), int(month), int(day), seconds_of_day(hour, minute, second))


def seconds_of_day(hour: str, minute: str, second: str) -> float:
    if not (int(hour) >= 0 and 0 <= int(minute) <= 60 and 0 <= float(second) <= 61):
        raise ValueError(hour, minute, second)
    return int(hour) * 3600 + int(minute) * 60 + float(second)


def on_earth(position_m: Floats) -> bool:
    return bool(np.all(np.abs(position_m) < 7e6) and 6.3e6 < np.linalg.norm(position_m) < 6.4e6)


def sites_of(
    names: Sequence[str],
    epoch: Epochs,
    columns: Columns,
    notices: list[str],
    positions_m: Mapping[str, Floats] | None = None,
) -> tuple[Site, ...]:
    """A site for each name. Impossible values are left out, and counted in a notice."""
    screened, impossible = {}, np.zeros(len(epoch), dtype=bool)
    for key, column in columns.items():
        value, sigma = column if isinstance(column, tuple) else (column, np.full(len(epoch), np.nan))
        wrong = (value < POSSIBLE[key][0]) | (value > POSSIBLE[key][1])
        screened[key] = np.where(wrong, np.nan, value), np.where((sigma > 0) & (sigma < 1e6), sigma, np.nan)
        impossible |= wrong
    if impossible.any():
        notices.append(f"Rows with an impossible value, which was left out: {impossible.sum()}.")
    spellings, owner = np.unique(names, return_inverse=True)
    groups = np.split(np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner))[:-1])
    sites = [
        Site(
            station_name(name),
            (positions_m or {}).get(name),
            without_empty(
                {
                    key: tidy_series(epoch[rows], value[rows], sigma[rows])
                    for key, (value, sigma) in screened.items()
                }
            ),
        )
        for name, rows in zip(spellings.tolist(), groups, strict=True)
    ]
    if not any(site.series for site in sites):
        raise InputError("The file holds no value that is possible.")
    return tuple(site for site in sites if site.series)
