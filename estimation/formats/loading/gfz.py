"""A place's series from GFZ's grids (NTAL, NTOL, HYDL, SLEL): a date, and duV, duNS, duEW in metres."""

import re

import numpy as np

from estimation.errors import InputError
from estimation.formats.catalogues.lines import numbers, reading_line
from estimation.formats.catalogues.loading import LARGEST_MM, LoadingSeries, joined
from estimation.formats.input_file import InputFile
from estimation.formats.loading.naming import kind_of, station_of
from estimation.formats.loading.table import is_displacement_table
from estimation.formats.table.dates import parse_dates
from estimation.formats.text import check_last_line

_ROW = re.compile(r"\s*(\d{4}-\d\d-\d\d(?:[T _]\d\d:\d\d(?::\d\d)?Z?)?)((?:[\s,;]+[-+\d.eE]+){3})[\s,;]*")
_FIRST_ROW = re.compile(r"^\s*\d{4}-\d\d-\d\d", re.MULTILINE)
_PRODUCT = re.compile(r"ESMGFZ|(?<![A-Z])(LSDM|HYDL|NTAL|NTOL|SLEL)(?![A-Z])|duNS")
_VARIABLES = ("duV", "duEW", "duNS")
_USUAL_ORDER = ["duV", "duNS", "duEW"]


def is_gfz(file: InputFile) -> bool:
    """With a row of headings, it is read as anyone's table."""
    head = file.head_text[:4000]
    if not (first := _FIRST_ROW.search(head)) or not _PRODUCT.search(f"{file.name} {head[: first.start()]}"):
        return False
    return bool(
        _ROW.fullmatch(head[first.start() :].strip().partition("\n")[0])
    ) and not is_displacement_table(file)


def read_gfz(file: InputFile) -> tuple[LoadingSeries, ...]:
    """The station is named by the file's name."""
    check_last_line(file.text)
    start = first.start() if (first := _FIRST_ROW.search(file.text)) else 0
    header = file.text[:start]
    if re.search(r"[(\[](mm|cm)[)\]]", header):
        raise InputError("GFZ's series are in metres, and this one is not. Give it a row of headings.")
    named = list(dict.fromkeys(re.findall("|".join(_VARIABLES), header)))
    order = [(named if len(named) == 3 else _USUAL_ORDER).index(name) for name in _VARIABLES]
    lines, dates, rows = [], [], []
    for number, line in enumerate(file.text[start:].split("\n"), start=header.count("\n") + 1):
        if line.strip() and not line.startswith("#"):
            with reading_line(number, "a date and three displacements in metres"):
                if not (found := _ROW.fullmatch(line[:200])):
                    raise ValueError(line)
                rows.append(1000 * numbers(re.findall(r"[^\s,;]+", found[2]), 3, LARGEST_MM / 1000)[order])
            lines.append(number)
            dates.append(found[1].replace("_", " "))
    epoch = parse_dates(dates, lines, {}, [])
    return (
        joined([LoadingSeries(station_of(file.name), kind_of(file.name, header), epoch, np.array(rows))]),
    )
