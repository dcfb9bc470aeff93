"""The IVS table of the extra delay that an antenna's sagging causes, by elevation."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.lines import calendar_epoch, data_lines, numbers, reading_line

_TABLE = re.compile(
    r"^[A-Z][\w-]{1,7} +\d{1,3}(?: +-?[\d.]+)?[ \t]*\n(?:EPOCH.*\n)?(?:[ \t]*[\d.]+[ \t]+[-+]?[\d.]+.*\n){2}",
    re.MULTILINE,
)


@dataclass(frozen=True)
class SagTable:
    start: np.datetime64
    end: np.datetime64
    elevation_rad: Floats
    delay_s: Floats


def is_gravitational_deformation(head: str) -> bool:
    return bool(_TABLE.search(head))


def read_gravitational_deformation(text: str) -> dict[str, list[SagTable]]:
    antennas: dict[str, list[SagTable]] = defaultdict(list)
    lines = data_lines(text, "#")
    for number, line in lines:
        if line.lower().startswith("version"):
            continue
        with reading_line(number, "an antenna and a count, followed by as many rising elevations and delays"):
            name, count, *scale = line.split()
            ps_per_unit = numbers(scale[:1] or ["1"], 1, 1000)[0]
            antennas[name.upper()].append(_table(lines, int(count), ps_per_unit))
    return dict(antennas)


def _table(lines: Iterator[tuple[int, str]], count: int, ps_per_unit: float) -> SagTable:
    dates, rows = ["19000101", "22000101"], list[Floats]()
    while len(rows) < count:
        words = next(lines, (0, ""))[1].split()
        if words[0] == "EPOCH":
            dates = words[1:3]
        else:
            rows.append(numbers(words[:2], 2, 1e4))
    start, end = (calendar_epoch(date[:4], date[4:6], date[6:]) for date in dates)
    elevation_deg, delay = np.array(rows).T
    if count < 2 or np.any(np.diff(elevation_deg) <= 0):
        raise ValueError(elevation_deg)
    return SagTable(start, end, np.radians(elevation_deg), delay * ps_per_unit * 1e-12)
