"""Faults that fit well, planted in a simulated session: each is mended, or marked."""

from dataclasses import replace

import numpy as np
import pytest

from estimation import Settings, solve
from estimation.delay.model import model_delays
from estimation.epochs import to_mjd
from estimation.geodesy.ellipsoid import geodetic, up_east_north
from estimation.products.outputs import baseline_lengths
from harness import reference_files as files
from harness.simulated import small_session, small_simulation

QUICK = Settings(editing="file", noise_tuning="off")
DRIFT_RAD = np.array([2e-8, -3e-8, 4e-8])
"""Some 30 cm of plate motion."""


def with_station(session, index=1, **changes):
    stations = [replace(each, **changes) if i == index else each for i, each in enumerate(session.stations)]
    return replace(session, stations=tuple(stations))


def moved(session, up_east_north_m, index=1):
    position_m = session.stations[index].position_m
    return with_station(session, index, position_m=position_m + up_east_north_m @ up_east_north(position_m))


def drifted(session):
    stations = (
        replace(s, position_m=s.position_m + np.cross(DRIFT_RAD, s.position_m)) for s in session.stations
    )
    return replace(session, stations=tuple(stations))


def with_observed(session, **changes):
    return replace(session, observations=replace(session.observations, **changes))


def built_as(session, **antenna):
    """As observed with that antenna, under the header that it had."""
    extra_s = model_delays(with_station(session, **antenna)).delay_s - model_delays(session).delay_s
    return with_observed(session, group_delay_s=session.observations.group_delay_s + extra_s)


def frame_of(session, *texts):
    return files.library_of(files.ssc(session.stations, title="VTRF", epoch=2020.0), *texts)


def said(solution, subject, severity):
    return " ".join(f.text for f in solution.findings if (f.subject, f.severity) == (subject, severity))


def lengths_m(solution):
    return np.array([length_m for _, _, length_m, _ in baseline_lengths(solution)])


@pytest.fixture(scope="module")
def day():
    return small_session()


@pytest.fixture(scope="module")
def name(day):
    return day.stations[1].name


@pytest.fixture(scope="module")
def sound(day):
    return solve(day, QUICK, library=frame_of(day))


def test_a_sound_solution_has_nothing_unreliable(day, sound):
    assert sound.unreliable == solve(day, QUICK).unreliable == {}
    assert not sound.eop.tied_to_iers
    assert all(finding.text in sound.notices for finding in sound.findings)


def test_an_old_header_is_tied_to_the_iers(day, sound):
    solution = solve(drifted(day), QUICK)
    assert solution.eop.tied_to_iers
    assert "no station frame" in said(solution, "eop", "warning")
    assert solution.eop.value[:3] == pytest.approx(small_simulation().truth.eop[:3], abs=0.3)
    assert lengths_m(solution) == pytest.approx(lengths_m(sound), abs=1e-4)
    for ours, right in zip(solution.stations, sound.stations, strict=True):
        assert geodetic(ours.position_m)[2] == pytest.approx(geodetic(right.position_m)[2], abs=0.03)


def test_a_frame_that_is_turned_makes_earth_orientation_unreliable(day):
    assert "from IERS C04" in solve(day, QUICK, library=frame_of(drifted(day))).unreliable["eop"]


@pytest.mark.parametrize("estimator", ["kf", "lsm"])
def test_an_intensive_carries_the_errors_of_what_it_holds(estimator):
    hour, settings = (
        small_session(hours=1, scan_interval_s=120),
        Settings(editing="file", estimator=estimator),
    )
    bare, framed = solve(hour, settings), solve(hour, settings, library=frame_of(hour))
    assert "no station frame" in bare.unreliable["eop"]
    assert bare.findings[0].subject == "eop"
    assert framed.unreliable == {}
    assert 1.2 * framed.free_eop.sigma[2] < framed.eop.sigma[2] < 0.1 < bare.eop.sigma[2]
    assert framed.eop.value[2] == framed.free_eop.value[2]


def test_a_station_far_from_the_frame_is_unreliable_and_does_not_tilt_the_pole(day, name, sound):
    solution = solve(day, QUICK, library=frame_of(moved(day, [0, 0.3, 0])))
    assert list(solution.unreliable) == [name]
    assert solution.eop.value == pytest.approx(sound.eop.value, abs=0.15)


def test_the_frame_weighs_on_the_pole_and_not_on_the_baselines(day, sound):
    solution = solve(day, QUICK, library=frame_of(moved(day, [0, 0, 0.045])))
    best, free = (
        np.linalg.norm(getattr(solution, eop).value[:2] - getattr(sound, eop).value[:2])
        for eop in ("eop", "free_eop")
    )
    assert best < free / 2
    assert lengths_m(solution) == pytest.approx(lengths_m(sound), abs=3e-4)
    constants = solution.constants
    index = constants.index("xp")
    assert solution.free_eop.value[0] == constants.parameters[index].apriori + constants.correction[index]


def test_missing_sag_is_blamed_on_the_missing_file(day):
    day = with_station(day, name="YEBES40M")
    solution = solve(day, QUICK, library=frame_of(moved(day, [0.05, 0, 0])))
    assert solution.unreliable == {}
    assert "gravitational deformation is not modelled" in said(solution, "YEBES40M", "warning")
    assert "from the station frame" not in said(solution, "YEBES40M", "warning")


@pytest.mark.parametrize(("stated", "true"), [("AZEL", "X-YE"), ("RICH", "EQUA"), ("X-YN", "AZEL")])
def test_a_wrong_mount_type_is_mended(day, name, sound, stated, true):
    observed = built_as(day, mount=true, axis_offset_m=4.0)
    solution = solve(with_station(observed, mount=stated, axis_offset_m=4.0), QUICK, library=frame_of(day))
    assert f"the delays fit {true}" in said(solution, name, "warning")
    assert solution.station(name).position_m == pytest.approx(sound.station(name).position_m, abs=1e-3)


def test_a_wrong_axis_offset_is_found(day, name):
    solution = solve(built_as(day, axis_offset_m=0.15), QUICK)
    assert "not the 0.000 m that is used" in solution.unreliable[name]


@pytest.mark.parametrize("error_hpa", [45, -45])
def test_a_wet_delay_that_no_air_gives_is_unreliable(error_hpa):
    day = small_session(stations=3)
    observed, own = day.observations, day.observations.station == 2
    arctic = np.where(
        own, observed.temperature_c - observed.temperature_c[own].max() - 35, observed.temperature_c
    )
    day = with_observed(day, pressure_hpa=observed.pressure_hpa + error_hpa * own, temperature_c=arctic)
    solution = solve(day, QUICK, library=frame_of(day))
    assert list(solution.unreliable) == [day.stations[2].name]
    assert "barometer" in solution.unreliable[day.stations[2].name]


def test_a_barometer_is_held_against_the_weather_model(day, name):
    own = day.observations.station == 1
    day = with_observed(day, pressure_hpa=950 + 0.1 * np.sin(day.observations.scan)[:, None] + 12 * own)
    first_mjd = int(to_mjd(day.observations.epoch.min()))
    library = files.library_of(*(files.vmf_sites(day.stations, first_mjd + i) for i in range(-1, 3)))
    doubted = [each for each in model_delays(day, library).findings if "barometer" in each.text]
    assert [(each.subject, "+12 hPa" in each.text) for each in doubted] == [(name, True)]


def test_a_stochastic_pole_has_the_sigma_of_its_sum(day):
    eop = solve(day, QUICK.model_copy(update={"pole": "stochastic"})).eop
    sigma = eop.series["xp_mas"].sigma
    assert sigma[len(sigma) // 2] == pytest.approx(eop.sigma[0], rel=0.002)
    assert sigma.max() < 1.25 * eop.sigma[0]


def test_an_intensive_on_predictions_does_not_trust_a_faulty_station():
    hour = small_session(start="2049-01-05T06:00", hours=1, scan_interval_s=120)
    library = files.library_of(
        files.ssc(hour.stations, title="VTRF", epoch=2049.0), files.finals(69430, 16, predicted_days=9)
    )
    solution = solve(hour, QUICK.model_copy(update={"models_off": ("solid_tide",)}), library=library)
    assert solution.eop_predicted
    assert any("without the solid Earth tide" in f.text for f in solution.findings if f.severity == "error")
