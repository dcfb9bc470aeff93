"""A table's epochs, from whichever of its columns tell the time."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import from_mjd, to_mjd
from estimation.errors import InputError
from estimation.formats.questions import Answers, ask, ask_utc_offset_h
from estimation.formats.table.dates import parse_dates, states_zone
from estimation.formats.table.headings import Heading, folded
from estimation.formats.time_scales import (
    as_epochs,
    calendar_time,
    day_of_year_time,
    gps_to_utc,
    shifted,
    tai_to_utc,
)

_PLAIN_NUMBER = re.compile(r"\d+([.,]\d*)?([eE]\+?\d\d?)?")
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}")
_DATE_PATTERN = re.compile(r"\b(?:(d)d?\W(m)m?\W(y)y+|(m)m?\W(d)d?\W(y)y+|(y)y+\W(m)m?\W(d)d?)")
_OFFSET = re.compile(r"(?:utc|ut|gmt) ?([+-]\d\d?)(?::?(\d\d))?")
_HARMLESS_WORDS = re.compile(
    r"utc?|gmt|z|iso|mjd|jd|days?|unix|of|year|hours?|min|sec|(?:[ymdf]|t?hh|ss)+|[hs]"
)
_ZONE = re.compile(
    r"(?<!:\d\d )\b(?:[Ll]ocal [Tt]ime|CES?T|MES?Z|[ECMPHJKB][SD]T|AE[SD]T|MSK"
    r"|(?:UTC|GMT) ?[+-]0?[1-9]\d?)\b"
)
_SCALES = {"gps": ("GPS time", gps_to_utc), "tai": ("TAI", tai_to_utc)}
_STATED_SCALE = re.compile(
    r"(?i:\bGPS[ _-]?time\b(?![ -]*series)|\btime[ _]?(system|scale)\W{1,9}GPS)|\b(GPST|TAI)\b"
)
_STATED_UTC = re.compile(r"(?<!:\d\d )\bUTC\b")
_UTC_NAMES = {"", "utc", "ut", "gmt", "z", "0", "+00:00"}
_MJD_LIMITS = (15_020.0, 124_593.0)
_FIRST_GEODETIC_MJD = 43_874.0


def _mjd_of_decimal_year(year: Floats) -> Floats:
    whole = np.clip(year, 1800, 2250).astype(int)
    start, end = (to_mjd((whole - 1970 + step).astype("datetime64[Y]")) for step in (0, 1))
    return np.asarray(start + (year - whole) * (end - start))


_COUNTS: Mapping[str, tuple[str, Callable[[Floats], Floats]]] = {
    "mjd": ("modified Julian dates", lambda days: days),
    "jd": ("Julian dates", lambda days: days - 2_400_000.5),
    "spreadsheet": ("a spreadsheet's day numbers", lambda days: days + 15_018),
    "year": ("years with a fraction of the calendar year", _mjd_of_decimal_year),
    "unix": ("seconds since 1970", lambda seconds: seconds / 86_400 + 40_587),
}


@dataclass(frozen=True)
class TimeColumns:
    """The rows below one row of headings."""

    headings: Mapping[str, Heading]
    lines: Sequence[int]
    cells: Callable[[str], list[str]]
    numbers: Callable[[str], Floats]
    preamble: str
    """The text above the table, which may name a time zone."""
    answers: Answers
    notices: list[str]

    def epochs(self) -> Epochs:
        """UTC. A column is taken to be in UTC unless its heading or its cells say otherwise."""
        keys = self._keys()
        for key in keys:
            if "" in (cells := self.cells(key)):
                line = self.lines[cells.index("")]
                raise InputError(f"Line {line} has values but nothing in column {self.headings[key].text!r}.")
        qualifier = " ".join(self.headings[key].qualifier for key in keys)
        clock = (
            self._from_fields(keys) if keys[0] == "year" and keys[1:] else self._from_text(keys, qualifier)
        )
        if states_zone(self.cells(keys[-1])[0]):
            return clock
        return self._to_utc(clock, qualifier, self.headings[keys[-1]].text)

    def _keys(self) -> list[str]:
        present = [key for key in self.headings if any(self.cells(key))]
        fields = ["hour", "minute", "second"] if "hour" in present else ["second"]
        clock = [key for key in fields if key in present]
        clock = ["time"] if "time" in present and not clock else clock
        if "mjd" in present and "epoch" not in present and not self._is_whole("mjd"):
            return ["mjd"]
        for key in ("epoch", "date", "mjd"):
            if key in present:
                return [key, *clock] if self._is_whole(key) else [key]
        for fields in (["year", "month", "day"], ["year", "doy"]):
            if set(fields) <= set(present):
                return fields + clock
        for key in ("jd", "unix", "time"):
            if key in present:
                return [key]
        if "year" in present:
            if self._is_whole("year"):
                raise InputError(
                    "The table gives the year, but neither month and day nor the day of the year."
                )
            return ["year"]
        raise InputError("The table's column of epochs is empty.")

    def _is_whole(self, key: str) -> bool:
        """Whether a column gives days only, so that the time of day may stand in another."""
        return not any(
            re.search(r"\d:\d|^\d+[.,]\d*[1-9]\d*$|\d{10}|\dT\d", cell.removesuffix("T00:00:00"))
            for cell in self.cells(key)
        )

    def _from_text(self, keys: list[str], qualifier: str) -> Epochs:
        cells = self.cells(keys[0])
        if keys[0] in _COUNTS or (
            all(map(_PLAIN_NUMBER.fullmatch, cells)) and not all(map(_COMPACT_DATE.fullmatch, cells))
        ):
            return shifted(self._from_count(keys[0]), self._seconds(keys[1:]))
        answers = dict(self.answers)
        if pattern := _DATE_PATTERN.search(qualifier):
            answers["date_order"] = "".join(filter(None, pattern.groups()))
        if keys[1:] == ["time"] and ":" in self.cells("time")[0]:
            pairs = zip(cells, self.cells("time"), strict=True)
            cells = [
                f"{date.removesuffix('T00:00:00')} {re.sub(r'^[0-9-]{10}[T ]', '', time)}"
                for date, time in pairs
            ]
            keys = keys[:1]
        return shifted(parse_dates(cells, self.lines, answers, self.notices), self._seconds(keys[1:]))

    def _from_count(self, key: str) -> Epochs:
        heading, counts = self.headings[key], self.numbers(key)
        kind = next((kind for kind in _COUNTS if kind in (key, heading.qualifier)), None)
        if kind is None:
            latest_mjd = to_mjd(np.datetime64("today")) + 366
            choices = {
                kind: f"{label.capitalize()}, from {from_mjd(mjd.min()).astype('datetime64[D]')}"
                for kind, (label, to_days) in _COUNTS.items()
                if (mjd := to_days(counts)).min() >= _FIRST_GEODETIC_MJD and mjd.max() <= latest_mjd
            }
            if not choices:
                raise InputError(
                    f"Column {heading.text!r} holds numbers such as {self.cells(key)[0][:40]}, which are no "
                    "dates from 1979 to today. Write dates, or name the column MJD."
                )
            question = f"What do the numbers in column {heading.text!r} count?"
            doubtful = len(choices) > 1 or "unix" in choices
            kind = ask(self.answers, "time_count", question, choices) if doubtful else next(iter(choices))
            self.notices.append(f"Column {heading.text!r} was read as {_COUNTS[kind][0]}.")
        mjd = _COUNTS[kind][1](counts)
        if len(wrong := np.flatnonzero(~((mjd >= _MJD_LIMITS[0]) & (mjd <= _MJD_LIMITS[1])))):
            cell = self.cells(key)[wrong[0]]
            raise InputError(f"Line {self.lines[wrong[0]]}: {cell[:40]!r} is no date in {_COUNTS[kind][0]}.")
        return from_mjd(mjd)

    def _from_fields(self, keys: list[str]) -> Epochs:
        n_date_fields = 2 if keys[1] == "doy" else 3
        fields = np.column_stack([self.numbers(key) for key in keys[:n_date_fields]]).tolist()
        days = [_day_from_fields(row, line) for row, line in zip(fields, self.lines, strict=True)]
        return shifted(as_epochs(days), self._seconds(keys[n_date_fields:]))

    def _seconds(self, keys: list[str]) -> Floats:
        """The time of day from a column of clock times, or from columns of hours, minutes and seconds."""
        seconds = np.zeros(len(self.lines))
        for key in keys:
            cells = self.cells(key)
            if ":" in cells[0]:
                times = parse_dates([f"2000-01-01 {cell}" for cell in cells], self.lines, {}, [])
                return np.asarray((times - np.datetime64("2000-01-01")) / np.timedelta64(1, "s"))
            if key == "time":
                raise InputError(
                    f"Line {self.lines[0]}: {cells[0][:40]!r} is no time of day. Write it as hh:mm, "
                    "or name the column hour or second."
                )
            seconds += self.numbers(key) * {"hour": 3600, "minute": 60, "second": 1}[key]
        if len(wrong := np.flatnonzero(~((seconds >= 0) & (seconds <= 86_401)))):
            raise InputError(f"Line {self.lines[wrong[0]]} has no valid time of day.")
        return seconds

    def _to_utc(self, clock: Epochs, qualifier: str, heading: str) -> Epochs:
        if offset := _OFFSET.search(qualifier):
            minutes = int(offset[1]) * 60 + int(offset[1][0] + (offset[2] or "0"))
            return shifted(clock, -60.0 * minutes)
        if scale := self._scale(f"{qualifier} {heading.lower()}"):
            self.notices.append(f"{_SCALES[scale][0]} was converted to UTC.")
            return _SCALES[scale][1](clock)
        if not all(map(_HARMLESS_WORDS.fullmatch, re.findall(r"[^\W\d_]+", qualifier))):
            cause = f"Column {heading!r} is not in UTC."
        elif not re.search("utc|gmt|jd|julian|unix", f"{qualifier} {heading.lower()}") and (
            zone := self._zone()
        ):
            cause = f"The table mentions the time zone {zone[:20]!r}, which its epochs may be in."
        else:
            return clock
        return shifted(clock, -3600 * ask_utc_offset_h(self.answers, cause))

    def _scale(self, heading: str) -> str | None:
        """GPS time or TAI: by the column's heading, or failing that by the text above the table."""
        if own := re.search(r"gps|(?<![a-z])tai\b", heading):
            return own[0]
        if "utc" in heading or not (stated := _STATED_SCALE.search(self.preamble)):
            return None
        scale = "tai" if "tai" in stated[0].lower() else "gps"
        if not _STATED_UTC.search(self.preamble):
            return scale
        question = f"The table mentions both UTC and {_SCALES[scale][0]}. In which are its epochs?"
        answer = ask(self.answers, "time_scale", question, {"utc": "UTC", scale: _SCALES[scale][0]})
        return None if answer == "utc" else answer

    def _zone(self) -> str | None:
        """One other than UTC, from a column or from the titles. A title's own time stamp does not count."""
        zones = set(map(folded, self.cells("zone"))) if "zone" in self.headings else set()
        if len(zones) > 1 and zones - _UTC_NAMES:
            raise InputError(
                f"Column {self.headings['zone'].text!r} names several time zones. Convert to UTC."
            )
        return next(iter([*(zones - _UTC_NAMES), *_ZONE.findall(self.preamble)]), None)


def _day_from_fields(fields: list[float], line: int) -> datetime:
    try:
        if len(fields) == 2:
            return day_of_year_time(int(fields[0]), fields[1])
        return calendar_time(int(fields[0]), int(fields[1]), int(fields[2]), fields[2] % 1 * 86_400)
    except ValueError:
        raise InputError(f"Line {line} has no valid date.") from None
