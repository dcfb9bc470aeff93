"""The header of an NGS file: a title, the stations, the sources and the frequency, each closed by $END."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.errors import InputError
from estimation.formats.sessions import rules
from estimation.formats.sessions.records import Source, Station

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[DdEe][-+]?\d+)?"
_COORDINATE = r"\s*([-+]?\d*\.\d+)"
_STATION = re.compile(rf"{_COORDINATE * 3}\s*([A-Z][-A-Z]{{1,3}})?\s*({_NUMBER})?\s*")
_SEXAGESIMAL = r"(\d{1,2})\s+(\d{1,2})\s+(\d{1,2}\.?\d*|\.\d+)"
_SOURCE = re.compile(rf"\s*{_SEXAGESIMAL}(?:\s*([-+])\s*|\s+){_SEXAGESIMAL}\s*")
_MOUNTS = {"AZEL": "AZEL", "EQUA": "EQUA", "HADC": "EQUA", "X-YN": "X-YN", "X-YE": "X-YE", "RICH": "RICH"}
_WIDTH = 80
_PRECESSION_SINCE_1950_DEG = 0.2784


@dataclass(frozen=True)
class Header:
    name: str | None
    version: int
    stations: dict[str, str]
    """Each name's line. Only those that were observed are parsed, so that the others cannot spoil a file."""
    sources: dict[str, str]
    frequency_mhz: float
    """NaN where the file does not give it, as is the next."""
    ambiguity_ns: float


def parse_header(station_block: str, source_block: str, auxiliary_block: str) -> Header:
    version = re.search(
        r"DATA ?BASE\s+\S+?(?:_[VN]|\s+VERSION\s+)(\d{1,4})\b", station_block[:200], re.IGNORECASE
    )
    title = re.search(r"DATA ?BASE\s+(\S+?)(?:_+[VN]\d+)?(?:\s|$)", station_block[:200], re.IGNORECASE)
    auxiliary = auxiliary_block.strip("\n")[:_WIDTH]
    return Header(
        name=rules.session_name(title[1]) if title else None,
        version=int(version[1]) if version else 0,
        stations=_lines_by_name(station_block),
        sources=_lines_by_name(source_block),
        frequency_mhz=_number(auxiliary[:20]),
        ambiguity_ns=_number(auxiliary[20:30]),
    )


def parse_station(name: str, line: str) -> Station:
    match = _STATION.fullmatch(line[8:70])
    if not match or (match[4] or "AZEL") not in _MOUNTS:
        raise InputError(f"The NGS header's line for station {name} cannot be read: {line.strip()!r}.")
    position_m = np.array([float(text) for text in match.group(1, 2, 3)])
    return rules.checked_station(
        Station(name, position_m, _MOUNTS[match[4] or "AZEL"], _number(match[5] or "0"))
    )


def parse_sources(lines: Mapping[str, str]) -> tuple[Source, ...]:
    """One converter floors the degrees, so that −9° 29′ reads −10 31. The sources' names give that away."""
    readings = [_source_readings(name, line) for name, line in lines.items()]
    votes = sum(_fits_its_name(floored) - _fits_its_name(usual) for usual, floored in readings)
    return tuple(rules.checked_source(floored if votes > 0 else usual) for usual, floored in readings)


def _source_readings(name: str, line: str) -> tuple[Source, Source]:
    """The source if a minus holds for the whole declination, and if it holds for the degrees alone."""
    match = _SOURCE.fullmatch(line[8:70])
    if not match or max(float(text) for text in match.group(2, 3, 6, 7)) > 60:
        raise InputError(f"The NGS header's line for source {name} cannot be read: {line.strip()!r}.")
    right_ascension_rad = math.radians(15 * (int(match[1]) + _fraction(match[2], match[3])))
    # The sign is read apart from the degrees, which may be zero.
    sign, degrees, fraction = -1 if match[4] == "-" else 1, int(match[5]), _fraction(match[6], match[7])
    return (
        Source(name, right_ascension_rad, math.radians(sign * (degrees + fraction))),
        Source(name, right_ascension_rad, math.radians(sign * degrees + fraction)),
    )


def _fits_its_name(source: Source) -> bool:
    """A name such as 0048-097 ends in the declination of 1950, cut off at a tenth of a degree."""
    if not re.fullmatch(r"\d{4}-\d{3}", source.name):
        return False
    precession_deg = _PRECESSION_SINCE_1950_DEG * math.cos(source.right_ascension_rad)
    named_deg = -(int(source.name[5:]) + 0.5) / 10
    return abs(math.degrees(source.declination_rad) - precession_deg - named_deg) < 0.06


def _lines_by_name(block: str) -> dict[str, str]:
    return {rules.plain_name(line[:8]): line[:_WIDTH] for line in block.split("\n") if line[:8].strip()}


def _fraction(minutes: str, seconds: str) -> float:
    return int(minutes) / 60 + float(seconds) / 3600


def _number(text: str) -> float:
    match = re.match(rf"\s*({_NUMBER})", text)
    return float(match[1].upper().replace("D", "E")) if match else math.nan
