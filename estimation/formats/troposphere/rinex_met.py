"""RINEX meteorological files, versions 2 to 4: a site's weather, and a radiometer's delays, in GPS time."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import PurePosixPath

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.time_scales import as_epochs, gps_to_utc
from estimation.formats.troposphere import rows
from estimation.formats.troposphere.records import TroposphereFile
from estimation.geodesy.ellipsoid import geodetic

_KEYS = {"ZW": "zwd_mm", "ZT": "ztd_mm", "ZD": "zhd_mm", "PR": "pressure_hpa", "TD": "temperature_c"}
_EPOCH = re.compile(r" ?(\d{4}|[ \d]?\d)((?: [ \d]\d){5})(?![\d.])")
_WIDTH = 7
_ON_FIRST_LINE, _ON_FURTHER_LINES, _FURTHER_INDENT = 8, 10, 4
_FILL_VALUES = (-999.9, -9999.9, 999.9, 9999.9, -99.9)
_FILE_NAME = re.compile(r"([A-Z0-9]{4})(\d\d[A-Z]{3}_|\d{3}[A-X0]\d*\.\d\dM)", re.IGNORECASE)
_HEIGHTS_AGREE_M = 10.0
"""A barometer stands within this of a marker. More is likely a height above sea level."""


def read_rinex_met(file: InputFile) -> TroposphereFile:
    header, body = _split(file.text)
    count, *types = " ".join(header.get("# / TYPES OF OBSERV", ["0"])).split() or ["0"]
    if count != str(len(types)) or _KEYS.keys().isdisjoint(types):
        raise InputError("The RINEX header's types are damaged, or hold no pressure, temperature or delay.")
    n_lines = 1 + -(-max(0, len(types) - _ON_FIRST_LINE) // _ON_FURTHER_LINES)
    if len(body) % n_lines:
        raise InputError("The file is cut off in its last record.")
    records = [
        (body[at][0], "\n".join(line for _, line in body[at : at + n_lines]))
        for at in range(0, len(body), n_lines)
    ]
    what = f"an epoch and {len(types)} values"
    times, values = zip(*rows.parsed(records, lambda text: _record(text, len(types)), what), strict=True)
    table = dict(zip(types, np.array(values).T, strict=True))
    # 999.9 hPa is a pressure like any other.
    columns = {
        key: np.where(
            np.isin(table[code], _FILL_VALUES) & ((code != "PR") | (table[code] != 999.9)),
            np.nan,
            table[code],
        )
        for code, key in _KEYS.items()
        if code in table and table[code].any()
    }
    notices, name = [rows.FROM_GPS_TIME], _name(header, file.name)
    position_m, height_m = _barometer(header, notices)
    (site,) = rows.sites_of([name] * len(times), gps_to_utc(as_epochs(list(times))), columns, notices)
    site = replace(site, position_m=position_m, barometer_height_m=height_m)
    if "zwd_mm" in site.series:
        return TroposphereFile("RINEX meteorological", "wvr", "WVR RINEX", (site,), tuple(notices))
    return TroposphereFile("RINEX meteorological", "other", "Weather RINEX", (site,), tuple(notices))


def _split(text: str) -> tuple[dict[str, list[str]], list[tuple[int, str]]]:
    """The first header by its labels, and the lines of data. Joined files must have the same types."""
    headers: list[dict[str, list[str]]] = []
    body, in_header = [], False
    for number, line in rows.numbered(text):
        if "RINEX VERSION" in line:
            headers.append({})
            in_header = True
        elif "END OF HEADER" in line:
            in_header = False
        elif in_header:
            headers[-1].setdefault(line[60:].strip(), []).append(line[:60])
        else:
            body.append((number, line))
    if in_header or not headers:
        raise InputError("The RINEX header has no end: the file is damaged or cut short.")
    for label in ("# / TYPES OF OBSERV", "MARKER NAME"):
        if any(header.get(label) != headers[0].get(label) for header in headers):
            raise InputError(f"The file is several joined, which differ in {label}. Pack them in an archive.")
    return headers[0], body


def _record(text: str, count: int) -> tuple[datetime, list[float]]:
    """By blanks where that gives every value, and else by columns, as a field may be blank or full."""
    words = text.split()
    if len(words) == 6 + count and all(re.fullmatch(r"-?\d*\.\d+", word) for word in words[6:]):
        return rows.clock_time(words[:6]), rows.floats(words[6:], count)
    first, *further = text.split("\n")
    if not (epoch := _EPOCH.match(first)):
        raise ValueError(text)
    fields = first[epoch.end() :].rstrip().ljust(_WIDTH * _ON_FIRST_LINE) + "".join(
        line[_FURTHER_INDENT:].rstrip().ljust(_WIDTH * _ON_FURTHER_LINES) for line in further
    )
    cells = [fields[at : at + _WIDTH] for at in range(0, _WIDTH * count, _WIDTH)]
    if fields[_WIDTH * count :].strip() or not all(
        re.fullmatch(r" *(-?\d*\.\d+|\*+)?", cell) for cell in cells
    ):
        raise ValueError(text)
    return rows.clock_time(epoch[0].split()), rows.floats([cell.strip() for cell in cells], count)


def _name(header: dict[str, list[str]], file_name: str) -> str:
    """A marker's name may be free text, and the file's name then has the site's code."""
    marker = header.get("MARKER NAME", [""])[0].strip()
    coded = _FILE_NAME.match(PurePosixPath(file_name).name)
    return coded[1] if coded and not re.fullmatch(r"\w{4}(\d\d[A-Z]{3})?", marker) else marker


def _barometer(header: dict[str, list[str]], notices: list[str]) -> tuple[Floats | None, float | None]:
    """Its position and ellipsoidal height. Zeros stand for either that is not known."""
    lines = [line for line in header.get("SENSOR POS XYZ/H", []) if line.split()[-1:] == ["PR"]]
    numbers = re.findall(r"-?\d{0,8}\.\d+", lines[0]) if lines else []
    if len(numbers) != 4:
        return None, None
    position_m, height_m = np.array(numbers[:3], dtype=float), float(numbers[3])
    stated_m = height_m if 0 < abs(height_m) < 9000 else None
    if not rows.on_earth(position_m):
        return None, stated_m
    own_m = float(geodetic(position_m)[2])
    if stated_m is not None and abs(stated_m - own_m) > _HEIGHTS_AGREE_M:
        notices.append(
            f"The barometer's height of {stated_m:.1f} m was used, though its X, Y and Z give {own_m:.1f} m. "
            "Each metre changes the wet delay by 0.3 mm."
        )
    return position_m, own_m if stated_m is None else stated_m
