"""The numbers, codes and names by which other services know a session, its stations and its sources."""

from dataclasses import replace
from itertools import chain

from estimation.epochs import to_datetime
from estimation.formats.sessions.records import Eccentricity, Session, Source, Station
from estimation.reference import kinds
from estimation.reference.library import ReferenceLibrary
from estimation.reference.lookup import Lookup
from estimation.reference.schedule import scheduled_as
from estimation.reference.stations import eccentricity, station_code


def with_station_numbers(session: Session, library: ReferenceLibrary | None) -> Session:
    """The session, with what the library's name tables, eccentricities and master files know of it."""
    if library is None:
        return session
    epoch = session.observations.epoch
    lookup = Lookup(library, epoch.min(), epoch.max())
    masters = (content for _, content in library.newest_first(kinds.MASTER, (lookup.start, lookup.end)))
    if entry := scheduled_as(
        chain.from_iterable(masters), session.name, session.code, to_datetime(lookup.start)
    ):
        tables = [codes for _, codes in library.newest_first(kinds.STATION_NAMES)]
        names = {each.ivs_code: name for codes in reversed(tables) for name, each in codes.items()}
        dropped = tuple(names.get(code, code) for code in entry.dropped)
        session = replace(session, code=entry.code, type=entry.type, dropped_stations=dropped)
    return replace(
        session,
        stations=tuple(_numbered(station, lookup) for station in session.stations),
        sources=tuple(_designated(source, library) for source in session.sources),
    )


def _numbered(station: Station, lookup: Lookup) -> Station:
    if offset := eccentricity(lookup, station.name):
        # The file has up, east and north, and SINEX has up, north and east.
        vector_m = offset.vector_m[[0, 2, 1]] if offset.local else offset.vector_m
        station = replace(station, eccentricity=Eccentricity("UNE" if offset.local else "XYZ", vector_m))
    if not (found := station_code(lookup.library, station.name)):
        return station
    _, code = found
    return replace(station, cdp=code.cdp or station.cdp, domes=code.domes, ivs_code=code.ivs_code)


def _designated(source: Source, library: ReferenceLibrary) -> Source:
    tables = (names for _, names in library.newest_first(kinds.SOURCE_NAMES))
    return replace(
        source, iers_name=next((t[source.name] for t in tables if source.name in t), source.iers_name)
    )
