"""CSV that a spreadsheet opens without running any of it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from estimation.arrays import Floats

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r\n]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def safe_cell(cell: object) -> object:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe. Numbers pass."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def decimal_cells(values: Floats, decimals: int) -> list[float | None]:
    """Rounded numbers, with an empty cell for NaN."""
    return [value if value == value else None for value in (np.round(values, decimals) + 0.0).tolist()]


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(safe_cell, header))
    table = list(map(tuple, rows))
    # A long table has few distinct texts, and seldom one that needs changing.
    texts = set(filter(str.__instancecheck__, chain.from_iterable(table)))
    harmless = all(safe_cell(each) is each for each in texts)
    writer.writerows(table if harmless else (map(safe_cell, row) for row in table))
    return text.getvalue()
