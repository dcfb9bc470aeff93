"""Which positions are one station's: by its numbers and its place, before whatever a file calls it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Floats
from estimation.formats.catalogues.name_tables import StationCode
from estimation.frames.records import SessionCoordinates

SAME_ANTENNA_M = 5.0
"""A great earthquake moves an antenna by 3 m. No two antennas stand within 5 m of each other."""
_ELSEWHERE_M = 1000.0
"""No bad solution puts a station this far off twice in the same place."""
_MOST_NOTICES = 10


@dataclass(frozen=True)
class _Entry:
    """One station in one session."""

    name: str
    number: str
    """DOMES, or else CDP; empty in a table."""
    position_m: Floats


def identified(
    sessions: Iterable[SessionCoordinates], codes: Mapping[str, StationCode]
) -> tuple[list[SessionCoordinates], list[str]]:
    """The sessions with one name for each station and one station for each name, and notices of changes."""
    sessions = list(sessions)
    entries = _entries(sessions, codes)
    names = _by_number(entries, codes)
    notices = [
        f"{old} is taken to be {new}, by its number."
        for old, new in dict.fromkeys((entry.name, name) for entry, name in zip(entries, names, strict=True))
        if old != new and not old.isdecimal()
    ][:_MOST_NOTICES]
    rows_by_name = defaultdict(list)
    for row, name in enumerate(names):
        rows_by_name[name].append(row)
    for name, rows in rows_by_name.items():
        for count, others in enumerate(_elsewhere(entries, rows), start=2):
            number = entries[others[0]].number
            new = number if number and number not in names else f"{name}_{count}"
            notices.append(f"Two stations that are far apart are both called {name}. One is kept as {new}.")
            for row in others:
                names[row] = new
    ends = np.cumsum([len(session.station) for session in sessions])
    renamed = []
    for session, end in zip(sessions, ends, strict=True):
        own = names[end - len(session.station) : end]
        # Where a session would have one station twice, its own names tell the two apart.
        own = own if len(set(own)) == len(own) else session.station.tolist()
        new_name = dict(zip(session.station.tolist(), own, strict=True))
        unreliable = {new_name.get(name, name): reason for name, reason in session.unreliable.items()}
        renamed.append(replace(session, station=np.array(own), numbers=(), unreliable=unreliable))
    return renamed, notices


def _entries(sessions: list[SessionCoordinates], codes: Mapping[str, StationCode]) -> list[_Entry]:
    """A CDP number stands for its DOMES number wherever it has only one."""
    pairs = {pair for session in sessions for pair in session.numbers} | {
        (c.cdp, c.domes) for c in codes.values()
    }
    counts = Counter(cdp for cdp, domes in pairs if domes)
    domes_of = {cdp: domes for cdp, domes in pairs if cdp and domes and counts[cdp] == 1}
    return [
        _Entry(name, domes or domes_of.get(cdp, cdp), position_m)
        for session in sessions
        for name, (cdp, domes), position_m in zip(
            session.station.tolist(),
            session.numbers or [("", "")] * len(session.station),
            session.position_m,
            strict=True,
        )
    ]


def _by_number(entries: list[_Entry], codes: Mapping[str, StationCode]) -> list[str]:
    """The name table's name, or else the one that most files give. A table may name a station by a number."""
    listed = defaultdict(list)
    for name, code in codes.items():
        for number in filter(None, (code.domes, code.cdp)):
            listed[number].append(name)
    given: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        given[entry.number][entry.name] += 1
    usual = {
        number: max(counts, key=lambda name: (not name.isdecimal(), counts[name], name))
        for number, counts in given.items()
        if number
    }

    def name_of(entry: _Entry) -> str:
        known = listed.get(entry.number or entry.name, [])
        if entry.name in known:
            return entry.name
        return known[0] if len(known) == 1 else usual.get(entry.number, entry.name)

    return [name_of(entry) for entry in entries]


def _elsewhere(entries: list[_Entry], rows: list[int]) -> list[list[int]]:
    """Of the rows of one name, the groups that are other stations than the largest group."""
    positions_m = np.array([entries[row].position_m for row in rows])
    numbers = np.array([entries[row].number for row in rows])
    left, groups = np.arange(len(rows)), []
    while len(left):
        middle_m = np.median(positions_m[left], axis=0)
        centre = left[np.linalg.norm(positions_m[left] - middle_m, axis=1).argmin()]
        is_other = (numbers[left] != numbers[centre]) & (numbers[left] != "") & bool(numbers[centre])
        distance_m = np.linalg.norm(positions_m[left] - positions_m[centre], axis=1)
        apart = distance_m > np.where(is_other, SAME_ANTENNA_M, _ELSEWHERE_M)
        groups.append(left[~apart])
        left = left[apart]
    first, *others = sorted(groups, key=len, reverse=True)
    # A lone position without a number of its own is a blunder, which the screening rejects.
    return [
        [rows[at] for at in group]
        for group in others
        if len(group) > 1 or numbers[group[0]] not in ("", numbers[first[0]])
    ]
