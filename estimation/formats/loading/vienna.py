"""TU Wien's loading by station (`.apl_r`, `.ntal_r`): name, MJD, and up, east and north in metres."""

import re

import numpy as np

from estimation.arrays import Floats
from estimation.epochs import from_mjd
from estimation.errors import InputError
from estimation.formats.catalogues.lines import data_lines
from estimation.formats.catalogues.loading import LoadingSeries, by_station
from estimation.formats.input_file import InputFile
from estimation.formats.loading.naming import kind_of
from estimation.formats.table import station_name

_COMMENT_MARKS = "!#%"
_ROW = re.compile(
    r"^[ \t]*([^\s!#%].{0,15}?)[ \t]+([3-9]\d{4}\.\d+)" + r"[ \t]+([-+]?0?\.\d+)" * 3 + r"[ \t]*$",
    re.MULTILINE,
)
_HEADING = re.compile(r"(?i)^[#%].*\bmjd\b.*\b(north|ns|d?n)(\b|_)", re.MULTILINE)


def is_vienna_loading(head: str) -> bool:
    """With a row of headings in a comment, it is anyone's table, and its columns may be in any order."""
    first = next(data_lines(head, _COMMENT_MARKS), (0, ""))[1]
    return bool(_ROW.fullmatch(first)) and not _HEADING.search(head)


def days_mjd(text: str) -> Floats:
    """The first and the last, found without parsing the rest."""
    days = re.findall(r"[ \t]([3-9]\d{4}\.\d+)[ \t]", text)
    return np.array([min(days), max(days)], dtype=float)


def read_vienna_loading(file: InputFile) -> tuple[LoadingSeries, ...]:
    rows = _ROW.findall(file.text)
    if len(rows) != sum(1 for _ in data_lines(file.text, _COMMENT_MARKS)):
        number = next(n for n, line in data_lines(file.text, _COMMENT_MARKS) if not _ROW.fullmatch(line))
        raise InputError(
            f"Line {number} is damaged: it should hold a station, an MJD, and up, east and north in metres."
        )
    spellings, station = np.unique([row[0] for row in rows], return_inverse=True)
    values = np.array([row[1:] for row in rows], dtype=float)
    kind = kind_of(file.name, file.head_text.partition(rows[0][1])[0])
    return by_station(
        np.array([station_name(spelling) for spelling in spellings])[station],
        "atmosphere" if kind == "other" else kind,
        from_mjd(values[:, 0]),
        1000 * values[:, 1:],
    )
