"""Numbers with a decimal point or comma, marks for thousands, and perhaps a unit."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.questions import Answers, ask
from estimation.formats.table.headings import folded

_EMPTY = re.compile(r"|nan|n/?a|n\.a\.|null|none|missing|[-–—.?]|--+|\*+|#[a-z/0]+[!?]?")
_NUMBER = re.compile(r"([-+]?[\d.,]+)(?:[ed]([-+]?\d{1,3}))?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_UNIT = re.compile(r"(?<=[\d.]) ?(mm|cm|m)$", re.IGNORECASE)
_MARK_NAMES = {"point": ".", "comma": ","}
_LARGEST = 1e15


def split_unit(cell: str) -> tuple[str, str]:
    """A cell such as `84.3 mm` as its number and its unit, which may be empty."""
    if cell[-1:] in "mM" and (unit := _UNIT.search(plain := folded(cell))):
        return plain[: unit.start()], unit[1]
    return cell, ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that leave no doubt, as 84,3 does and 2,316 does not."""
    marks = set()
    for cell in cells:
        number = _NUMBER.fullmatch(_plain(split_unit(cell)[0])) if "," in cell or "." in cell else None
        if number and not _GROUPED.fullmatch(number[1]):
            mark = max(".,", key=number[1].rfind)
            if number[1].count(mark) == 1:
                marks.add(mark)
    return marks


def parse_numbers(
    cells: Sequence[str], lines: Sequence[int], heading: str, table_marks: set[str], answers: Answers
) -> Floats:
    """A column's values, NaN where empty. `table_marks` decide if the column shows no decimal mark."""
    if "," not in table_marks and (simple := _plain_floats(cells)) is not None:
        return simple
    marks = decimal_marks(cells) or table_marks
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        place = f"Line {lines[row]}, column {heading!r}"
        try:
            values[row] = _number(_plain(cell), marks, place, answers)
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{place}: {cell[:40]!r} is not a number.") from None
    return values


def _plain(cell: str) -> str:
    return _SPACED_THOUSANDS.sub("", folded(cell).replace("−", "-"))


def _plain_floats(cells: Sequence[str]) -> Floats | None:
    try:
        values = np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None
    return None if np.any(np.abs(values) > _LARGEST) or "_" in "".join(cells) else values


def _number(text: str, marks: set[str], place: str, answers: Answers) -> float:
    if _EMPTY.fullmatch(text):
        return math.nan
    if not (number := _NUMBER.fullmatch(text)):
        raise ValueError(text)
    digits, exponent = number[1], number[2] or "0"
    mark = max(".,", key=digits.rfind)
    if _GROUPED.fullmatch(digits) and digits.count(mark) > 1:
        digits = digits.replace(mark, "")
    elif _GROUPED.fullmatch(digits) and not number[2] and marks != {mark} and (marks or mark == ","):
        question = f"{place}: does the mark in {digits!r} stand before decimals or between thousands?"
        choices = {"comma": "The comma is the decimal mark", "point": "The point is the decimal mark"}
        if _MARK_NAMES[ask(answers, "decimal", question, choices)] != mark:
            digits = digits.replace(mark, "")
    whole, _, decimals = digits.partition(mark)
    if (grouped := _GROUPED.fullmatch(whole)) is not None:
        whole = whole.replace(grouped[1], "")
    value = float(f"{whole}.{decimals}e{exponent}")
    if abs(value) > _LARGEST:
        raise ValueError(text)
    return value
