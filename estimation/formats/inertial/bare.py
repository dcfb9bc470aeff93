"""Rows of numbers without headings, as navigation programs write them."""

import re
from itertools import chain
from typing import IO

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial.columns import blocks, plain_numbers

_COMMENT = re.compile(rb"^\s*?[%#].*", re.MULTILINE)
_MARKS = bytes.maketrans(b",;", b"  ")


def first_rows(head: str, n_rows: int) -> list[list[float]]:
    """The first lines that are no comments, or none if one of them holds anything but numbers."""
    lines = [line for line in head.split("\n") if line.strip() and line.lstrip()[0] not in "%#"][:n_rows]
    try:
        return [[float(cell) for cell in re.split(r"[\s,;]+", line.strip(" \t,;"))] for line in lines]
    except ValueError:
        return []


def read_rows(stream: IO[bytes], width: int, n_skipped: int = 0) -> Floats:
    """All rows but the first `n_skipped`, which may be of other widths."""
    parts, n_lines, first = [], 0, b""
    for line in stream:
        first = line.removeprefix(b"\xef\xbb\xbf")
        if _COMMENT.sub(b"", first).strip() and (n_skipped := n_skipped - 1) < 0:
            break
        n_lines, first = n_lines + 1, b""
    for raw in chain([first], blocks(stream)):
        block = (_COMMENT.sub(b"", raw) if b"%" in raw or b"#" in raw else raw).translate(_MARKS)
        rows = plain_numbers(block)
        if rows is None or (len(rows) and rows.shape[1] != width):
            raise _bad_line(block, width, n_lines)
        parts.append(rows.reshape(-1, width))
        n_lines += raw.count(b"\n")
    return np.concatenate(parts)


def _bad_line(block: bytes, width: int, n_lines_before: int) -> InputError:
    for number, line in enumerate(block.split(b"\n"), start=n_lines_before + 1):
        if line.strip() and [len(row) for row in first_rows(line.decode(errors="replace"), 1)] != [width]:
            shown = line.decode(errors="replace").strip()[:60]
            return InputError(f"Line {number} does not hold {width} numbers: {shown!r}.")
    return InputError(f"The lines after line {n_lines_before} do not all hold {width} numbers.")
