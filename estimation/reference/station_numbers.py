"""The numbers and codes by which other services know a session's stations."""

from dataclasses import replace

from estimation.formats.sessions.records import Session, Station
from estimation.reference.library import ReferenceLibrary
from estimation.reference.stations import station_code


def with_station_numbers(session: Session, library: ReferenceLibrary | None) -> Session:
    """The session, with what the library's name table knows of each station."""
    if library is None:
        return session
    return replace(session, stations=tuple(_numbered(station, library) for station in session.stations))


def _numbered(station: Station, library: ReferenceLibrary) -> Station:
    if not (found := station_code(library, station.name)):
        return station
    _, code = found
    return replace(station, cdp=code.cdp or station.cdp, domes=code.domes, ivs_code=code.ivs_code)
