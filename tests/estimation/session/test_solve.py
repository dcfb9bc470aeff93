"""Parameter groups, the datum, noise settings and external wet delays."""

from dataclasses import replace

import numpy as np
import pytest

from estimation import InputError, Settings, Solution, solve
from estimation.codec import from_bytes, to_bytes
from estimation.products.outputs import OUTPUT_FILES, baseline_lengths
from estimation.session.edits import ExternalZwd
from estimation.session.solve import modelled
from estimation.timeseries import Series
from harness.planted import shifted, side
from harness.simulated import small_session, small_simulation

SIMULATED = small_simulation()
SESSION = SIMULATED.session
NAMES = [station.name for station in SESSION.stations]
GROUPS = [
    "clocks",
    "baseline_clocks",
    "zwd",
    "gradients",
    "coordinates",
    "sources",
    "pole",
    "ut1",
    "nutation",
]


def plain(**overrides):
    return Settings.build(overrides={"editing": "file", "noise_tuning": "off", **overrides})


def lengths_mm(solution):
    return np.array([length_m for _, _, length_m, _ in baseline_lengths(solution)]) * 1000


@pytest.mark.parametrize("estimator", ["kf", "lsm"])
@pytest.mark.parametrize("group", GROUPS)
def test_a_group_fits_better_the_freer_it_is(group, estimator):
    fixed, constant, stochastic = (
        solve(SESSION, plain(estimator=estimator, **{group: mode}))
        for mode in ("fixed", "constant", "stochastic")
    )
    assert fixed.wrms_ps > constant.wrms_ps * 0.999
    assert fixed.wrms_ps > stochastic.wrms_ps != constant.wrms_ps


def test_everything_may_be_fixed():
    solution = solve(SESSION, Settings.build(overrides=dict.fromkeys(GROUPS, "fixed")))
    assert not solution.constants.parameters
    assert solution.poor_because
    assert all(write(solution) for name, write in OUTPUT_FILES.items() if name.endswith((".csv", ".json")))


@pytest.mark.parametrize("overrides", [{"gradient_correlation_h": 3}, {"adaptive_factor": True}])
def test_other_stochastic_models_change_the_result_a_little(overrides):
    stiff = {"zwd_psd_cm2_per_day": 5, "added_noise_mm": 0, "shared_noise_mm": 0, "shared_slant_noise_mm": 0}
    usual, other = (
        solve(SESSION, plain(**stiff, **more)).stations[0].series["zwd_mm"] for more in ({}, overrides)
    )
    assert 0 < np.std(usual.value - other.value) < 2


def test_the_datum_has_no_net_translation_or_rotation_and_leaves_lengths_alone():
    chosen = solve(SESSION, plain(datum_stations=",".join(NAMES[:3]).lower()))
    datum = [station for station in chosen.stations if station.in_datum]
    assert [station.name for station in datum] == NAMES[:3]
    shifts_m = np.array([station.position_m - station.apriori_position_m for station in datum])
    np.testing.assert_allclose(shifts_m.sum(axis=0), 0, atol=1e-7)
    np.testing.assert_allclose(
        np.cross([s.position_m for s in datum], shifts_m).sum(axis=0) / 6.4e6, 0, atol=1e-7
    )
    np.testing.assert_allclose(lengths_mm(chosen), lengths_mm(solve(SESSION, plain())), atol=1e-3)


def test_a_station_far_from_its_position_leaves_the_datum():
    per_m_ns = modelled(SESSION, Settings(), None).position_partial_s_per_m[:, 0] * 1e9
    solution = solve(shifted(SESSION, 0.5 * per_m_ns * side(SESSION, NAMES[1])), plain())
    moved = solution.station(NAMES[1])
    assert [station.name for station in solution.stations if not station.in_datum] == [NAMES[1]]
    assert (moved.position_m - moved.apriori_position_m)[0] == pytest.approx(0.5, abs=0.04)
    assert any(notice.startswith(f"{NAMES[1]} is left out of the datum") for notice in solution.notices)


def test_an_intensive_estimates_only_ut1():
    solution = solve(small_session(stations=2, hours=1, scan_interval_s=90, sources=200))
    assert [parameter.kind for parameter in solution.constants.parameters] == ["ut1"]
    assert any("shorter than four hours" in notice for notice in solution.notices)
    assert not solution.poor_because


def test_a_day_on_one_baseline_gives_its_length():
    simulated = small_simulation(stations=2, sources=200)
    solution = solve(simulated.session)
    ((first, second, length_m, sigma_mm),) = baseline_lengths(solution)
    true_m = np.linalg.norm(
        simulated.truth.stations[first].position_m - simulated.truth.stations[second].position_m
    )
    assert abs(length_m - true_m) * 1000 < 3.5 * sigma_mm < 100
    assert not solution.eop.sigma.any()


@pytest.mark.parametrize("level", ["session", "station"])
def test_tuning_recovers_the_simulated_noise(level):
    session = small_session(stations=8, scan_interval_s=150, zwd_psd_cm2_per_day=60.0, white_noise_ps=10)
    solution = solve(
        session, Settings(editing="file", noise_tuning=level, turbulence_factor=1, heavy_tails=False)
    )
    psds = [station.noise["zwd_psd_cm2_per_day"] for station in solution.stations]
    assert np.mean(psds) == pytest.approx(60, rel=0.12)
    assert (np.ptp(psds) < 1e-9) == (level == "session")
    assert solution.chi_square_per_dof == pytest.approx(1, abs=0.06)


def test_tuning_holds_what_the_user_sets():
    settings = Settings.build(overrides={"zwd_psd_by_station": f"{NAMES[0]}:56", "added_noise_mm": 7})
    first, second, *_ = (station.noise for station in solve(SESSION, settings).stations)
    assert (first["zwd_psd_cm2_per_day"], second["added_noise_mm"]) == pytest.approx((56, 7))
    assert second["zwd_psd_cm2_per_day"] != pytest.approx(19)


def test_station_noise_comes_from_the_published_table():
    stations = (replace(SESSION.stations[0], name="NYALES20"), *SESSION.stations[1:])
    solution = solve(replace(SESSION, stations=stations), plain(zwd_noise="station"))
    assert [s.noise["zwd_psd_cm2_per_day"] for s in solution.stations[:2]] == pytest.approx([3.1, 19])


def true_zwd(name, bias_mm):
    truth = SIMULATED.truth.stations[name]
    series = Series(truth.epoch, truth.series["zwd_mm"] + bias_mm, np.full(len(truth.epoch), np.nan))
    return ExternalZwd(name, "wvr", series)


@pytest.mark.parametrize("estimator", ["kf", "lsm"])
def test_external_wet_delays_are_held_or_weighted(estimator):
    external = [true_zwd(name, 0) for name in NAMES[1:]] + [true_zwd(NAMES[0], 25)]
    held = solve(SESSION, plain(external_zwd="fixed", estimator=estimator), external_zwd=external)
    series = held.station(NAMES[1]).series["zwd_mm"]
    np.testing.assert_allclose(
        series.value, SIMULATED.truth.stations[NAMES[1]].at("zwd_mm", series.epoch), atol=1e-4
    )
    weighted = solve(SESSION, plain(external_zwd="weighted", estimator=estimator), external_zwd=external)
    bias_mm, sigma_mm = weighted.external_bias_mm[f"{NAMES[0]} wvr"]
    assert abs(bias_mm - 25) < 3 * sigma_mm < 8


def test_missing_external_series_are_noted():
    assert any(
        "No external wet delays" in notice for notice in solve(SESSION, plain(external_zwd="fixed")).notices
    )


def test_a_stored_solution_writes_the_same_files():
    solution = solve(SESSION, Settings.build("published"))
    restored = from_bytes(Solution, to_bytes(solution))
    for name in ("summary.json", "zwd.csv", "stations.csv", "baselines.csv", "residuals.csv", "sources.csv"):
        assert OUTPUT_FILES[name](restored) == OUTPUT_FILES[name](solution)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"reference_clock": "NOWHERE"}, "reference clock NOWHERE has no usable observation"),
        ({"editting": "file"}, "Did you mean editing"),
        ({"zwd_psd_cm2_per_day": "-1"}, "zwd_psd_cm2_per_day='-1'"),
        ({"models_off": "solid_tides"}, "Did you mean solid_tide"),
    ],
)
def test_bad_settings_name_the_cause(overrides, message):
    with pytest.raises(InputError, match=message):
        solve(SESSION, Settings.build(overrides=overrides))
