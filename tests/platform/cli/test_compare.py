import json

import pytest

from vlbihub.cli import main

FIRST = "station,epoch,zwd_mm\nA,2020-01-01T00:00Z,100\nA,2020-01-01T01:00Z,110\nB,2020-01-01T00:15Z,50\n"
SECOND = "site;time;ZWD\na;2020-01-01 00:15;10,0\na;2020-01-01 00:30;10,1\nb;2020-01-01 00:15;5,1\n"


@pytest.fixture
def compare(tmp_path, capsys):
    def run(*options, first=FIRST, second=SECOND):
        (tmp_path / "first.csv").write_text(first)
        (tmp_path / "second.csv").write_text(second)
        status = main(["compare", str(tmp_path / "first.csv"), str(tmp_path / "second.csv"), *options])
        output = capsys.readouterr()
        return json.loads(output.out) if status == 0 else (status, output.err)

    return run


def test_the_first_minus_the_second_at_the_seconds_epochs(compare):
    found = compare("--station", "a", "--assume", "unit=cm")
    assert [found[key] for key in ("n", "bias_mm", "std_mm")] == [2, pytest.approx(3.25), None]
    assert found["rms_mm"] == pytest.approx((3.25**2 + 0.75**2) ** 0.5)


def test_without_a_station_all_common_ones_are_pooled_and_listed(compare):
    found = compare("--assume", "unit=cm")
    assert (found["n"], found["stations"]["B"]["bias_mm"]) == (3, pytest.approx(-1))


@pytest.mark.parametrize(
    ("options", "first", "words"),
    [
        ((), FIRST, ["second.csv", "--assume unit=mm|cm|m"]),
        (("--station", "C"), FIRST, ["first.csv", "no station C", "A, B"]),
        (("--assume", "unit=cm"), FIRST.replace("2020", "2021"), ["no epoch in common", "2021-01-01"]),
    ],
)
def test_bad_input_is_named(compare, options, first, words):
    status, message = compare(*options, first=first)
    assert status == 2
    assert all(word in message for word in words)
