"""Terrestrial frames as positions and velocities: ITRF's SSC tables, and SINEX solutions."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.catalogues.lines import data_lines, numbers, reading_line
from estimation.formats.sinex.blocks import parse_epoch
from estimation.formats.sinex.reader import Estimate, is_sinex, parse_sinex
from estimation.formats.table import station_name

POST_SEISMIC_MARK = "ADD POST-SEISMIC MODEL"
"""In the header of a frame other than an ITRF, this says that post-seismic motion was taken out of it."""

_OPEN = np.datetime64("NaT", "ns")
_EPOCH = re.compile(r"POSITIONS\s+AT\s+EPOCH\s+((?:19|20)\d\d(?:\.\d*)?)", re.IGNORECASE)
_ITRF = re.compile(r"\s*ITRF(\d{4})")
_POSITION = re.compile(r"\s*(\S{9}) (.*?)\s*\b(?:VLBI|GPS|GNSS|SLR|DORIS|LLR)\s+(\S{1,8})\s+(-?\d+\.\d.*)")
_FIRST_POST_SEISMIC_ITRF = 2014


@dataclass(frozen=True)
class Segment:
    """Linear motion between two discontinuities. An open end is NaT."""

    start: np.datetime64
    end: np.datetime64
    epoch: np.datetime64
    position_m: Floats
    velocity_m_per_year: Floats
    sigma_m: Floats
    velocity_sigma_m_per_year: Floats | float = 0.0


@dataclass(frozen=True)
class FramePoint:
    code: str
    """The CDP number."""
    domes: str
    name: str
    """The IVS name in some frames, and that of the town in others."""
    segments: tuple[Segment, ...]


@dataclass(frozen=True)
class StationFrame:
    points: tuple[FramePoint, ...]
    needs_post_seismic: bool
    """Whether positions are complete only with a post-seismic model added, as they are from ITRF2014 on."""

    @property
    def epoch(self) -> np.datetime64:
        return max(segment.epoch for point in self.points for segment in point.segments)

    @cached_property
    def known_until(self) -> np.datetime64:
        """The files do not say when their data end. It is no earlier than their last discontinuity."""
        starts = (segment.start for point in self.points for segment in point.segments)
        return max([self.epoch, *(start for start in starts if not np.isnat(start))])


def is_ssc(head: str) -> bool:
    return bool(_EPOCH.search(head) and "DOMES" in head.upper())


def read_station_frame(text: str) -> StationFrame:
    frame = _from_sinex(text) if is_sinex(text) else _from_ssc(text)
    if not frame.points:
        raise InputError("The frame holds no station with a position and a velocity.")
    return frame


def _from_ssc(text: str) -> StationFrame:
    if not (title := _EPOCH.search(text)):
        raise InputError("The table does not state the epoch of its positions.")
    epoch = _decimal_year(float(title[1]))
    segments: dict[tuple[str, str, str], list[Segment]] = defaultdict(list)
    header, *body = re.split(r"^\s*-{60,}\s*$", text, maxsplit=1, flags=re.MULTILINE)
    lines = data_lines("\n" * header.count("\n") + "".join(body), "#*-")
    for number, line in lines:
        with reading_line(number, "a station's position, followed by a line with its velocity"):
            domes, name, code, rest = _POSITION.findall(line[:300])[0]
            words, velocity_words = rest.split(), next(lines, (0, ""))[1].split()
            if velocity_words[0] != domes or len(words) not in (6, 7, 9) or len(velocity_words) != 7:
                raise ValueError(line)
            start, end = map(parse_epoch, words[7:]) if len(words) == 9 else (_OPEN, _OPEN)
            values, velocity = numbers(words[:6], 6, 7e6), numbers(velocity_words[1:], 6, 7e6)
            if np.abs(velocity[:3]).max() > 100:
                raise ValueError(line)
            segment = _checked(Segment(start, end, epoch, values[:3], velocity[:3], values[3:], velocity[3:]))
            segments[code, domes, station_name(name)].append(segment)
    itrf = _ITRF.match(header)
    return StationFrame(
        tuple(FramePoint(*key, tuple(found)) for key, found in segments.items()),
        POST_SEISMIC_MARK in header or bool(itrf and int(itrf[1]) >= _FIRST_POST_SEISMIC_ITRF),
    )


def _decimal_year(year: float) -> np.datetime64:
    start, end = (np.datetime64(f"{int(year) + step}-01-01", "ns") for step in (0, 1))
    return start + (end - start) * (year % 1)


def _checked(segment: Segment) -> Segment:
    if not 6.3e6 < np.linalg.norm(segment.position_m) < 6.4e6 or np.isnat(segment.epoch):
        raise InputError("A station is not on the Earth's surface, or its position has no epoch.")
    return segment


def _from_sinex(text: str) -> StationFrame:
    sinex = parse_sinex(text)
    solutions: dict[tuple[str, str, str], dict[str, Estimate]] = defaultdict(dict)
    for estimate in sinex.estimates:
        solutions[estimate.code, estimate.point, estimate.solution][estimate.kind] = estimate
    spans = {(span.code, span.point, span.solution): (span.start, span.end) for span in sinex.spans}
    segments: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for key, estimates in solutions.items():
        found = [
            estimates[kind + axis] for kind in ("STA", "VEL") for axis in "XYZ" if kind + axis in estimates
        ]
        if len(found) == 6:
            value, sigma = np.array([(estimate.value, estimate.sigma) for estimate in found]).T
            start, end = spans.get(key, (_OPEN, _OPEN))
            segment = Segment(start, end, found[0].epoch, value[:3], value[3:], sigma[:3], sigma[3:])
            segments[key[:2]].append(_checked(segment))
    points = tuple(
        FramePoint(site.code, site.domes, site.name, _without_gaps(segments[site.code, site.point]))
        for site in sinex.sites
        if (site.code, site.point) in segments
    )
    # IGN publishes the ITRF, whose SINEX files do not name it. ITRF2014 is the first with epoch 2010.
    is_recent_itrf = sinex.agency == "IGN" and any(
        point.segments[0].epoch >= np.datetime64("2010-01-01") for point in points
    )
    return StationFrame(points, is_recent_itrf or POST_SEISMIC_MARK in text)


def _without_gaps(segments: list[Segment]) -> tuple[Segment, ...]:
    """SINEX gives the span of each solution's data. A solution holds until the next one's data begin."""
    ordered = sorted(segments, key=lambda segment: segment.start.astype(np.int64))
    bounds = [_OPEN, *(segment.start for segment in ordered[1:]), _OPEN]
    return tuple(
        replace(each, start=start, end=end)
        for each, start, end in zip(ordered, bounds, bounds[1:], strict=False)
    )
