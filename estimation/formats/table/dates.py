"""Dates and times written as text, in the spellings that people use."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np

from estimation.arrays import Epochs
from estimation.errors import InputError
from estimation.formats.questions import Answers, ask
from estimation.formats.table.headings import folded
from estimation.formats.time_scales import as_epochs, calendar_time, day_of_year_time

TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?(Z|[+-]\d\d:?\d\d)?")
_ORDERS = {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}
_MONTH_NAMES = (
    "january januar janvier enero|february februar février febrero|march märz mrz mars marzo|"
    "april avril abril|may mai mayo|june juni juin junio|july juli juillet julio|august août agosto|"
    "september septembre septiembre|october oktober octobre octubre|november novembre noviembre|"
    "december dezember décembre diciembre"
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_FILLERS = {"st", "nd", "rd", "th", "of", "at", "t", "年", "月", "日", "년", "월", "일"} | {
    name.lower() for name in (*calendar.day_name, *calendar.day_abbr)
}
_ISO = re.compile(r"(19|20|21)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?Z?)?", re.ASCII)
_SINEX = re.compile(r"(\d\d|\d{4}):(\d{3}):(\d{5})")
_VEX = re.compile(r"(\d{4})y(\d{3})d(\d\d)h(\d\d)m([\d.]+)s")
_BASIC_ISO = re.compile(r"^(\d{4})(\d\d)(\d\d)[t _-]?(\d\d)(\d\d)?(\d\d)?(?![\d:])")
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|ut|gmt)?"
    r" ?(?:(?P<sign>[+-])(?P<zone_hour>[01]?\d):?(?P<zone_minute>[0-5]\d)?)?(?![\d:])"
)


def parse_dates(cells: Sequence[str], lines: Sequence[int], answers: Answers, notices: list[str]) -> Epochs:
    """Epochs in the clock of the column, except that a cell's own offset from UTC is removed."""
    if all(map(_ISO.fullmatch, cells)):
        with suppress(ValueError):
            return np.array([cell.removesuffix("Z") for cell in cells], dtype="datetime64[ns]")
    parts = [_split(cell, line) for cell, line in zip(cells, lines, strict=True)]
    first_rows: dict[str, int] = {}
    for row, (date, _) in enumerate(parts):
        first_rows.setdefault(date, row)
    orders = list(_ORDERS)
    for date, row in first_rows.items():
        if not (possible := [order for order in orders if _day(date, order)]):
            fits_alone = any(_day(date, order) for order in _ORDERS)
            cause = (
                "has day and month in another order than the dates above" if fits_alone else "is not a date"
            )
            raise InputError(f"Line {lines[row]}: {cells[row][:40]!r} {cause}.")
        orders = possible
    order = orders[0]
    if doubtful := [date for date in first_rows if len({_day(date, order) for order in orders}) > 1]:
        row = first_rows[doubtful[0]]
        dotted = all(re.fullmatch(r"\d\d?\. ?\d\d?\. ?\d{4}\W*", date) for date in doubtful)
        if dotted and "date_order" not in answers:
            notices.append(f"Dates such as {cells[row]!r} were read as day.month.year.")
        else:
            choices = {order: f"{_ORDERS[order]}: {_day(doubtful[0], order):%d %B %Y}" for order in orders}
            question = f"Line {lines[row]}: in which order does {cells[row]!r} give day, month and year?"
            order = ask(answers, "date_order", question, choices)
    days = {date: day for date in first_rows if (day := _day(date, order))}
    return as_epochs([days[date] + timedelta(seconds=seconds) for date, seconds in parts])


def states_zone(cell: str) -> bool:
    clock = _CLOCK.search(folded(cell))
    return bool(clock and (clock["zone"] or clock["sign"]))


def _split(cell: str, line: int) -> tuple[str, float]:
    """The text of the date, and the seconds from its midnight."""
    text = " ".join(folded(cell[:80]).replace("−", "-").split())
    if (sinex := _SINEX.fullmatch(text)) and int(sinex[3]) <= 86_400:
        return f"{sinex[1]}-{sinex[2]}", float(sinex[3])
    text = _VEX.sub(r"\1-\2 \3:\4:\5", text)
    text = _BASIC_ISO.sub(lambda m: f"{m[1]}-{m[2]}-{m[3]} {m[4]}:{m[5] or '00'}:{m[6] or '00'}", text)
    if not (clock := _CLOCK.search(text)):
        return text, 0.0
    hour = int(clock["hour"])
    if clock["half"] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    seconds = hour * 3600 + int(clock["minute"]) * 60 + float((clock["second"] or "0").replace(",", "."))
    if seconds > 86_401:
        raise InputError(f"Line {line}: {cell[:40]!r} has no valid time of day.")
    if clock["sign"]:
        offset_s = int(clock["zone_hour"]) * 3600 + int(clock["zone_minute"] or 0) * 60
        seconds -= offset_s if clock["sign"] == "+" else -offset_s
    return f"{text[: clock.start()]} {text[clock.end() :]}".strip(), seconds


@lru_cache(maxsize=4096)
def _day(date: str, order: str) -> datetime | None:
    """The date as read in one order of fields. A spelling that fixes its own order gives the same for all."""
    words = [word for word in re.findall(r"\d+|[^\W\d_]+", date) if word not in _FILLERS]
    digits = [word for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal()]
    if len(words) == 1 and len(words[0]) == 8 and digits:
        words = digits = [words[0][:4], words[0][4:6], words[0][6:]]
    lengths = [len(word) for word in digits]
    with suppress(ValueError):
        if not names and lengths in ([4, 3], [2, 3]):
            return day_of_year_time(int(digits[0]), int(digits[1]))
        if len(names) == 1 and names[0] in _MONTHS and len(digits) == 2:
            year_first = lengths[0] == 4 or (order == "ymd" and lengths[1] < 4 and words[1] == names[0])
            if order == "mdy" and words[1] == names[0] and max(lengths) < 4:
                return None
            year, day = digits if year_first else digits[::-1]
            return _checked(year, str(_MONTHS[names[0]]), day)
        if not names and len(digits) == 3:
            fields = dict(zip("ymd" if lengths[0] == 4 else order, digits, strict=True))
            return _checked(fields["y"], fields["m"], fields["d"])
    return None


def _checked(year: str, month: str, day: str) -> datetime | None:
    return calendar_time(int(year), int(month), int(day)) if len(year) in (2, 4) else None
