"""Position breaks and earthquakes: from a list, from a published frame, and the size of their jumps."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.errors import InputError
from estimation.formats.catalogues.name_tables import StationCode
from estimation.formats.catalogues.psd import Relaxation
from estimation.formats.catalogues.station_frame import FramePoint
from estimation.formats.sinex.reader import parse_sinex
from estimation.formats.table import station_name
from estimation.formats.table.dates import parse_dates
from estimation.formats.text import read_text
from estimation.frames.model import breaks_before
from estimation.frames.records import Break, BreakKind, SessionCoordinates

_SEISMIC = re.compile(r"quake|seism|\bEQ\b", re.IGNORECASE)
_SAME_EVENT = np.timedelta64(10, "D")
_PRECEDENCE = ("user", "reference", "list", "detected")
_NEW_VELOCITY_M_PER_YEAR = 1e-3
_SESSIONS_FOR_A_JUMP = 10


def entered_epoch(text: str) -> np.datetime64:
    try:
        return np.datetime64(parse_dates([text.strip()], [1], {}, [])[0], "ns")
    except InputError:
        raise InputError(f"{text!r} is not an epoch such as 2011-03-11T05:46.") from None


def entered_break(name: str, epoch: str, kind: BreakKind, sessions: Sequence[SessionCoordinates]) -> Break:
    """As a user typed it."""
    station = station_name(name)
    if not any(station in session.station for session in sessions):
        raise InputError(f"the coordinates have no station {station}.")
    return Break(station, entered_epoch(str(epoch)), kind)


def is_break_list(data: bytes) -> bool:
    try:
        return "+SOLUTION/DISCONTINUITY" in read_text(data)
    except InputError:
        return False


def read_breaks(data: bytes, codes: Mapping[str, StationCode]) -> tuple[list[Break], list[str]]:
    """The breaks of a SINEX discontinuity list, and the sites that neither it nor `codes` can name."""
    sinex = parse_sinex(read_text(data))
    if not sinex.discontinuities:
        raise InputError("The file has no SOLUTION/DISCONTINUITY block with a break in it.")
    names = {site.code: site.ivs_name for site in sinex.sites} | {c.cdp: name for name, c in codes.items()}
    breaks: dict[tuple[str, np.datetime64], Break] = {}
    # An event that changes the velocity too stands twice in ITRF's lists.
    for each in sorted(sinex.discontinuities, key=lambda each: each.kind == "V"):
        if name := names.get(each.code):
            seismic = each.kind == "V" or (not each.kind and _SEISMIC.search(each.comment))
            kind: BreakKind = "earthquake" if seismic else "position"
            breaks[name, each.epoch] = Break(name, each.epoch, kind, "list", each.comment)
    return list(breaks.values()), sorted({each.code for each in sinex.discontinuities} - names.keys())


def published_breaks(station: str, point: FramePoint, post_seismic: Iterable[Relaxation]) -> list[Break]:
    """Where a published frame starts a new segment or a post-seismic model."""
    breaks = [Break(station, term.earthquake, "earthquake", "reference") for term in post_seismic]
    for earlier, later in pairwise(point.segments):
        change = np.linalg.norm(later.velocity_m_per_year - earlier.velocity_m_per_year)
        kind: BreakKind = "earthquake" if change > _NEW_VELOCITY_M_PER_YEAR else "position"
        if not np.isnat(later.start):
            breaks.append(Break(station, later.start, kind, "reference"))
    return breaks


def is_same_event(one: Break, other: Break) -> bool:
    return one.station == other.station and bool(abs(one.epoch - other.epoch) <= _SAME_EVENT)


def breaks_by_station(breaks: Iterable[Break], names: Sequence[str], site: Ints) -> list[list[Break]]:
    """In time order, and each event once. An earthquake strikes every station of its site."""
    site_of = dict(zip(names, site.tolist(), strict=True))
    events: dict[str, list[Break]] = {name: [] for name in names}
    known = [each for each in breaks if each.station in site_of]
    for each in sorted(known, key=lambda each: (each.kind != "earthquake", _PRECEDENCE.index(each.origin))):
        neighbours = [name for name in names if site_of[name] == site_of[each.station]]
        for name in neighbours if each.kind == "earthquake" else [each.station]:
            own = replace(each, station=name)
            if not any(_repeats(own, earlier) for earlier in events[name]):
                events[name].append(own)
    return [sorted(events[name], key=lambda each: each.epoch) for name in names]


def _repeats(one: Break, earlier: Break) -> bool:
    """Sources date the same event a little differently. Within one source, only equal epochs are the same."""
    if one.origin == earlier.origin != "reference":
        return bool(one.epoch == earlier.epoch)
    return is_same_event(one, earlier)


def with_jumps(breaks: Sequence[Break], mjd: Floats, local_mm: Floats) -> list[Break]:
    """The medians of the ten sessions on either side give each jump; Soja (2016), section 8.1.3."""
    segment = breaks_before(breaks, mjd)
    measured = []
    for index, each in enumerate(breaks):
        before, after = segment[segment <= index], segment[segment > index]
        if len(before) and len(after):
            old_mm = np.median(local_mm[segment == before[-1]][-_SESSIONS_FOR_A_JUMP:], axis=0)
            new_mm = np.median(local_mm[segment == after[0]][:_SESSIONS_FOR_A_JUMP], axis=0)
            each = replace(each, jump_mm=tuple((new_mm - old_mm).tolist()))
        measured.append(each)
    return measured
