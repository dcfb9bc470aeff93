"""A program written against a release keeps working. A release's file is never edited."""

from pathlib import Path

from harness import surface


def test_every_released_name_argument_flag_column_and_route_is_still_there(tmp_path):
    releases = list(Path(__file__).parent.glob("*.txt"))
    present = set(surface.lines(tmp_path))
    assert releases
    for release in releases:
        assert [line for line in release.read_text().splitlines() if line not in present] == [], release.name
