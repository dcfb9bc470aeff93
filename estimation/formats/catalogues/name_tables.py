"""The IVS tables that translate names: stations to DOMES and CDP numbers, sources to IERS designations."""

import re
from dataclasses import dataclass

from estimation.formats.catalogues.lines import data_lines, reading_line

_STATION = re.compile(r"^ ?(\S\S) +(\S{1,8}) +(\d{5}[MS]\d{3}|-{9}) +(\w{4}|-{4})(?: |$)", re.MULTILINE)
_SOURCE = re.compile(r"^\S.{7}  J\d{6}\.\d[+-]\d{6}  J\d{4}[+-]\d{3}", re.MULTILINE)


@dataclass(frozen=True)
class StationCode:
    """A number that the station lacks is empty."""

    name: str
    domes: str
    cdp: str
    ivs_code: str
    """Two letters."""


def is_station_names(head: str) -> bool:
    return "ns-codes" in head[:400] or len(_STATION.findall(head)) >= 2


def read_station_names(text: str) -> dict[str, StationCode]:
    codes = {}
    for number, line in data_lines(text, "*"):
        with reading_line(number, "a two-letter code, a station's name, and its DOMES and CDP numbers"):
            ivs_code, name, domes, cdp = (word.strip("-") for word in _STATION.findall(line.strip())[0])
        if name:
            codes[name.upper()] = StationCode(name.upper(), domes, cdp, ivs_code)
    return codes


def is_source_names(head: str) -> bool:
    return "source name translation table" in head.lower() or bool(_SOURCE.search(head))


def read_source_names(text: str) -> dict[str, str]:
    """IERS designations by IVS name. The table writes a dash, or nothing, where they are the same."""
    names = {}
    for number, line in data_lines(text, "#"):
        if line[8:11] not in ("  J", "   "):
            with reading_line(number, "a source's IVS name in columns 1 to 8, and its J2000 name from 11"):
                raise ValueError(line)
        name, designation = line[:8].strip(), line[40:48].strip()
        names[name] = name if designation in ("", "-") else designation
    return names
