"""What a user adds to a session before it is solved: hand edits and external wet delays."""

from dataclasses import dataclass

from estimation.formats.sessions.records import ClockBreak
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


@dataclass(frozen=True)
class ExternalZwd:
    """Another technique's zenith wet delays at a VLBI station."""

    station: str
    instrument: str
    zwd_mm: Series
