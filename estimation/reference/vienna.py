"""TU Wien's products by station: which of their files hold a span of time, and the part that a session needs.

The addresses are those that VieVS, Where and DiFX use.
"""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from estimation.epochs import from_datetime, to_mjd
from estimation.errors import InputError
from estimation.formats.table import station_name

_SERVER = "https://vmf.geo.tuwien.ac.at"
_STEP = timedelta(hours=6)
_FIRST_OPERATIONAL_YEAR = 2008
"""Earlier years are ray-traced through ERA-Interim."""
_ROW = re.compile(r"^[ \t]*([^\s!#%].{0,15}?)[ \t]+(\d{5}\.\d+)[ \t].*$", re.MULTILINE)


@dataclass(frozen=True)
class Product:
    name: str
    """Stored, so it never changes."""
    title: str
    suffix: str
    address: Callable[[datetime], str]
    """Of the file that holds an epoch."""

    def addresses(self, start: datetime, end: datetime) -> list[str]:
        return list(dict.fromkeys(map(self.address, _epochs(start, end))))


def _vmf3(epoch: datetime) -> str:
    folder = f"{_SERVER}/trop_products/VLBI/VMF3"
    if epoch.year < _FIRST_OPERATIONAL_YEAR:
        return f"{folder}/VMF3_EI/yearly/y{epoch:%Y}.vmf3_r"
    return f"{folder}/VMF3_OP/daily/{epoch:%Y/%Y%j}.vmf3_r"


WEATHER_MODEL = Product("weather_model", "VMF3", "vmf3_r", _vmf3)
LOADING = Product(
    "loading",
    "Atmospheric pressure loading",
    "apl_r",
    lambda epoch: f"{_SERVER}/APL_products/VLBI/yearly/y{epoch:%Y}.apl_r",
)


def excerpt(texts: Iterable[str], stations: Collection[str], start: datetime, end: datetime) -> str:
    """The stations' rows, unchanged, from the last epoch before `start` to the first after `end`."""
    wanted = {f"{float(to_mjd(from_datetime(epoch))):.2f}" for epoch in _epochs(start, end)}
    days = {mjd[:5] for mjd in wanted}
    rows = [row for text in texts for row in _ROW.finditer(text) if row[2][:5] in days]
    rows = [row for row in rows if f"{float(row[2]):.2f}" in wanted]
    if {f"{float(row[2]):.2f}" for row in rows} != wanted:
        raise InputError("The published files do not cover the session yet.")
    if not (kept := [row[0].rstrip() for row in rows if station_name(row[1]) in stations]):
        raise InputError("The published files have none of the session's stations.")
    return "\n".join(kept) + "\n"


def _epochs(start: datetime, end: datetime) -> list[datetime]:
    start = start.astimezone(UTC)
    first = start.replace(hour=start.hour - start.hour % 6, minute=0, second=0, microsecond=0)
    return [first + step * _STEP for step in range(1 - (first - end) // _STEP)]
