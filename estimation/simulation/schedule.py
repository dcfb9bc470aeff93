"""Who observes what and when: a simple sky-coverage schedule, or that of a real session."""

from dataclasses import dataclass, replace
from itertools import combinations

import erfa
import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints
from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.formats.sessions.records import Session, Source, Station
from estimation.formats.sessions.rules import MAX_OBSERVATIONS, check_count
from estimation.geodesy.ellipsoid import up_east_north

_LOWEST_ELEVATION_RAD = np.radians(7)
_RING_BOUNDS_RAD = np.radians([20, 50])
_SECTORS = 4
_FORGOTTEN_AFTER_SCANS = 15
_SUBNETWORKS = 2
_SIDEREAL_DAY_S = 86_164.0905


@dataclass(frozen=True)
class Schedule:
    stations: tuple[Station, ...]
    sources: tuple[Source, ...]
    epoch: Epochs
    """One row per observation, as in a session."""
    station: Ints
    source: Ints

    def days_later(self, days: float) -> "Schedule":
        """Repeated after whole sidereal days, so that the sources stand where they stood."""
        seconds = round(round(days * 86_400 / _SIDEREAL_DAY_S) * _SIDEREAL_DAY_S)
        return replace(self, epoch=self.epoch + np.timedelta64(seconds, "s"))


def schedule_of(session: Session) -> Schedule:
    observations = session.observations
    return Schedule(
        session.stations, session.sources, observations.epoch, observations.station, observations.source
    )


def sky_coverage_schedule(
    stations: tuple[Station, ...], sources: tuple[Source, ...], slots: Epochs
) -> Schedule:
    """At each slot, the source that takes most stations to parts of the sky not seen of late.

    The stations that cannot see it form a second sub-network. Slewing takes no time.
    """
    local_axes = up_east_north(np.array([station.position_m for station in stations]))
    right_ascension_rad = np.array([source.right_ascension_rad for source in sources])
    declination_rad = np.array([source.declination_rad for source in sources])
    cell_seen = np.full((len(stations), _SECTORS * (len(_RING_BOUNDS_RAD) + 1)), -_FORGOTTEN_AFTER_SCANS)
    source_scans = np.zeros(len(sources))
    rows: list[tuple[int, int, int, int]] = []
    for slot, rotation_rad in enumerate(erfa.era00(erfa.DJM0, to_mjd(slots))):
        visible, cell = _sky(local_axes, erfa.s2c(right_ascension_rad - rotation_rad, declination_rad))
        age = np.minimum(slot - np.take_along_axis(cell_seen, cell, axis=1), _FORGOTTEN_AFTER_SCANS)
        for _ in range(_SUBNETWORKS):
            # The small second term spreads the scans over the catalogue.
            score = (visible * age).sum(axis=0) * (1 + 0.3 / (1 + source_scans / (1 + source_scans.mean())))
            source = int(np.argmax(score * (visible.sum(axis=0) >= 2)))
            observers = np.flatnonzero(visible[:, source])
            if len(observers) < 2:
                break
            rows += [(slot, source, *pair) for pair in combinations(observers.tolist(), 2)]
            cell_seen[observers, cell[observers, source]] = slot
            source_scans[source] += 1
            visible[observers] = False
        check_count(len(rows), MAX_OBSERVATIONS, "observations or more")
    if not rows:
        raise InputError("No two stations see a source at once; simulate more sources or more stations.")
    table = np.array(rows)
    used_stations, station = np.unique(table[:, 2:], return_inverse=True)
    used_sources, source_index = np.unique(table[:, 1], return_inverse=True)
    return Schedule(
        stations=tuple(stations[i] for i in used_stations),
        sources=tuple(sources[i] for i in used_sources),
        epoch=slots[table[:, 0]],
        station=station.reshape(-1, 2),
        source=source_index,
    )


def _sky(local_axes: Floats, direction: Floats) -> tuple[Bools, Ints]:
    """(stations, sources): whether a source is up, and in which cell of the sky. Precession is neglected."""
    up, east, north = (local_axes @ direction.T).transpose(1, 0, 2)
    ring = np.searchsorted(np.sin(_RING_BOUNDS_RAD), up)
    return up > np.sin(_LOWEST_ELEVATION_RAD), ring * _SECTORS + 2 * (east > 0) + (north > 0)
