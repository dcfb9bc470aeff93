"""Finding a session's data in the library, and noting which files gave it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Protocol, TypeVar

import numpy as np

from estimation.arrays import Floats
from estimation.formats.sessions.records import Station
from estimation.reference.kinds import Kind
from estimation.reference.library import ReferenceFile, ReferenceLibrary

NEIGHBOUR_DISTANCE_M = 10_000.0
"""Loading and the state of the atmosphere are taken from a site this near, if the station is not listed."""


class Placed(Protocol):
    @property
    def position_m(self) -> Floats | None: ...


Entry = TypeVar("Entry")
PlacedEntry = TypeVar("PlacedEntry", bound=Placed)


class Lookup:
    """One session's search of the library."""

    def __init__(self, library: ReferenceLibrary, start: np.datetime64, end: np.datetime64) -> None:
        self.library = library
        self.start, self.end = start, end
        self.middle = start + (end - start) / 2
        self.used: dict[str, list[ReferenceFile]] = defaultdict(list)
        """The files that have contributed, by model."""

    def note(self, model: str, file: ReferenceFile) -> None:
        if file not in self.used[model]:
            self.used[model].append(file)

    def by_name(self, model: str, kind: Kind[dict[str, Entry]], name: str) -> Entry | None:
        for file, entries in self.library.newest_first(kind):
            if name in entries:
                self.note(model, file)
                return entries[name]
        return None

    def by_place(
        self, model: str, kind: Kind[dict[str, PlacedEntry]], station: Station
    ) -> PlacedEntry | None:
        for file, entries in self.library.newest_first(kind):
            if entry := at_or_near(entries, station):
                self.note(model, file)
                return entry
        return None


def at_or_near(entries: Mapping[str, PlacedEntry], station: Station) -> PlacedEntry | None:
    """The entry with the station's name, or else the nearest neighbour."""
    if station.name in entries:
        return entries[station.name]
    placed = [entry for entry in entries.values() if entry.position_m is not None]
    index = nearest(
        np.array([entry.position_m for entry in placed]), station.position_m, NEIGHBOUR_DISTANCE_M
    )
    return None if index is None else placed[index]


def nearest(points: Floats, point: Floats, limit: float) -> int | None:
    """Which of some points (n, 3) lies nearest, if any is within the limit."""
    if not len(points):
        return None
    distance = np.linalg.norm(points - point, axis=1)
    return int(distance.argmin()) if distance.min() <= limit else None
