"""When a nightly run falls due: once on each chosen local day, also when the clocks change."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True)
class Timetable:
    """A time that spring skips comes an hour later on the clock; one that autumn repeats counts once."""

    local_time: time
    time_zone: str
    weekdays: frozenset[int]
    """At least one; Monday is 0."""

    def last_due(self, now: datetime) -> datetime:
        """The latest moment up to `now`, in UTC. However many were missed, only this one is made up."""
        return max(moment for moment in self._moments_around(now) if moment <= now)

    def next_due(self, now: datetime) -> datetime:
        return min(moment for moment in self._moments_around(now) if moment > now)

    def _moments_around(self, now: datetime) -> Iterator[datetime]:
        zone = ZoneInfo(self.time_zone)
        today = now.astimezone(zone).date()
        for offset in range(-8, 9):
            day = today + timedelta(days=offset)
            if day.weekday() in self.weekdays:
                yield datetime.combine(day, self.local_time, zone).astimezone(UTC)
