"""Vectors from monuments to antenna reference points, in Calc/Solve's ECC format."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.catalogues.lines import calendar_epoch, data_lines, numbers, reading_line
from estimation.formats.table import station_name

_LABEL = "# ECC-FORMAT"
_DATE = r"(\d{4})\.(\d\d)\.(\d\d)[-_T](\d\d):(\d\d)"
_ROW = re.compile(rf"\s*(\S.{{0,7}}?)(?: +\S{{4}})? +{_DATE} +{_DATE} +(\S+) +(\S+) +(\S+) +(XYZ|NEU)")


@dataclass(frozen=True)
class Eccentricity:
    start: np.datetime64
    end: np.datetime64
    vector_m: Floats
    local: bool
    """Whether the vector is up, east and north rather than XYZ."""


def is_eccentricities(head: str) -> bool:
    return head.lstrip().startswith(_LABEL)


def read_eccentricities(text: str) -> dict[str, list[Eccentricity]]:
    if text.count(_LABEL) < 2:
        raise InputError("The closing ECC-FORMAT line is missing; the file is cut short.")
    stations: dict[str, list[Eccentricity]] = defaultdict(list)
    for number, line in data_lines(text, "#$"):
        with reading_line(number, "a station, a monument, two dates, a vector, and XYZ or NEU"):
            name, *words, kind = _ROW.findall(line[:200])[0]
            start, end = calendar_epoch(*words[:5]), calendar_epoch(*words[5:10])
            vector_m, local = numbers(words[10:], 3, 1e4), kind == "NEU"
            stations[station_name(name)].append(
                Eccentricity(start, end, vector_m[::-1] if local else vector_m, local)
            )
    return dict(stations)
