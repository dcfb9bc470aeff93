"""What the standard products call a session and its parts, beyond the names in its file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from estimation.formats.sessions.records import Eccentricity, Session


@dataclass(frozen=True)
class Identifiers:
    """What is not known is left out, and results of release 1.0.0 know nothing."""

    session_type: str = ""
    database_version: int = 0
    iers_names: Mapping[str, str] = field(default_factory=dict)
    """By source."""
    eccentricities: Mapping[str, Eccentricity] = field(default_factory=dict)
    """By station."""
    dropped_stations: tuple[str, ...] = ()

    @classmethod
    def of(cls, session: Session) -> Self:
        return cls(
            session.type,
            session.version,
            {source.name: source.iers_name for source in session.sources if source.iers_name},
            {station.name: station.eccentricity for station in session.stations if station.eccentricity},
            session.dropped_stations,
        )
