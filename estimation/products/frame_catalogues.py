"""A frame's mean segments as SINEX and as an SSC table, the forms in which the ITRF is published."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.formats.sinex import writer
from estimation.formats.sinex.blocks import epoch_text
from estimation.formats.sinex.reader import Estimate, Site, Span
from estimation.frames.records import Frame, FrameStation, MeanSegment
from estimation.products.provenance import software

_NO_DOMES = "00000S000"
_POINT = "A"


@dataclass(frozen=True)
class _Entry:
    station: FrameStation
    code: str
    number: int
    segment: MeanSegment

    @property
    def values(self) -> list[float]:
        """The position in m, and the velocity in m/year."""
        position_m = self.station.origin_m + self.segment.position_mm / 1000
        return [*position_m.tolist(), *(self.segment.velocity_mm_per_year / 1000).tolist()]

    @property
    def sigmas(self) -> list[float]:
        return [sigma / 1000 for sigma in self.segment.sigma.ravel().tolist()]


def _entries(frame: Frame) -> Iterator[_Entry]:
    """A station without a CDP number of its own gets a running one, beginning with X."""
    taken = {""}
    for index, station in enumerate(frame.stations, start=1):
        code = station.code if station.code not in taken and len(station.code) <= 4 else f"X{index:03d}"
        taken.add(code)
        for number, segment in enumerate(station.segments, start=1):
            yield _Entry(station, code, number, segment)


def frame_sinex(frame: Frame) -> str:
    entries = list(_entries(frame))
    firsts = [entry for entry in entries if entry.number == 1]
    spans = [
        Span(entry.code, _POINT, str(entry.number), start, end, start + (end - start) / 2)
        for entry in entries
        for start, end in [(entry.segment.start, entry.segment.end)]
    ]
    kinds = [(f"{kind}{axis}", unit) for kind, unit in (("STA", "m"), ("VEL", "m/y")) for axis in "XYZ"]
    estimates = [
        Estimate(kind, entry.code, _POINT, str(entry.number), frame.epoch, unit, value, sigma)
        for entry in entries
        for (kind, unit), value, sigma in zip(kinds, entry.values, entry.sigmas, strict=True)
    ]
    reference = {
        "DESCRIPTION": "Terrestrial reference frame from VLBI, by Kalman filtering",
        "OUTPUT": "Mean positions and velocities, without seasonal signals",
        "SOFTWARE": software(),
        "INPUT": f"{len(frame.sessions)} sessions, datum of {frame.datum.name if frame.datum else 'these'}",
    }
    blocks = [
        writer.reference_block(reference),
        writer.site_block(
            [Site(entry.code, _POINT, entry.station.domes, entry.station.name) for entry in firsts],
            np.array([entry.station.origin_m for entry in firsts]),
        ),
        writer.epochs_block(spans),
        writer.parameter_block("SOLUTION/ESTIMATE", estimates),
        writer.matrix_block("SOLUTION/MATRIX_ESTIMATE L COVA", frame.segment_covariance / 1e6),
    ]
    start, end = min(span.start for span in spans), max(span.end for span in spans)
    return writer.sinex_text(blocks, start, end, len(estimates), "S")


def frame_ssc(frame: Frame) -> str:
    """A segment holds from the break before it to the break before the next one."""
    lines = [
        f"{'':22}STATION POSITIONS AT EPOCH {frame.epoch.astype('datetime64[Y]')}.0 AND VELOCITIES",
        f"{'':22}VLBI STATIONS, BY {software()}",
        "",
        "DOMES NB. SITE NAME       TECH. ID.        X/Vx          Y/Vy          Z/Vz       "
        "Sigmas           SOLN  DATA_START     DATA_END",
        f"{'':37}{'m/m/y':-^64}",
        "-" * 131,
    ]
    for entry in _entries(frame):
        station, values, sigmas = entry.station, entry.values, entry.sigmas
        domes = writer.fixed_text(station.domes or _NO_DOMES, 9)
        position = " ".join([*(f"{v:13.4f}" for v in values[:3]), *(f"{s:6.4f}" for s in sigmas[:3])])
        velocity = " ".join(
            [*(f"{v:13.5f}" for v in values[3:]), *(f"{s:.5f}".lstrip("0") for s in sigmas[3:])]
        )
        if len(station.segments) > 1:
            start, end = (
                epoch_text(_break_before(station, index)) for index in (entry.number - 1, entry.number)
            )
            position += f" {entry.number:3d} {start} {end}"
        lines.append(f"{domes} {writer.fixed_text(station.name, 15)} VLBI  {entry.code:>4} {position}")
        lines.append(f"{domes}{'':28}{velocity}")
    return "\n".join(lines) + "\n"


def _break_before(station: FrameStation, index: int) -> np.datetime64 | None:
    if not 0 < index < len(station.segments):
        return None
    start = station.segments[index].start
    return max((each.epoch for each in station.breaks if each.epoch <= start), default=start)
