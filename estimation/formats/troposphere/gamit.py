"""GAMIT's zenith delays: the ATM_ZEN lines of an o-file, and the `met_` files of metutil. In GPS time."""

import re
from datetime import datetime

import numpy as np

from estimation.arrays import Floats
from estimation.formats.input_file import InputFile
from estimation.formats.text import check_last_line
from estimation.formats.time_scales import as_epochs, day_of_year_time, gps_to_utc
from estimation.formats.troposphere import rows
from estimation.formats.troposphere.records import ZERO_CELSIUS_K, TroposphereFile

_PRODUCER = "GNSS GAMIT"
_ZENITH = re.compile(r"^ *ATM_ZEN [XR] ", re.MULTILINE)
_SITE = re.compile(r"Estimated atmospheric values for +(\w+)")
_FILE_NAME = re.compile(r"met_([a-z0-9]{4})\.", re.IGNORECASE)
_NO_GRADIENTS = "GAMIT's gradients are delays at 10° elevation, and were not read."


def is_o_file(file: InputFile) -> bool:
    """In a whole o-file, the delays follow the adjustment of a network, far down."""
    head = file.head_text
    return bool(_ZENITH.search(head) or ("Program SOLVE" in head[:5000] and file.mentions("ATM_ZEN ")))


def read_o_file(file: InputFile) -> TroposphereFile:
    check_last_line(file.text)
    lines = [(number, line) for number, line in rows.numbered(file.text) if _ZENITH.match(line)]
    fixed = [(number, line) for number, line in lines if line.split()[1] == "X"]
    notices = [rows.FROM_GPS_TIME]
    if 0 < len(fixed) < len(lines):
        notices.append(
            "The solution with fixed ambiguities (X) was read, and the one with free ones (R) not."
        )
    if "_GRAD " in file.text:
        notices.append(_NO_GRADIENTS)
    what = "a site, an epoch, an adjustment, its sigma and the total delay"
    names, times, values = zip(*rows.parsed(fixed or lines, _zenith_row, what), strict=True)
    _, sigma_mm, total_mm = 1000 * np.array(values).T
    sites = rows.sites_of(
        names, gps_to_utc(as_epochs(list(times))), {"ztd_mm": (total_mm, sigma_mm)}, notices
    )
    return TroposphereFile("GAMIT o-file", "gnss", _PRODUCER, sites, tuple(notices))


def _zenith_row(line: str) -> tuple[str, datetime, list[float]]:
    before, after = line.split("+-")
    _, _, site, _, *clock, adjustment = before.split()
    time = rows.clock_time(clock if len(clock) == 6 else [*clock, "0"])
    return site, time, rows.floats([adjustment, *after.split()], 3)


def read_metutil(file: InputFile) -> TroposphereFile:
    """Its oldest layout has five values in metres. Later ones have eight in mm, or twelve with gradients."""
    check_last_line(file.text)
    named = _FILE_NAME.search(file.name)
    station, names, body = named[1] if named else "", [], []
    for number, line in rows.numbered(file.text):
        if found := _SITE.search(line):
            station = found[1]
        elif not line.lstrip().startswith(("*", "Yr")):
            names.append(station)
            body.append((number, line))
    count = 12 if "Grad NS" in file.head_text else 8 if "Press" in file.head_text else 5
    found_rows = rows.parsed(body, lambda line: _met_row(line, count), f"an epoch and {count} values")
    times, values = zip(*found_rows, strict=True)
    table = np.array(values).T * (1000 if re.search(r"PW \(m\)", file.head_text) else 1)
    columns: dict[str, Floats | tuple[Floats, Floats]] = {
        "zwd_mm": (table[1], table[2]),
        "ztd_mm": (table[0], table[2]),
        "vapour_kg_per_m2": (table[3], table[4]),
    }
    if count > 5:
        columns |= {"pressure_hpa": table[5], "temperature_c": table[6] - ZERO_CELSIUS_K, "zhd_mm": table[7]}
    notices = [rows.FROM_GPS_TIME, *([_NO_GRADIENTS] if count > 8 else [])]
    sites = rows.sites_of(names, gps_to_utc(as_epochs(list(times))), columns, notices)
    return TroposphereFile("GAMIT metutil", "gnss", _PRODUCER, sites, tuple(notices))


def _met_row(line: str, count: int) -> tuple[datetime, list[float]]:
    year, day, hour, minute, second, *words = line.split()
    time = day_of_year_time(int(year), int(day), rows.seconds_of_day(hour, minute, second))
    return time, rows.floats(words, count)
