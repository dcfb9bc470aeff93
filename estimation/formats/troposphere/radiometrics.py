"""Radiometrics radiometers: the WVR-1100's line-of-sight files, and the profilers' level 2 files."""

import math
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.time_scales import as_epochs, calendar_time
from estimation.formats.troposphere.records import ZERO_CELSIUS_K, RadiometerRecord
from estimation.geodesy.ellipsoid import cartesian_m

_LOS_HEADING = re.compile(r"^ *date +time .*\bELact\b.*$", re.MULTILINE)
_LOS_VALUE = re.compile(r"-?\d*\.\d+|-?\d+|\*+")
_TIME = re.compile(r"\s*(\d\d?)/(\d\d?)/(\d{4}|\d\d) +(\d\d?):(\d\d):(\d\d)")
_LEVEL_2_HEADING = "Record,Date/Time,"
_POINTING = re.compile(r"[\d.]+:(\d+(?:\.\d*)?)")
"""Newer profilers name a retrieval by its azimuth and elevation."""
_RAINING = 0.5
"""The rain column holds either 0 and 1, or the sensor's voltage, which is near zero when dry."""


class _Sample(NamedTuple):
    time: datetime
    elevation_deg: float
    delay_mm: float
    vapour_kg_per_m2: float
    liquid_mm: float
    temperature_k: float
    flagged: bool


def read_line_of_sight(file: InputFile) -> RadiometerRecord:
    names: list[str] = []
    samples = []
    for number, line in enumerate(file.text.split("\n"), start=1):
        if _LOS_HEADING.match(line[:500]):
            names = line.split()[2:]
        elif names and line.lstrip()[:1].isdigit():
            time, rest = _time(line, number)
            if len(words := _LOS_VALUE.findall(rest)) != len(names) or re.search(r"[^-\d.*\s]", rest):
                raise InputError(
                    f"Line {number} does not hold the {len(names)} numbers that the heading lists."
                )
            row = dict(zip(names, words, strict=True))
            elevation_deg, *in_cm, temperature_k, rain = (
                _value(row, number, name) for name in ("ELact", "DelCM", "VapCM", "LiqCM", "Tamb", "Rain")
            )
            delay_mm, vapour_mm, liquid_mm = (10 * value for value in in_cm)
            # A retrieval that fails is written as zero, but one from a channel that fails is not.
            dead_channel = any(_value(row, number, name) < 0 for name in names if name.startswith("TbSky"))
            flagged = rain >= _RAINING or vapour_mm == 0 or dead_channel
            samples.append(
                _Sample(time, elevation_deg, delay_mm, vapour_mm, liquid_mm, temperature_k, flagged)
            )
    return _record("Radiometrics line of sight", samples)


def read_level_2(file: InputFile) -> RadiometerRecord:
    """Where a file has retrievals both from the zenith and from angle scans, only the former are taken."""
    samples: dict[bool, list[_Sample]] = {True: [], False: []}
    processors: list[str] = []
    weather: dict[str, float] = {}
    position_m = None
    rows = list(_level_2_rows(file.text))
    slanted = {time for _, _, time, row in rows if _is_slanted(row.get("LV2 Processor", ""))}
    for number, kind, time, row in rows:
        weather |= {name: _value(row, number, name) for name in ("Tamb(K)", "Rain") if name in row}
        if kind == 401:
            processors.append(row.get("LV2 Processor", ""))
        elif row.get("Status", "").startswith("Good"):
            position_m = _position_m(row, number)
        elif "Int. Vapor(cm)" in row or "Vint(cm)" in row:
            # The integrated values follow the profiles, in the order of their processors.
            from_zenith = not (processors and processors.pop(0).lower().startswith("angle"))
            sample = _Sample(
                time,
                _value(row, number, "El(deg)") if "El(deg)" in row else 90.0,
                10 * _value(row, number, "VDly(cm)"),
                10 * _value(row, number, "Int. Vapor(cm)", "Vint(cm)"),
                _value(row, number, "Int. Liquid(mm)", "Lqint(mm)"),
                weather.get("Tamb(K)", math.nan),
                weather.get("Rain", 0) >= _RAINING or row.get("DataQuality") == "0",
            )
            samples[from_zenith and time not in slanted].append(sample)
    notices = []
    if samples[True] and samples[False]:
        notices.append(
            f"{len(samples[False])} retrievals from angle scans were passed over for the zenith's."
        )
    return _record("Radiometrics level 2", samples[True] or samples[False], position_m, tuple(notices))


def _is_slanted(processor: str) -> bool:
    pointing = _POINTING.fullmatch(processor)
    return pointing is not None and abs(float(pointing[1]) - 90) > 1


def _level_2_rows(text: str) -> Iterator[tuple[int, int, datetime, dict[str, str]]]:
    """A record of type 301 has its columns named by the heading of type 300."""
    headings: dict[int, list[str]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip(" ,"):
            continue
        cells = [cell.strip() for cell in line.split(",", 30)]
        if len(cells) < 4 or not re.fullmatch("[0-9]{1,4}", cells[2]):
            raise InputError(f"Line {number} is not a Radiometrics record.")
        kind = int(cells[2])
        if cells[0] == "Record":
            headings[kind] = cells[3:]
        elif names := headings.get(kind // 10 * 10):
            if kind == 301 and len(cells) < 6:
                raise InputError(f"The record in line {number} is cut off.")
            yield number, kind, _time(cells[1], number)[0], dict(zip(names, cells[3:], strict=False))


def _time(text: str, line: int) -> tuple[datetime, str]:
    """The epoch, written month first, that begins a text, and the rest of the text."""
    try:
        if not (match := _TIME.match(text)):
            raise ValueError
        month, day, year, hour, minute, second = map(int, match.groups())
        return calendar_time(year, month, day, hour * 3600 + minute * 60 + second), text[match.end() :]
    except ValueError:
        raise InputError(f"Line {line} has no valid date and time (month/day/year).") from None


def _value(row: Mapping[str, str], line: int, *names: str) -> float:
    text = next((row[name] for name in names if name in row), "")
    try:
        return {"Y": 1.0, "N": 0.0}[text] if text in ("Y", "N") else float(text.strip("*") or "nan")
    except ValueError:
        raise InputError(f"Line {line}: {text[:20]!r} under {names[0]} is not a number.") from None


def _position_m(row: Mapping[str, str], line: int) -> Floats | None:
    """The receiver writes degrees and minutes as one number, ddmm.mmmm."""
    packed = np.array([_value(row, line, "Latitude"), _value(row, line, "Longitude")])
    height_m = _value(row, line, "Altitude(m)")
    if not (abs(packed[0]) <= 9000 and abs(packed[1]) <= 36_000 and abs(height_m) < 9000):
        return None
    latitude_rad, longitude_rad = np.radians(np.trunc(packed / 100) + np.fmod(packed, 100) / 60)
    return cartesian_m(latitude_rad, longitude_rad, np.asarray(height_m))


def _record(
    format_name: str, samples: list[_Sample], position_m: Floats | None = None, notices: tuple[str, ...] = ()
) -> RadiometerRecord:
    if not samples:
        raise InputError(
            "The Radiometrics file holds no retrievals of water vapour. Level 0 and 1 have none."
        )
    elevation_deg, delay_mm, vapour, liquid_mm, temperature_k = np.array(
        [sample[1:6] for sample in samples]
    ).T
    return RadiometerRecord(
        format_name,
        "WVR Radiometrics",
        as_epochs([sample.time for sample in samples]),
        elevation_deg,
        delay_mm,
        vapour,
        liquid_mm,
        temperature_k - ZERO_CELSIUS_K,
        np.array([sample.flagged for sample in samples]),
        position_m,
        notices,
    )
