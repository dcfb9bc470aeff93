"""The 37 real sessions of 2019, solved once with the default settings."""

import pytest

from harness import global_frame, verdicts, year_2019


@pytest.fixture(scope="module")
def solutions(real_data):
    return year_2019.solved_2019()


def test_unattended_is_better_than_the_analysts(solutions):
    figures = {name.removeprefix("2019: "): value for name, value in year_2019.year_2019(solutions).items()}
    assert (figures["sessions"], figures["sessions marked poor"]) == (37, 0)
    assert figures["largest WRMS, ps"] <= 39
    assert figures["least share of observations kept"] >= 0.985
    for pair, analysts_mm in year_2019.ANALYSTS_MM.items():
        assert figures[f"{'-'.join(pair)} repeatability, mm"] <= 0.95 * analysts_mm
    assert figures["those three over Calc/Solve's, geometric mean"] <= 0.87
    assert figures["median repeatability, mm"] <= 8.4
    assert 1 <= figures["median scatter in sigmas"] <= 1.3
    assert figures["ZWD less OCCAM, median |bias|, mm"] <= 1.85
    assert figures["ZWD less OCCAM, median robust scatter, mm"] <= 4.7


def test_the_global_solution_agrees_with_itrf2020(solutions):
    assert all("itrf2020" in solution.models["station_frame"].lower() for solution in solutions)
    figures = global_frame.against_apriori(global_frame.global_solution(solutions))
    assert figures["stations compared"] >= 12
    assert max(figures[f"RMS, mm, {component}"] for component in ("up", "east", "north")) < 10


def test_the_pole_is_as_good_as_the_analysts_and_few_stations_are_unreliable(solutions):
    figures = verdicts.orientation_against_solve(solutions)
    assert figures["sessions in common with Calc/Solve"] == 37
    assert figures["pole over Calc/Solve's"] <= 1.05
    assert figures["ours less C04, UT1, µs"] <= 7.6
    assert verdicts.unreliable_share(solutions) <= 0.03
