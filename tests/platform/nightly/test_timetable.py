from datetime import UTC, datetime, time, timedelta

import pytest

from vlbihub.nightly.timetable import Timetable

EVERY_DAY = frozenset(range(7))


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("now", "due"),
    [
        ("2025-01-10 12:00", "2025-01-11 01:30"),
        ("2025-07-10 12:00", "2025-07-11 00:30"),
        # 02:30 does not exist on this night, and comes twice on the next.
        ("2025-03-29 12:00", "2025-03-30 01:30"),
        ("2025-10-25 12:00", "2025-10-26 00:30"),
        ("2025-10-26 00:31", "2025-10-27 01:30"),
    ],
)
def test_the_time_is_local(now, due):
    assert Timetable(time(2, 30), "Europe/Berlin", EVERY_DAY).next_due(utc(now)) == utc(due)


@pytest.mark.parametrize("zone", ["UTC", "America/Santiago", "Australia/Lord_Howe", "Pacific/Kiritimati"])
@pytest.mark.parametrize("local_time", [time(0), time(2, 15)])
def test_a_year_has_one_run_a_day(zone, local_time):
    timetable, start = Timetable(local_time, zone, EVERY_DAY), utc("2025-01-01 07:07")
    moments = {timetable.last_due(start + timedelta(hours=hour)) for hour in range(0, 365 * 24 + 1, 6)}
    assert len(moments) == 366


def test_weekdays_are_local_too():
    mondays = Timetable(time(1), "Pacific/Auckland", frozenset({0}))
    sunday_noon = utc("2025-01-05 12:00")
    assert mondays.last_due(sunday_noon) == sunday_noon
    assert mondays.next_due(sunday_noon) == sunday_noon + timedelta(days=7)
    assert mondays.last_due(sunday_noon - timedelta(seconds=1)) == sunday_noon - timedelta(days=7)
