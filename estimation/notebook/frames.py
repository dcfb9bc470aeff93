"""Reference frames from solutions or files, and the transformation between two."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

from estimation.errors import InputError
from estimation.formats.table import station_name
from estimation.frames import build, comparison
from estimation.frames.breaks import entered_break
from estimation.frames.catalogue import Catalogue, file_catalogue, own_catalogue
from estimation.frames.identity import identified
from estimation.frames.inputs import read_coordinate_path, solution_coordinates
from estimation.frames.records import Frame, SessionCoordinates
from estimation.frames.settings import FrameSettings
from estimation.reference.library import ReferenceLibrary
from estimation.session.solution import Solution

_Path = str | PathLike[str]


def build_frame(
    sessions: Iterable[Solution | _Path] | _Path,
    settings: FrameSettings | None = None,
    *,
    library: ReferenceLibrary | None = None,
    breaks: Iterable[tuple[str, str]] = (),
    earthquakes: Iterable[tuple[str, str]] = (),
) -> Frame:
    """Return the frame that these sessions' coordinates give: positions in m, velocities in mm/year.

    Sessions are solutions, or the tables, SINEX files and folders that `vlbihub trf` takes. The library gives
    the datum and the loading series. A break or an earthquake is a station and an ISO 8601 epoch.
    """
    coordinates = list(_coordinates([sessions] if isinstance(sessions, str | PathLike) else sessions))
    if not coordinates:
        raise InputError("A frame needs sessions, and none was given.")
    known = build.Background.of(library or ReferenceLibrary())
    named, _ = identified(coordinates, known.codes)
    entered = [
        *(entered_break(*each, "position", named) for each in breaks),
        *(entered_break(*each, "earthquake", named) for each in earthquakes),
    ]
    return build.build_frame(coordinates, settings or FrameSettings(), replace(known, breaks=entered))


def compare_frames(
    first: Frame | _Path,
    second: Frame | _Path,
    stations: Collection[str] = (),
    *,
    library: ReferenceLibrary | None = None,
) -> comparison.Comparison:
    """Return the 14 Helmert parameters from one frame to another, in mm and mm/year; see them with `tables`.

    Each is a `Frame`, or an SSC or SINEX file, for which the library gives names and post-seismic motion.
    Without `stations`, the fit takes those that both frames know best and agree on.
    """

    def catalogue(frame: Frame | _Path, name: str) -> Catalogue:
        if isinstance(frame, Frame):
            return own_catalogue(frame, name)
        return file_catalogue(Path(frame), library or ReferenceLibrary())

    both = catalogue(first, "The first frame"), catalogue(second, "the second")
    return comparison.compare_frames(*both, [station_name(name) for name in stations])


def _coordinates(sessions: Iterable[Solution | _Path]) -> Iterator[SessionCoordinates]:
    for each in sessions:
        if isinstance(each, Solution):
            yield solution_coordinates(each)
            continue
        found, notices = read_coordinate_path(Path(each), {})
        for notice in notices:
            warnings.warn(notice, stacklevel=3)
        yield from found
