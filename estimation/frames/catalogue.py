"""A frame as straight lines, the form in which published frames and ours can be compared."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.errors import InputError
from estimation.formats.catalogues.name_tables import StationCode
from estimation.formats.catalogues.psd import Relaxation
from estimation.formats.catalogues.station_frame import FramePoint, Segment
from estimation.frames.identity import SAME_ANTENNA_M
from estimation.frames.records import Frame
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference import kinds
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.reference.station_motion import linear_position_m, post_seismic_m, segment_at
from estimation.reference.stations import relaxations


@dataclass(frozen=True)
class Catalogue:
    name: str
    epoch: np.datetime64
    points: tuple[FramePoint, ...]
    post_seismic: Mapping[str, list[Relaxation]] = field(default_factory=dict)
    """By the points' DOMES numbers."""
    n_sessions: Mapping[str, int] = field(default_factory=dict)
    """By the points' names. Published frames do not say."""

    def matches(self, position_m: Floats, epoch: np.datetime64) -> list[FramePoint | None]:
        """The point at each position. Frames spell names as they like, but agree on where an antenna is."""
        own_m = np.array([linear_position_m(segment_at(point, epoch), epoch) for point in self.points])
        distance_m = np.linalg.norm(position_m[:, None] - own_m, axis=-1)
        return [self.points[row.argmin()] if row.min() < SAME_ANTENNA_M else None for row in distance_m]

    def terms(self, point: FramePoint) -> list[Relaxation]:
        return self.post_seismic.get(point.domes, [])

    def positions_m(self, point: FramePoint, epoch: Epochs) -> Floats:
        linear_m = np.array([linear_position_m(segment_at(point, each), each) for each in epoch])
        return np.asarray(linear_m + post_seismic_m(self.terms(point), epoch) @ up_east_north(linear_m[0]))


def station_codes(library: ReferenceLibrary) -> dict[str, StationCode]:
    tables = [codes for _, codes in library.newest_first(kinds.STATION_NAMES)]
    return {name: code for codes in reversed(tables) for name, code in codes.items()}


def published_catalogue(file: ReferenceFile, library: ReferenceLibrary) -> Catalogue:
    """A frame file, with the library's IVS names and, if the frame needs it, post-seismic model."""
    frame = file.content
    names = {code.domes: name for name, code in station_codes(library).items() if code.domes}
    points = tuple(replace(point, name=names.get(point.domes, point.name)) for point in frame.points)
    models = {p.domes: relaxations(library, p.domes, p.code) for p in points if frame.needs_post_seismic}
    return Catalogue(
        file.name, frame.epoch, points, {key: found[1] for key, found in models.items() if found}
    )


def file_catalogue(path: Path, library: ReferenceLibrary) -> Catalogue:
    file = ReferenceFile.from_bytes(path.name, path.read_bytes())
    if file.kind != kinds.FRAME.name:
        raise InputError(f"{path}: This needs a frame with velocities, as SSC or SINEX.")
    return published_catalogue(file, library)


def own_catalogue(frame: Frame, name: str) -> Catalogue:
    """The mean segments, each for the time of its data."""
    points = tuple(
        FramePoint(
            station.code,
            station.domes,
            station.name,
            tuple(
                Segment(
                    each.start,
                    each.end,
                    frame.epoch,
                    station.origin_m + each.position_mm / 1000,
                    each.velocity_mm_per_year / 1000,
                    each.sigma[0] / 1000,
                )
                for each in station.segments
            ),
        )
        for station in frame.stations
    )
    n_sessions = {each.name: max(segment.n_sessions for segment in each.segments) for each in frame.stations}
    return Catalogue(name, frame.epoch, points, n_sessions=n_sessions)
