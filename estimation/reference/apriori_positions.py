"""Positions for a correlator's first database, which only names its stations and sources."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.sessions.records import Source, Station
from estimation.reference import kinds
from estimation.reference.lookup import Lookup
from estimation.reference.sources import catalogue_rows
from estimation.reference.station_motion import linear_position_m, segment_at
from estimation.reference.stations import frame_points

_ADVICE = "Add reference data (see `vlbihub reference fetch`), or use a later version of the database."


def is_placed(thing: Station | Source) -> bool:
    known = thing.position_m if isinstance(thing, Station) else thing.declination_rad
    return bool(np.isfinite(known).all())


def placed_stations(lookup: Lookup, stations: Sequence[Station]) -> tuple[Station, ...]:
    """From the frame, or else from a loading file, whose sites are good to metres. The others stay NaN."""
    if all(map(is_placed, stations)):
        return tuple(stations)
    _, points = frame_points(lookup, stations) or (None, {})

    def position_m(station: Station) -> Floats:
        if point := points.get(station.name):
            return linear_position_m(segment_at(point, lookup.middle), lookup.middle)
        site = lookup.by_name("harmonic_loading", kinds.HARMONIC_LOADING, station.name)
        return station.position_m if site is None or site.position_m is None else site.position_m

    placed = tuple(
        each if is_placed(each) else replace(each, position_m=position_m(each)) for each in stations
    )
    if sum(map(is_placed, placed)) < 2:
        lacking = ", ".join(station.name for station in placed if not is_placed(station))
        raise InputError(
            "This vgosDB is of version 1, which has no a priori positions, and no station frame with its "
            f"table of names (ns-codes) gives those of {lacking}. {_ADVICE}"
        )
    return placed


def placed_sources(lookup: Lookup, sources: Sequence[Source]) -> tuple[Source, ...]:
    """From the catalogue. Those that it lacks stay NaN."""
    if all(map(is_placed, sources)):
        return tuple(sources)
    if not (found := catalogue_rows(lookup, sources)):
        raise InputError(
            "This vgosDB is of version 1, which has no a priori positions, and no source catalogue gives "
            f"those of its sources. {_ADVICE}"
        )
    catalogue, rows = found
    return tuple(
        Source(each.name, *catalogue.position_rad[rows[each.name]].tolist()) if each.name in rows else each
        for each in sources
    )
