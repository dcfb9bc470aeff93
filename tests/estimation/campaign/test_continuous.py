from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.sparse import block_diag, csr_array, vstack

from estimation import InputError, ReferenceLibrary, Settings, read_session
from estimation.campaign.continuous import ContinuousSolution, continuous_settings, solve_continuous
from estimation.codec import from_bytes, to_bytes
from estimation.epochs import days_since
from estimation.filters.kalman.smoother import smooth
from estimation.filters.problem import Problem
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES
from estimation.session.parameters.model import build_model
from estimation.session.solution import Solution
from estimation.session.solve import modelled, prepare
from harness.simulated import small_campaign

DAYS = {"sessions": 3, "interval_days": 1, "eop_error_mas": 0}
PLAIN = {"editing": "file", "noise_tuning": "off"}


def prepared(session, preset="default", **overrides):
    settings = continuous_settings(Settings.build(preset, PLAIN | overrides))
    return prepare(session, modelled(session, settings, None), settings)


@cache
def three_days():
    return solve_continuous(prepared(day.session) for day in small_campaign(**DAYS))


def without_station(session, station):
    observations = session.observations
    gone = (observations.station == station).any(axis=1)
    return replace(
        session,
        observations=replace(observations, rejection=np.where(gone, "absent", observations.rejection)),
    )


def as_one_problem(analyses):
    """Every session's rows in a single filter, with clocks of its own, and the first session's datum."""
    models = [build_model(analysis) for analysis in analyses]

    def merged(labels_of, is_shared):
        keys = [[k if is_shared(k) else (i, k) for k in labels_of(model)] for i, model in enumerate(models)]
        column = {key: j for j, key in enumerate(dict.fromkeys(key for own in keys for key in own))}
        return column, [csr_array(np.eye(len(column))[[column[key] for key in own]]) for own in keys]

    states, to_states = merged(lambda model: model.processes, lambda label: label.kind != "clock")
    constants, to_constants = merged(lambda model: model.constants, lambda label: label.kind.geodetic)
    processes, sigma, used, times = {}, np.zeros(len(constants)), [], []
    for analysis, model, to_state, to_constant in zip(analyses, models, to_states, to_constants, strict=True):
        problem = model.problem
        pinned_before = (problem.state_design @ to_state)[:, list(processes)].sum(axis=1) != 0
        used.append(problem.used & ~(pinned_before & (np.arange(len(problem.time)) >= len(analysis.time))))
        processes |= dict(zip(to_state.indices.tolist(), problem.processes, strict=True))
        sigma[to_constant.indices] = model.constant_sigma
        times.append(problem.time + days_since(analyses[0].origin, analysis.origin))
    datum = models[0].problem.constraints - np.diag(models[0].constant_sigma ** -2)
    problem = Problem(
        time=np.concatenate(times),
        value=np.concatenate([model.problem.value for model in models]),
        variance=np.concatenate([model.problem.variance for model in models]),
        used=np.concatenate(used),
        processes=tuple(processes[i] for i in range(len(states))),
        state_design=vstack(
            [m.problem.state_design @ to for m, to in zip(models, to_states, strict=True)], "csr"
        ),
        constant_design=vstack(
            [m.problem.constant_design @ to for m, to in zip(models, to_constants, strict=True)], "csr"
        ),
        constraints=np.diag(sigma**-2) + to_constants[0].T @ datum @ to_constants[0],
        shared_design=csr_array(block_diag([model.problem.shared_design for model in models])),
    )
    return problem, states, constants


@pytest.mark.parametrize(
    ("preset", "overrides"), [("default", {"gradient_correlation_h": 3}), ("published", {})]
)
def test_equals_one_filter_over_all_days_with_a_station_missing_on_one(preset, overrides):
    sessions = [day.session for day in small_campaign(**DAYS)]
    sessions[1] = without_station(sessions[1], 3)
    analyses = [prepared(session, preset, **overrides) for session in sessions]
    found = solve_continuous(analyses)
    problem, states, constants = as_one_problem(analyses)
    expected = smooth(problem)
    pole, label = found.series[""]["xp_mas"], Label("xp")
    pole_mas = expected.state[:, states[label]]
    days = days_since(analyses[0].origin, pole.epoch)
    np.testing.assert_allclose(pole.value, np.interp(days, problem.epochs, pole_mas), atol=1e-3)
    for station in sessions[0].stations:
        shift_m = expected.constant[[constants[Label(axis, station.name)] for axis in AXES]]
        np.testing.assert_allclose(
            found.positions[station.name].position_m - station.position_m, shift_m, atol=1e-5
        )
        for kind in ("zwd", "east_gradient"):
            series, state = found.series[station.name][f"{kind}_mm"], states[Label(kind, station.name)]
            days = days_since(analyses[0].origin, series.epoch)
            for values, column in [(series.value, expected.state), (series.sigma, expected.state_sigma)]:
                np.testing.assert_allclose(
                    values, 1000 * np.interp(days, problem.epochs, column[:, state]), atol=0.01
                )


def test_wet_delays_run_smoothly_across_the_boundaries_and_nearer_the_truth_there():
    solution = three_days()
    assert solution.boundary_steps_mm(alone=False).std() < 0.7 * solution.boundary_steps_mm(alone=True).std()

    def error_mm(series_by_station):
        errors = []
        for day, part in zip(small_campaign(**DAYS), solution.parts, strict=True):
            for name, truth in day.truth.stations.items():
                zwd = series_by_station[name]["zwd_mm"]
                own = (zwd.epoch >= part.start) & (zwd.epoch <= part.end)
                own &= np.minimum(zwd.epoch - part.start, part.end - zwd.epoch) < np.timedelta64(10, "m")
                errors += list(zwd.value[own] - truth.at("zwd_mm", zwd.epoch[own]))
        return np.sqrt(np.mean(np.square(errors)))

    assert error_mm(solution.series) < error_mm(solution.alone) < 10


def test_earth_orientation_is_known_no_worse_than_from_each_day_alone():
    solution = three_days()
    for name, series in solution.series[""].items():
        assert (series.sigma < 1.001 * solution.alone[""][name].sigma).all(), name
        assert np.abs(series.value / series.sigma).max() < 4, name


def test_two_real_sessions_that_share_two_stations(real_data):
    """The first is a European network, which alone can hardly tell the pole."""
    library, settings = ReferenceLibrary.from_folder(real_data / "reference"), continuous_settings(Settings())
    sessions = [
        read_session(real_data / "ngs-2019" / f"{name}.ngs.gz") for name in ("19MAR27XA", "19MAR28XE")
    ]
    found = solve_continuous(prepare(each, modelled(each, settings, library), settings) for each in sessions)
    for part in found.parts:
        assert part.wrms_ps == pytest.approx(part.wrms_alone_ps, rel=0.02)
    for name in ("xp_mas", "yp_mas"):
        assert np.abs(found.series[""][name].value).max() < 0.5 < np.abs(found.alone[""][name].value).max()


def test_another_apriori_position_on_one_day_changes_nothing():
    sessions = [day.session for day in small_campaign(**DAYS)]
    moved = replace(sessions[1].stations[2], position_m=sessions[1].stations[2].position_m + 0.2)
    sessions[1] = replace(sessions[1], stations=(*sessions[1].stations[:2], moved, *sessions[1].stations[3:]))
    found = solve_continuous(map(prepared, sessions))
    assert moved.name in found.notices[0]
    for name, position in found.positions.items():
        np.testing.assert_allclose(
            position.position_m, three_days().positions[name].position_m, rtol=0, atol=1e-4
        )


def test_an_overlapping_session_is_left_out_and_one_session_is_refused():
    first, second, _ = (prepared(day.session) for day in small_campaign(**DAYS))
    assert "begins before" in solve_continuous([first, first, second]).left_out[0][1]
    with pytest.raises(InputError, match="two sound sessions"):
        solve_continuous([first])


def test_survives_storage():
    restored = from_bytes(ContinuousSolution, to_bytes(three_days()))
    assert restored.parts == three_days().parts
    assert set(restored.series[""]) == {"xp_mas", "yp_mas", "ut1_ms", "dx_mas", "dy_mas"}


@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [
        ({"stations": 2, "hours": 1, "scan_interval_s": 120}, {}),
        ({}, dict.fromkeys(["coordinates", "sources", "pole", "ut1", "nutation", "gradients"], "fixed")),
        (
            {},
            {
                "zwd": "constant",
                "clocks": "constant",
                "baseline_clocks": "stochastic",
                "adaptive_factor": True,
            },
        ),
    ],
)
def test_works_with_few_parameters_or_unusual_ones(scenario, overrides, monkeypatch):
    # Positions that are held without a frame are unreliable, though here the header's are the true ones.
    monkeypatch.setattr(Solution, "unreliable", {})
    quiet = {"sessions": 2, "position_error_mm": 0, "zwd_psd_cm2_per_day": 0.1, "clock_psd_cm2_per_day": 0.1}
    days = small_campaign(**DAYS | quiet | scenario)
    for part in solve_continuous(prepared(day.session, **overrides) for day in days).parts:
        assert part.wrms_ps == pytest.approx(part.wrms_alone_ps, rel=0.1)


def test_what_a_session_calls_unreliable_is_left_out_and_named(monkeypatch):
    days = [day.session for day in small_campaign(**DAYS)[:2]]
    name = days[1].stations[0].name

    def unreliable(solution):
        spoilt = solution.session == days[1].name
        present = any(station.name == name for station in solution.stations)
        return {"eop": "Far.", **({name: "Weak."} if present else {})} if spoilt else {}

    monkeypatch.setattr(Solution, "unreliable", property(unreliable))
    result = solve_continuous(map(prepared, days))
    assert f"{name} is left out of {days[1].name}: Weak." in result.notices
    assert f"Earth orientation is left out of {days[1].name}: Far." in result.notices
    for series in (result.series[name]["zwd_mm"], result.series[""]["xp_mas"]):
        assert series.epoch.max() <= result.parts[0].end
