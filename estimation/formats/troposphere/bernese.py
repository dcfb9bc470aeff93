"""The troposphere estimates of the Bernese GNSS Software (`.TRP`), in metres and GPS time."""

import re
from datetime import datetime

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.text import check_last_line
from estimation.formats.time_scales import as_epochs, gps_to_utc
from estimation.formats.troposphere import rows
from estimation.formats.troposphere.records import TroposphereFile

_HEADING = re.compile(r"\s*STATION NAME\s+FLG\s.*\sSS\s+(MOD_U\s.*)")
_MODEL = re.compile(r"A PRIORI MODEL:\s*(-?\d+)")
_DATE = r"(\d{4}(?:\s+\d\d?){5})\s+"
_ROW = re.compile(rf"\s*(\S+)(?:\s(\S{{2,11}}))?\s+(?:[A-Z]\s+)?{_DATE}(?:{_DATE})?(.*)")
_ROUNDING_M = 2e-4
"""MOD_U has four decimals, so the three columns may miss their sum by half of this."""


def read_bernese(file: InputFile) -> TroposphereFile:
    check_last_line(file.text)
    lines = rows.numbered(file.text)
    first, titles = next(
        ((at, found[1].split()) for at, (_, line) in enumerate(lines) if (found := _HEADING.match(line))),
        (0, []),
    )
    if not {"CORR_U", "SIGMA_U", "TOTAL_U"} <= set(titles):
        raise InputError("The Bernese file has no headings MOD_U, CORR_U, SIGMA_U and TOTAL_U.")
    # Files that were joined repeat the title, its rule, the models and the headings.
    rules = {number - step for number, line in lines if line.strip().startswith("-----") for step in (0, 1)}
    body = [
        (number, line)
        for number, line in lines[first + 1 :]
        if number not in rules and not _HEADING.match(line) and not _MODEL.search(line)
    ]
    what = f"a station, an epoch and {len(titles)} values, with TOTAL_U = MOD_U + CORR_U"
    codes, numbers, times, values = zip(
        *rows.parsed(body, lambda line: _row(line, titles), what), strict=True
    )
    mm = dict(zip(titles, 1000 * np.array(values).T, strict=True))
    notices = [rows.FROM_GPS_TIME]
    columns: dict[str, Floats | tuple[Floats, Floats]] = {}
    # A negative number stands for the hydrostatic part of a model alone.
    if all(int(model) < 0 for model in _MODEL.findall(file.text) or ["0"]):
        columns = {"zwd_mm": (mm["TOTAL_U"] - mm["MOD_U"], mm["SIGMA_U"]), "zhd_mm": mm["MOD_U"]}
    else:
        notices.append("The a priori model is not hydrostatic alone, so only the total delay was read.")
    columns["ztd_mm"] = mm["TOTAL_U"], mm["SIGMA_U"]
    for key, axis in (("north_gradient_mm", "N"), ("east_gradient_mm", "E")):
        if {f"CORR_{axis}", f"SIGMA_{axis}"} <= mm.keys() and mm[f"CORR_{axis}"].any():
            columns[key] = mm[f"CORR_{axis}"], mm[f"SIGMA_{axis}"]
    markers = [code for code, _ in set(zip(codes, numbers, strict=True))]
    shared = {code for code in markers if markers.count(code) > 1}
    names = [
        f"{code} {number}" if code in shared else code for code, number in zip(codes, numbers, strict=True)
    ]
    sites = rows.sites_of(names, gps_to_utc(as_epochs(list(times))), columns, notices)
    return TroposphereFile("Bernese TRP", "gnss", "GNSS Bernese", sites, tuple(notices))


def _row(line: str, titles: list[str]) -> tuple[str, str, datetime, list[float]]:
    """The station's code and DOMES number. A value that holds for a span is dated at its middle."""
    if not (found := _ROW.fullmatch(" ".join(line.split()))):
        raise ValueError(line)
    code, number, first, last, rest = found.groups()
    start, end = (rows.clock_time(text.split()) for text in (first, last or first))
    values = rows.floats(rest.split(), len(titles))
    model, correction, total = (values[titles.index(title)] for title in ("MOD_U", "CORR_U", "TOTAL_U"))
    if abs(model + correction - total) > _ROUNDING_M:
        raise ValueError(line)
    return code, number or "", start + (end - start) / 2, values
