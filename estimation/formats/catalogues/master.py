"""IVS master files, formats 1.0 and 2.0: the sessions of one year, a line each, with fields between bars."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from estimation.errors import InputError
from estimation.formats.catalogues.lines import reading_line

_LABEL = re.compile(r"^## *Master file format version +(\d+)", re.MULTILINE | re.IGNORECASE)
_YEAR = re.compile(r"\b((?:19|20)\d\d) +MULTI-AGENCY", re.IGNORECASE)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_FIRST_YEAR = 1979
_SERIES = (
    (r"IVS-(R1|R4|T2)\d*", r"IVS-\1"),
    (r"IN([123])\d\d-\d+\w?", r"IVS-INT-\1"),
    (r"INT\d\d-\d+\w?", "IVS-INT-1"),
    (r"(CONT\d\d).*", r"\1"),
    (r"(VGOS|EUVGOS)-?[A-Z]?\d+\w?", r"\1"),
    (r"(.*?[A-Z].*?)[-_]?\d+[A-Z]?", r"\1"),
)
"""Format 1.0 has a name for each session. Less its serial number, that is the type. The first rule counts."""


@dataclass(frozen=True)
class ScheduledSession:
    code: str
    """In capitals, although format 2.0 writes it in small letters."""
    type: str
    """Such as `IVS-R1`."""
    start: datetime
    """UTC. Midnight where the file gives no time, as before 1993."""
    hours: float | None
    stations: tuple[str, ...]
    """Two-letter codes of those that take part."""
    dropped: tuple[str, ...]
    correlator: str
    status: str
    """The correlator's word, such as `Wt_med` or `Cancel`; empty once it is released."""
    released: date | None
    database_code: str

    @property
    def database_names(self) -> tuple[str, ...]:
        """In capitals: the name in use from 2023, and the earlier one."""
        old = f"{self.start:%y}{_MONTHS[self.start.month - 1]}{self.start:%d}{self.database_code}"
        return (f"{self.start:%Y%m%d}-{self.code}", *([old] if self.database_code else []))

    @property
    def cancelled(self) -> bool:
        return self.status.lower().startswith("cancel")


def is_master_file(head: str) -> bool:
    return bool(_LABEL.search(head[:500])) and bool(
        re.search(r"^\|[^|]*\|[^|]*\|[^|]*\| *\d+\|", head, re.MULTILINE)
    )


def year_of(text: str) -> int | None:
    found = _YEAR.search(text[:2000])
    return int(found[1]) if found else None


def read_master_file(text: str) -> tuple[ScheduledSession, ...]:
    versions = _LABEL.findall(text)
    if not versions or versions[0] not in ("1", "2"):
        raise InputError("Only master files of the formats 1.0 and 2.0 can be read.")
    if len(versions) < 2 and not text.rstrip().endswith("---"):
        raise InputError("The master file's closing line is missing; the file is cut short.")
    year = year_of(text)
    if versions[0] == "1" and not year:
        raise InputError("The master file has no title with its year, such as `2014 MULTI-AGENCY SCHEDULE`.")
    sessions = []
    for number, line in enumerate(text.splitlines(), start=1):
        if line.startswith("|"):
            with reading_line(number, "a session's fields between bars"):
                fields = [field.strip() for field in line.split("|")[1:]]
                sessions.append(_format_1(fields, year) if year and versions[0] == "1" else _format_2(fields))
    return tuple(sessions)


def _format_1(fields: list[str], year: int) -> ScheduledSession:
    name, code, day, _, time, duration, stations, _, correlator, status, _, database_code = fields[:12]
    start = datetime(year, _MONTHS.index(day[:3].upper()) + 1, int(day[3:]))
    return _session(
        code, _series(name.upper()), start, time, duration, stations, correlator, status, database_code
    )


def _format_2(fields: list[str]) -> ScheduledSession:
    kind, day, code, _, time, duration, stations, _, correlator, status, database_code = fields[:11]
    start = datetime.strptime(day, "%Y%m%d")
    return _session(code, kind.upper(), start, time, duration, stations, correlator, status, database_code)


def _session(
    code: str,
    kind: str,
    day: datetime,
    time: str,
    duration: str,
    stations: str,
    correlator: str,
    status: str,
    database_code: str,
) -> ScheduledSession:
    if not 0 < len(code) <= 12 or (_hours(time) or 0) > 24:
        raise ValueError(code)
    present, _, dropped = stations.partition("-")
    released = _release_date(status)
    return ScheduledSession(
        code=code.upper(),
        type=kind[:20],
        start=day + timedelta(hours=_hours(time) or 0),
        hours=_hours(duration),
        stations=tuple(re.findall(r"\w\w", present)),
        dropped=tuple(re.findall(r"\w\w", dropped)),
        correlator=correlator,
        status="" if released else status,
        released=released,
        database_code=database_code.upper(),
    )


def _series(name: str) -> str:
    return next((found.expand(kind) for rule, kind in _SERIES if (found := re.fullmatch(rule, name))), name)


def _hours(text: str) -> float | None:
    """From `1.5` or `1:30`."""
    found = re.fullmatch(r"(\d{1,3}(?:\.\d*)?|\.\d+)(?::(\d\d))?", text)
    return float(found[1]) + int(found[2] or 0) / 60 if found else None


def _release_date(status: str) -> date | None:
    try:
        if found := re.fullmatch(r"(\d\d)([A-Z]{3})(\d\d)", status.upper()):
            year = _FIRST_YEAR + (int(found[1]) - _FIRST_YEAR) % 100
            return date(year, _MONTHS.index(found[2]) + 1, int(found[3]))
        return datetime.strptime(status, "%Y%m%d").date()
    except ValueError:
        return None
