"""What the readers of catalogues and model files share: numbered lines, numbers and dates."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.sinex.blocks import parse_number


def data_lines(text: str, comment_marks: str = "") -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, each with its number."""
    for number, line in enumerate(text.split("\n"), start=1):
        if (content := line.strip()) and content[0] not in comment_marks:
            yield number, line.rstrip()


@contextmanager
def reading_line(number: int, expected: str) -> Iterator[None]:
    """Turns a failure to parse into a message that names the line and what it should have held."""
    try:
        yield
    except (ValueError, LookupError, OverflowError):
        raise InputError(f"Line {number} is damaged: it should hold {expected}.") from None


def numbers(words: Sequence[str], count: int, limit: float) -> Floats:
    """Exactly `count` numbers, none larger in size than `limit`."""
    try:
        values = list(map(float, words))
    except ValueError:
        values = list(map(parse_number, words))
    if len(values) != count or not max(map(abs, values)) <= limit or math.isnan(sum(values)):
        raise ValueError(words)
    return np.array(values)


def calendar_epoch(year: str, month: str, day: str, hour: str = "00", minute: str = "00") -> np.datetime64:
    """Years beyond what `datetime64[ns]` holds mean "for ever", and are pulled in."""
    bounded_year = min(max(int(year), 1900), 2200)
    into_month = np.timedelta64(1440 * (int(day) - 1) + 60 * int(hour) + int(minute), "m")
    return np.datetime64(f"{bounded_year}-{month}", "ns") + into_month
