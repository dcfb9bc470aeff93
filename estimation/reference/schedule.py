"""Finding a session in the IVS's master files."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from estimation.formats.catalogues.master import ScheduledSession

_CODE_WITHIN = timedelta(days=3)
"""A code that a file gives itself counts only this near its scheduled start: other networks reuse codes."""


def scheduled_as(
    schedule: Iterable[ScheduledSession], name: str, code: str, start: datetime
) -> ScheduledSession | None:
    """By the code in the session's file, or else by the database's name. Of equals, the first."""
    name, start, by_name = name.upper(), start.replace(tzinfo=None), None
    for entry in schedule:
        if abs(entry.start - start) < _CODE_WITHIN:
            if entry.code == code.upper():
                return entry
            # An NGS file's name goes on with its version.
            if by_name is None and name.partition("_")[0] in entry.database_names:
                by_name = entry
    return by_name
