"""Real sessions with faults that mislead an editing, and faults planted in healthy ones."""

from functools import cache

import numpy as np
import pytest

from estimation import ReferenceLibrary, read_session, solve
from estimation.session.quality import weighted_rms
from harness.planted_faults import Healthy


@cache
def library(folder):
    return ReferenceLibrary.from_folder(folder / "reference")


@pytest.fixture
def hard(real_data):
    return lambda name: solve(read_session(real_data / "hard" / name), library=library(real_data))


def subjects(solution, kind):
    return [decision.subject for decision in solution.decisions if decision.kind == kind]


def share_used(solution, station):
    return solution.station(station).n_used / solution.station(station).n_observations


def test_a_clock_jumps_by_a_second(hard):
    solution = hard("02DEC16XA.ngs.gz")
    (found,) = solution.clock_breaks
    assert (found.station, found.size_ns) == ("GILCREEK", pytest.approx(1e9 + 98, abs=0.5))
    assert abs(found.epoch - np.datetime64("2002-12-17T13:55")) < np.timedelta64(5, "m")
    assert solution.n_used == pytest.approx(3008, abs=20)
    assert solution.wrms_ps < 21
    assert not subjects(solution, "station_dropped")
    assert not solution.unreliable


@pytest.mark.parametrize(("name", "most"), [("one-station-unflagged", 2400), ("unflagged", 2500)])
def test_only_the_station_whose_delays_are_noise_goes(hard, real_data, name, most):
    solution = hard(f"22DEC29XE-{name}.ngs.gz")
    assert subjects(solution, "station_dropped") == list(solution.unreliable) == ["NYALES20"]
    assert not subjects(solution, "baseline_dropped")
    assert 2370 <= solution.n_used <= most
    # Of the analyst's outliers some stay in, with the little weight that heavy tails give them.
    accepted = read_session(real_data / "ngs-2002-2024" / "22DEC29XE.ngs.gz").observations.rejection == ""
    residuals, rows = solution.residuals, accepted & (solution.residuals.reason == "")
    assert weighted_rms(residuals.residual_ps[rows], residuals.sigma_ps[rows]) < 24
    assert solution.wrms_ps < 26
    assert share_used(solution, "YEBES40M") > 0.7


def test_a_bad_baseline_costs_neither_of_its_stations(hard):
    solution = hard("22DEC29VG-unflagged.ngs.gz")
    assert {"ONSA13NE", "ONSA13SW"} <= {station.name for station in solution.stations}
    assert solution.n_used == pytest.approx(1560, abs=30)
    assert "ONSA13NE–ONSA13SW" in {finding.subject for finding in solution.findings}
    assert not solution.poor_because


def test_a_session_with_a_quarter_of_false_fringes_is_usable(hard):
    solution = hard("02DEC30XA-unflagged.ngs.gz")
    assert solution.n_used == pytest.approx(860, abs=45)
    assert len(solution.stations) == 5
    assert solution.wrms_ps < 35
    assert not solution.poor_because


def test_runs_of_ambiguities_are_no_clock_breaks(hard):
    solution = hard("10SEP29XF_N003.gz")
    assert not solution.clock_breaks
    assert solution.n_used >= 163
    assert subjects(solution, "ambiguities")


def test_a_stray_byte_after_the_last_card_costs_nothing(hard):
    assert hard("94DEC29XB.ngs.gz").n_used == pytest.approx(744, abs=8)


@pytest.mark.parametrize(("name", "station"), [("02DEC19XE", "WETTZELL"), ("02DEC30XA", "GILCREEK")])
def test_a_fault_planted_in_one_station_spares_the_healthy_observations(real_data, name, station):
    healthy = Healthy.of(read_session(real_data / "ngs-2002-2024" / f"{name}.ngs.gz"), library(real_data))
    others, own = healthy.kept_with_noise(station)
    assert others >= 0.99
    assert own == 0
    kept, has_break = healthy.kept_with_jump(station)
    assert kept >= 0.99
    assert has_break


def test_scans_that_are_off_by_metres_do_not_hide_in_their_stations_noise(real_data):
    solution = solve(read_session(real_data / "ngs" / "241219.NGS.gz"), library=library(real_data))
    station = solution.station("HART15M")
    assert np.linalg.norm(station.position_m - station.apriori_position_m) < 0.06
    assert "HART15M" not in solution.unreliable
