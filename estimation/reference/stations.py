"""Finding a session's stations in a terrestrial frame and in the files that go with it."""

from collections.abc import Sequence

import numpy as np

from estimation.formats.catalogues.eccentricities import Eccentricity
from estimation.formats.catalogues.gravitational_deformation import SagTable
from estimation.formats.catalogues.name_tables import StationCode
from estimation.formats.catalogues.psd import Relaxation
from estimation.formats.catalogues.station_frame import FramePoint, StationFrame
from estimation.formats.sessions.records import Station
from estimation.reference import kinds
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.reference.lookup import Lookup, nearest
from estimation.reference.station_motion import linear_position_m, segment_at

# Headers are off by up to the 3 m of a great earthquake. No two antennas stand within 5 m of each other.
_SAME_ANTENNA_M = 5.0
# A town's name, which some frames give, can be the IVS name of one of several antennas there.
_SAME_NAME_M = 15.0


def station_code(library: ReferenceLibrary, name: str) -> tuple[ReferenceFile, StationCode] | None:
    tables = library.newest_first(kinds.STATION_NAMES)
    return next(((file, codes[name]) for file, codes in tables if name in codes), None)


def frame_points(
    lookup: Lookup, stations: Sequence[Station]
) -> tuple[StationFrame, dict[str, FramePoint]] | None:
    """One frame serves a whole session, since two would not share a datum.

    It is the newest that has most of the stations, or else the one that has the most.
    """
    best: tuple[ReferenceFile, StationFrame, dict[str, FramePoint]] | None = None
    codes = {
        station.name: found for station in stations if (found := station_code(lookup.library, station.name))
    }
    for file, frame in lookup.library.newest_first(kinds.FRAME):
        points = _matches(frame, stations, {name: code for name, (_, code) in codes.items()}, lookup.middle)
        if len(points) > (len(best[2]) if best else 0):
            best = file, frame, points
        if 2 * len(points) > len(stations):
            break
    if best is None:
        return None
    lookup.note("station_frame", best[0])
    for name in best[2].keys() & codes.keys():
        lookup.note("station_names", codes[name][0])
    return best[1], best[2]


def _matches(
    frame: StationFrame, stations: Sequence[Station], codes: dict[str, StationCode], epoch: np.datetime64
) -> dict[str, FramePoint]:
    """By DOMES or CDP number; failing that by name, and then by position."""
    by_domes = {point.domes: point for point in frame.points if point.domes.strip("-")}
    by_cdp = {point.code: point for point in frame.points}
    found = {
        name: point
        for name, code in codes.items()
        if (point := by_domes.get(code.domes) or by_cdp.get(code.cdp)) is not None
    }
    unmatched = [station for station in stations if station.name not in found]
    if not unmatched:
        return found
    position_m = np.array([linear_position_m(segment_at(point, epoch), epoch) for point in frame.points])
    for station in unmatched:
        namesakes = [index for index, point in enumerate(frame.points) if point.name == station.name]
        if (index := nearest(position_m[namesakes], station.position_m, _SAME_NAME_M)) is not None:
            found[station.name] = frame.points[namesakes[index]]
        elif (index := nearest(position_m, station.position_m, _SAME_ANTENNA_M)) is not None:
            found[station.name] = frame.points[index]
    return found


def relaxations(
    library: ReferenceLibrary, domes: str, cdp: str
) -> tuple[ReferenceFile, list[Relaxation]] | None:
    """A station's terms in the newest post-seismic model, which is complete: older ones add nothing to it."""
    for file, model in library.newest_first(kinds.POST_SEISMIC):
        terms = [term for key, terms in model.items() if key[0] == cdp or key[1] == domes for term in terms]
        return file, terms
    return None


def eccentricity(lookup: Lookup, name: str) -> Eccentricity | None:
    """The vector that holds during the session."""
    for file, stations in lookup.library.newest_first(kinds.ECCENTRICITIES):
        for entry in stations.get(name, ()):
            if entry.start <= lookup.middle <= entry.end:
                lookup.note("eccentricity", file)
                return entry
    return None


def sag_table(lookup: Lookup, name: str) -> SagTable | None:
    for file, antennas in lookup.library.newest_first(kinds.GRAVITATIONAL_DEFORMATION):
        for table in antennas.get(name, ()):
            if table.start <= lookup.middle < table.end:
                lookup.note("gravitational_deformation", file)
                return table
    return None
