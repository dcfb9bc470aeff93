"""COST-716 version 2, in which E-GVAP exchanges GNSS zenith delays. Its times are UTC."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.table import station_name
from estimation.formats.time_scales import as_epochs, calendar_time
from estimation.formats.troposphere.records import (
    COLOCATED_WITHIN_M,
    ZERO_CELSIUS_K,
    Site,
    TroposphereFile,
    tidy_series,
    without_empty,
)
from estimation.geodesy.ellipsoid import cartesian_m

_HEADER_LINES = 9
_SAMPLE = re.compile(r" *(\d\d?) +(\d\d?) +(\d\d?) +[0-9A-Fa-f]{1,8}(?=[ -])(.*)")
_VALUE = re.compile(r"-?\d*\.\d+|\*+")
_SLANT = re.compile(r"^ *[GRECJ] ?\d{2,3}( +\d+\.\d+){4} *$", re.MULTILINE)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_N_VALUES = 11
"""ZTD and its sigma, ZWD, vapour, pressure, temperature, humidity, two gradients and their sigmas."""


@dataclass(frozen=True)
class _StationBlock:
    name: str
    centre: str
    position_m: Floats | None
    samples: list[tuple[datetime, list[float]]]


def read_cost716(file: InputFile) -> TroposphereFile:
    lines = file.text.split("\n")
    starts = [index for index, line in enumerate(lines) if line.startswith("COST-716")]
    by_name: dict[str, list[_StationBlock]] = defaultdict(list)
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        if (block := _block(lines[start:end], start + 1)).samples:
            by_name[block.name].append(block)
    if not by_name:
        raise InputError("The COST-716 file holds no delays.")
    notices = ("The slant delays were not read.",) if _SLANT.search(file.text) else ()
    centre = next(iter(by_name.values()))[0].centre
    return TroposphereFile("COST-716", "gnss", f"GNSS {centre}", tuple(map(_site, by_name.values())), notices)


def _block(lines: list[str], first_line: int) -> _StationBlock:
    try:
        name, centre = station_name(lines[1].split()[0]), lines[5].split()[0][:10]
        latitude_deg, longitude_deg, height_m = map(float, lines[3].split()[:3])
        day, month, year, hour, minute = re.split(r"[-: ]+", lines[4].strip().upper())[:5]
        first = calendar_time(
            int(year), _MONTHS.index(month) + 1, int(day), int(hour) * 3600 + int(minute) * 60
        )
        announced = int(lines[_HEADER_LINES - 1])
    except (IndexError, ValueError):
        raise InputError(f"The COST-716 header that begins in line {first_line} is damaged.") from None
    samples = _samples(lines[_HEADER_LINES:], first_line + _HEADER_LINES, first)
    # A negative count means that the writer did not know it.
    if announced >= 0 and announced != len(samples):
        raise InputError(f"Station {name} announces {announced} samples but has {len(samples)}.")
    position_m = None
    if abs(latitude_deg) <= 90 and abs(longitude_deg) <= 360 and -500 < height_m < 9000:
        position_m = cartesian_m(np.radians(latitude_deg), np.radians(longitude_deg), np.asarray(height_m))
    return _StationBlock(name, centre, position_m, samples)


def _samples(lines: list[str], first_line: int, time: datetime) -> list[tuple[datetime, list[float]]]:
    """Samples give only the time of day, so one that falls back by hours belongs to the next day."""
    samples = []
    for number, line in enumerate(lines, start=first_line):
        if not (sample := _SAMPLE.fullmatch(line)):
            continue  # Slant delays, their count, or the rule that ends the block.
        values = [np.nan if "*" in word else float(word) for word in _VALUE.findall(sample[4])]
        seconds = int(sample[1]) * 3600 + int(sample[2]) * 60 + int(sample[3])
        if len(values) < _N_VALUES or seconds > 86_400 or re.search(r"[^-\d.*\s]", sample[4]):
            raise InputError(f"Line {number} is not a complete COST-716 sample.")
        same_day = datetime(time.year, time.month, time.day) + timedelta(seconds=seconds)
        time = same_day + timedelta(days=same_day < time - timedelta(hours=1))
        samples.append((time, values[:_N_VALUES]))
    return samples


def _site(blocks: list[_StationBlock]) -> Site:
    placed_m = [block.position_m for block in blocks if block.position_m is not None]
    if placed_m and np.ptp(placed_m, axis=0).max() > COLOCATED_WITHIN_M:
        raise InputError(f"Two sites that are far apart are both called {blocks[0].name}.")
    times, rows = zip(*(sample for block in blocks for sample in block.samples), strict=True)
    epoch, values = as_epochs(list(times)), np.array(rows)
    scalars = np.where(values[:, :7] > -9.85, values[:, :7], np.nan)
    gradients = np.where(np.abs(values[:, 7:9]) < 99, values[:, 7:9], np.nan)
    series = {
        "ztd_mm": tidy_series(epoch, scalars[:, 0], scalars[:, 1]),
        "zwd_mm": tidy_series(epoch, scalars[:, 2], scalars[:, 1]),
        "vapour_kg_per_m2": tidy_series(epoch, scalars[:, 3]),
        "pressure_hpa": tidy_series(epoch, scalars[:, 4]),
        "temperature_c": tidy_series(
            epoch, np.where(scalars[:, 5] > 150, scalars[:, 5] - ZERO_CELSIUS_K, np.nan)
        ),
        "north_gradient_mm": tidy_series(epoch, gradients[:, 0], values[:, 9]),
        "east_gradient_mm": tidy_series(epoch, gradients[:, 1], values[:, 10]),
    }
    return Site(blocks[0].name, blocks[0].position_m, without_empty(series))
