"""What a user adds to a session before it is solved: hand edits and external wet delays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np

from estimation.formats.sessions.records import ClockBreak, Session
from estimation.timeseries import Series


@dataclass(frozen=True)
class Edits:
    """An analyst's decisions. They overrule both the file's flags and the automatic editing."""

    rejected: frozenset[int] = frozenset()
    """Observations, counted from 0 in file order."""
    restored: frozenset[int] = frozenset()
    added_breaks: tuple[ClockBreak, ...] = ()
    removed_breaks: tuple[ClockBreak, ...] = ()
    """No break of the file's or of the automatic editing is kept within 15 minutes of these."""
    excluded_stations: frozenset[str] = frozenset()
    excluded_baselines: frozenset[tuple[str, str]] = frozenset()
    """In either order."""
    excluded_sources: frozenset[str] = frozenset()
    cable_factors: Mapping[str, float] = field(default_factory=dict, hash=False)
    """By station: 1 applies its cable calibration, 0 leaves it off, and −1 reverses its sign."""
    ignored_weather: frozenset[str] = frozenset()
    """Stations whose weather readings count as missing, so that a neighbour's or the model's are used."""

    def __post_init__(self) -> None:
        """Any collection will do, and one name by itself is not its letters."""
        for each in fields(self):
            given = getattr(self, each.name)
            if isinstance(each.default, frozenset | tuple) and not isinstance(given, type(each.default)):
                alone = isinstance(given, str | ClockBreak)
                object.__setattr__(self, each.name, type(each.default)([given] if alone else given))

    def __repr__(self) -> str:
        counts = [f"{len(given)} {name}" for name, given in vars(self).items() if given]
        return f"<Edits: {', '.join(counts) or 'none'}>"


def without_ignored_weather(session: Session, edits: Edits | None) -> Session:
    """The session with NaN for the weather readings that the user has set aside."""
    if not edits or not edits.ignored_weather:
        return session
    observations = session.observations
    ignored = np.array([s.name in edits.ignored_weather for s in session.stations])[observations.station]
    return replace(
        session,
        observations=replace(
            observations,
            pressure_hpa=np.where(ignored, np.nan, observations.pressure_hpa),
            temperature_c=np.where(ignored, np.nan, observations.temperature_c),
            relative_humidity=np.where(ignored, np.nan, observations.relative_humidity),
        ),
    )


@dataclass(frozen=True)
class ExternalZwd:
    """Another technique's zenith wet delays at a VLBI station."""

    station: str
    instrument: str
    zwd_mm: Series
