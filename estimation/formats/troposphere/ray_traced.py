"""TU Wien's ray-traced delays for each observation of a session, as its program RADIATE writes them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from estimation.arrays import Epochs, Floats, Texts
from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.table import station_name
from estimation.formats.time_scales import as_epochs, day_of_year_time
from estimation.formats.troposphere import rows
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_TRP_SIGNATURE = "TROPO_PATH_DELAY"
_TRP_ROW = re.compile(
    r"O +\d+ +(\S.*?) +(\d{4})\.(\d\d)\.(\d\d)-(\d\d):(\d\d):(\d\d\.\d+) +(\S.*?)((?: +\S+){8})"
)
_ANNOUNCED = re.compile(r"Total number of observations:\s*%\s*(\d{1,9})")
_MAPPING_TOLERANCE = 0.25
"""How far the hydrostatic and wet mapping factors may differ, as a share: at 2° they do by a seventh."""

_Row = tuple[str, datetime, list[float]]


@dataclass(frozen=True)
class RayTracedDelays:
    """A row for each station in each scan."""

    format: str
    station: Texts
    epoch: Epochs
    """As written. A `.trp` file labels them TAI, but RADIATE copies the session's UTC into them."""
    azimuth_rad: Floats
    elevation_rad: Floats
    slant_m: Floats
    """Hydrostatic and wet, with the bending of the ray."""
    wet_mapping: Floats
    zhd_m: Floats
    zwd_m: Floats
    positions_m: Mapping[str, Floats]

    def of_station(self, name: str) -> "RayTracedDelays":
        own = self.station == name
        return replace(
            self, **{key: rows[own] for key, rows in vars(self).items() if isinstance(rows, np.ndarray)}
        )


def days_mjd(text: str) -> Floats | None:
    """The first and the last, found without parsing the rest."""
    if dates := re.findall(r" ((?:19|20)\d\d)\.(0[1-9]|1[012])\.([0-3]\d)-\d\d:", text):
        days = [to_mjd(np.datetime64(f"{y}-{m}", "D")) + int(d) - 1 for y, m, d in (min(dates), max(dates))]
    else:
        days = sorted(re.findall(r"^ *\d+ +([3-9]\d{4})\.\d+ ", text, re.MULTILINE))
    return np.array([days[0], days[-1]], dtype=float) + np.array([0, 1]) if days else None


def read_ray_traced(file: InputFile) -> RayTracedDelays:
    return read_trp(file) if file.text.lstrip().startswith(_TRP_SIGNATURE) else read_radiate(file)


def read_trp(file: InputFile) -> RayTracedDelays:
    lines = [(number, line) for number, line in rows.numbered(file.text) if not line.startswith("#")]
    if len(lines) < 2 or not lines[-1][1].startswith(_TRP_SIGNATURE):
        raise InputError(f"The closing {_TRP_SIGNATURE} line is missing; the file is cut short.")
    for number, line in lines:
        if not line.startswith(("O ", "S ", "E ", "H ", "M ", "U ", _TRP_SIGNATURE)):
            raise InputError(f"Line {number} is no record of a .trp file.")
    sites = [(number, line) for number, line in lines if line.startswith("S ")]
    positions_m = dict(rows.parsed(sites, _site, "a site and its position")) if sites else {}
    observations = [(number, line) for number, line in lines if line.startswith("O ")]
    found = rows.parsed(observations, _trp_row, "a scan, an epoch, a site, a direction and its delays")
    return _delays("Ray-traced .trp", found, positions_m)


def read_radiate(file: InputFile) -> RayTracedDelays:
    lines = [(number, line) for number, line in rows.numbered(file.text) if not line.lstrip().startswith("%")]
    found = rows.parsed(lines, _radiate_row, "the 29 columns of RADIATE")
    if (announced := sum(map(int, _ANNOUNCED.findall(file.text)))) > len(found):
        raise InputError(
            f"The file announces {announced:,} observations and holds {len(found):,}: it is cut."
        )
    return _delays("Ray-traced .radiate", found, {})


def _site(line: str) -> tuple[str, Floats]:
    position_m = np.array(rows.floats(line[11:].split()[:3], 3))
    if not rows.on_earth(position_m):
        raise ValueError(line)
    return station_name(line[3:11]), position_m


def _trp_row(line: str) -> _Row:
    if not (found := _TRP_ROW.fullmatch(" ".join(line.split()))):
        raise ValueError(line)
    _, *clock, site, rest = found.groups()
    azimuth_deg, elevation_deg, _, _, slant_s, mapping, zhd_s, zwd_s = rows.floats(rest.split(), 8)
    slant_m, zhd_m, zwd_m = (SPEED_OF_LIGHT_M_PER_S * each for each in (slant_s, zhd_s, zwd_s))
    values = [np.radians(azimuth_deg), np.radians(elevation_deg), slant_m, mapping, zhd_m, zwd_m]
    return site, rows.clock_time(clock), _checked(values)


def _radiate_row(line: str) -> _Row:
    """A station's name may hold a blank, so the angles, with their many decimals, mark its end."""
    _, _, year, day, hour, minute, second, *words = line.split()
    at = 1 if re.fullmatch(r"-?\d*\.\d+", words[1]) else 2
    if len(words) - at not in (21, 22):
        raise ValueError(line)
    azimuth_rad, elevation_rad = rows.floats(words[at : at + 2], 2)
    column = dict(enumerate(rows.floats(words[-18:], 18), start=12))
    if abs(column[16] + column[17] - column[15]) > 1e-3 or abs(column[19] + column[20] - column[18]) > 1e-3:
        raise ValueError(line)
    time = day_of_year_time(int(year), int(day), rows.seconds_of_day(hour, minute, second))
    values = [azimuth_rad, elevation_rad, column[18], column[26], column[16], column[17]]
    return " ".join(words[:at]), time, _checked(values)


def _checked(values: list[float]) -> list[float]:
    """A ray that could not be traced has NaN, and is left out later."""
    azimuth_rad, elevation_rad, slant_m, mapping, zhd_m, zwd_m = values
    if not np.isnan(values).any() and not (
        abs(azimuth_rad) < 7
        and -0.1 < elevation_rad < 1.6
        and 0.5 < zhd_m < 3
        and 0 <= zwd_m < 1
        and 0.9 < mapping < 100
        and abs(slant_m / (mapping * (zhd_m + zwd_m)) - 1) < _MAPPING_TOLERANCE * (1 + mapping / 20)
    ):
        raise ValueError(values)
    return values


def _delays(name: str, found: list[_Row], positions_m: Mapping[str, Floats]) -> RayTracedDelays:
    traced = [row for row in found if not np.isnan(row[2]).any()]
    if not traced:
        raise InputError("The file holds no ray that was traced.")
    sites, times, values = zip(*traced, strict=True)
    spellings, owner = np.unique(sites, return_inverse=True)
    station = np.array([station_name(spelling) for spelling in spellings])[owner]
    azimuth_rad, elevation_rad, slant_m, mapping, zhd_m, zwd_m = np.array(values).T
    epoch = as_epochs(list(times))
    return RayTracedDelays(
        name, station, epoch, azimuth_rad, elevation_rad, slant_m, mapping, zhd_m, zwd_m, positions_m
    )
