"""PRIDE PPP-AR's zenith delays (`ztd_…`) and gradients (`htg_…`): initial values and their corrections."""

import re
from datetime import datetime

import numpy as np

from estimation.formats.input_file import InputFile
from estimation.formats.text import check_last_line
from estimation.formats.time_scales import as_epochs, gps_to_utc
from estimation.formats.troposphere import rows
from estimation.formats.troposphere.records import TroposphereFile

_STATION = re.compile(r"\s*(\S+)\s+STATION\s*")
_FILE_NAME = re.compile(r"(?:ztd|htg)_\d{7}_([a-z0-9]{4})", re.IGNORECASE)
_LABELLED = re.compile(r".{59,}?[A-Z]{3}")


def read_pride(file: InputFile) -> TroposphereFile:
    """In metres and GPS time. Each day of files that were joined has its own header."""
    check_last_line(file.text)
    has_gradients = "HTGC" in file.text
    named = _FILE_NAME.search(file.name)
    station, names, body = named[1] if named else "", [], []
    for number, line in rows.numbered(file.text):
        if found := _STATION.fullmatch(line[:200]):
            station = found[1]
        elif not (line.lstrip().startswith("*") or _LABELLED.match(line[:200]) or "END OF HEADER" in line):
            names.append(station)
            body.append((number, line))
    if has_gradients:
        times, values = zip(*rows.parsed(body, _gradients, "two epochs and four values"), strict=True)
        columns = dict(zip(("north_gradient_mm", "east_gradient_mm"), 1000 * np.array(values).T, strict=True))
    else:
        times, values = zip(*rows.parsed(body, _delays, "an epoch, ZDD, ZWDini and ZWDcor"), strict=True)
        wet_mm, dry_mm = 1000 * np.array(values).T
        columns = {"zwd_mm": wet_mm, "zhd_mm": dry_mm, "ztd_mm": wet_mm + dry_mm}
    notices = [rows.FROM_GPS_TIME]
    sites = rows.sites_of(names, gps_to_utc(as_epochs(list(times))), columns, notices)
    return TroposphereFile("PRIDE PPP-AR", "gnss", "GNSS PRIDE", sites, tuple(notices))


def _delays(line: str) -> tuple[datetime, list[float]]:
    words = line.split()
    dry, initial, correction = rows.floats(words[6:], 3)
    return rows.clock_time(words[:6]), [initial + correction if dry else np.nan, dry]


def _gradients(line: str) -> tuple[datetime, list[float]]:
    words = line.split()
    start, end = rows.clock_time(words[:6]), rows.clock_time(words[6:12])
    north, north_correction, east, east_correction = rows.floats(words[12:], 4)
    return start + (end - start) / 2, [north + north_correction, east + east_correction]
