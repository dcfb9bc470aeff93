"""The EOST loading service's series (`CODE_DOMES_NEU.model`): MJD, and north, east and up in millimetres."""

import re

import numpy as np

from estimation.epochs import from_mjd
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.catalogues.loading import DOMES, LARGEST_MM, LoadingSeries, joined
from estimation.formats.input_file import InputFile
from estimation.formats.loading.naming import kind_of, station_of
from estimation.formats.text import check_last_line

_COMMENT_MARKS = "#%!"
_ROW = re.compile(r"\s*[3-9]\d{4}(\.\d*)?(\s+[-+]?\d*\.\d+([eE][-+]?\d+)?){3}\s*")
_HEADING = re.compile(r"(?i)\bmjd\b\W.*\b(d?[nu]|north|up)(\b|_).*\b(d?[nu]|north|up)(\b|_)")


def is_eost(file: InputFile) -> bool:
    """The file has no headings, so only its name says that north comes first."""
    first = next(data_lines(file.head_text, _COMMENT_MARKS), (0, ""))[1]
    is_named = "_NEU" in file.name.upper() or DOMES.search(file.name)
    return bool(is_named and _ROW.fullmatch(first)) and not _HEADING.search(file.head_text[:4000])


def read_eost(file: InputFile) -> tuple[LoadingSeries, ...]:
    """The station is known by the DOMES number in the file's name."""
    check_last_line(file.text)
    rows = []
    for number, line in data_lines(file.text, _COMMENT_MARKS):
        with reading_line(number, "an MJD, and north, east and up in millimetres"):
            if not _ROW.fullmatch(line[:200]):
                raise ValueError(line)
            mjd, north, east, up = line.split()
            rows.append([float(mjd), *numbers([up, east, north], 3, LARGEST_MM)])
    table = np.array(rows)
    kind = kind_of(file.name, file.head_text)
    return (joined([LoadingSeries(station_of(file.name), kind, from_mjd(table[:, 0]), table[:, 1:])]),)
