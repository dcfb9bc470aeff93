from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation import InputError, Settings
from estimation.campaign.global_solution import GlobalSolution, solve_global
from estimation.campaign.options import GlobalOptions
from estimation.campaign.stack import Stack
from estimation.codec import from_bytes, to_bytes
from estimation.epochs import days_since
from estimation.findings import Finding
from estimation.session.parameters.group import Label
from estimation.session.parameters.model import build_model
from estimation.session.solve import modelled, prepare, solve
from harness.problems import noise_covariance, process_covariance
from harness.simulated import small_campaign

SCENARIO = {"sessions": 4, "interval_days": 200, "velocity_mm_per_year": 20, "scan_interval_s": 900}
SETTINGS = Settings(estimator="srif", editing="file", noise_tuning="off")


@cache
def solutions(**scenario):
    return [solve(each.session, SETTINGS) for each in small_campaign(**SCENARIO | scenario)]


def global_solution(sessions, **options):
    stack = Stack(GlobalOptions.build("default", options))
    for solution in sessions:
        stack.add(solution)
    return solve_global(stack, sessions)


def dense_batch(sessions, result):
    """One least-squares solution of all observations, weighted by the full covariance of their processes."""
    column, blocks, prior = {}, [], {}
    for number, session in enumerate(sessions):
        analysis = prepare(session, modelled(session, SETTINGS, None), SETTINGS)
        model, years = build_model(analysis), days_since(result.epoch, analysis.delays.apriori.epoch) / 365.25
        problem, rows = model.problem, model.problem.used
        covariance, at = noise_covariance(problem), problem.epoch_index[rows]
        for process, partial in zip(problem.processes, problem.state_design.toarray()[rows].T, strict=True):
            covariance += process_covariance(process, problem.epochs)[np.ix_(at, at)] * np.outer(
                partial, partial
            )
        design = {}
        partials = problem.constant_design.toarray()[rows].T
        for label, partial, sigma in zip(model.constants, partials, model.constant_sigma, strict=True):
            key = label if label.kind in ("x", "y", "z", "ra", "dec") else (number, label)
            design[key], prior[key] = partial, 1000.0 if label.kind in ("ra", "dec") else sigma
            if label.kind in ("x", "y", "z"):
                velocity = Label(f"v{label.kind}", label.owner)
                design[velocity], prior[velocity] = partial * years, 0.1
        places = [column.setdefault(key, len(column)) for key in design]
        white = np.linalg.solve(
            np.linalg.cholesky(covariance), np.column_stack([*design.values(), problem.value[rows]])
        )
        blocks.append((places, white))

    rows = [np.diag([1 / prior[key] for key in column])]
    position = np.array([station.apriori_position_m for station in result.stations]) / 6.4e6
    rigid = [np.tile(axis, len(position)) for axis in np.eye(3)] + [
        np.cross(a, position).ravel() for a in np.eye(3)
    ]
    datum = [source for source in result.sources if source.in_datum]
    ra, dec = np.radians([source.position_deg for source in datum]).T
    sin_cos = np.sin(dec) * np.cos(dec)
    sky = [
        (-sin_cos * np.cos(ra), np.sin(ra)),
        (-sin_cos * np.sin(ra), -np.cos(ra)),
        (np.cos(dec) ** 2, 0 * ra),
    ]
    for kinds, owners, conditions in [
        (("x", "y", "z"), result.stations, rigid),
        (("vx", "vy", "vz"), result.stations, rigid),
        (("ra", "dec"), datum, [np.column_stack(pair).ravel() for pair in sky]),
    ]:
        rows.append(np.zeros((len(conditions), len(column))))
        rows[-1][:, [column[kind, owner.name] for owner in owners for kind in kinds]] = 1e6 * np.array(
            conditions
        )
    values = [np.zeros(sum(map(len, rows)))]
    for places, white in blocks:
        rows.append(np.zeros((len(white), len(column))))
        rows[-1][:, places] = white[:, :-1]
        values.append(white[:, -1])
    inverse = np.linalg.pinv(np.vstack(rows), rtol=0)
    estimate = inverse @ np.concatenate(values)
    return {key: (estimate[i], np.linalg.norm(inverse[i])) for key, i in column.items()}


def test_equals_a_dense_batch_solution():
    result = global_solution(solutions())
    assert all(station.in_datum for station in result.stations)
    dense = dense_batch([each.session for each in small_campaign(**SCENARIO)], result)
    for station in result.stations:
        shift_m, sigma_m = np.array([dense[axis, station.name] for axis in "xyz"]).T
        np.testing.assert_allclose(station.position_m - station.apriori_position_m, shift_m, atol=1e-6)
        np.testing.assert_allclose(np.sqrt(station.position_covariance_m2.diagonal()), sigma_m, rtol=1e-3)
        velocity = [dense[f"v{axis}", station.name][0] for axis in "xyz"]
        np.testing.assert_allclose(station.velocity_m_per_year, velocity, atol=1e-6)
    for source in result.sources:
        assert (source.shift_mas[1], source.sigma_mas[1]) == pytest.approx(
            dense["dec", source.name], abs=1e-4
        )
    for number, fit in enumerate(result.sessions):
        assert (fit.eop_correction[0], fit.eop_sigma[0]) == pytest.approx(dense[number, ("xp", "")], abs=1e-4)


def test_finds_the_true_baselines_of_moving_stations():
    result, truth = global_solution(solutions(), source_sigma_mas=0.05), small_campaign(**SCENARIO)[-1].truth
    years = days_since(result.epoch, truth.epoch) / 365.25
    found = {s.name: s.position_m + years * s.velocity_m_per_year for s in result.stations}
    both = np.array([(position_m, truth.stations[name].position_m) for name, position_m in found.items()])
    errors_m = np.diff(np.linalg.norm(both[:, None] - both, axis=-1))
    assert np.sqrt(np.mean(errors_m**2)) < 0.012


def test_a_break_takes_up_an_earthquake():
    sessions = solutions(earthquake_mm=600)
    shaken, day = sessions[0].stations[-1].name, str(sessions[2].start)[:10]
    linear, broken = global_solution(sessions), global_solution(sessions, breaks=f"{shaken.lower()}:{day}")
    assert f"{shaken} from {day}" in [station.name for station in broken.stations]
    assert max(fit.misfit for fit in broken.sessions) < 1.6 < max(fit.misfit for fit in linear.sessions)

    by_session = global_solution(sessions, session_stations=shaken)
    assert shaken not in [station.name for station in by_session.stations]
    assert max(fit.misfit for fit in by_session.sessions) < 1.6


def test_goes_on_from_a_stored_stack_which_does_not_grow():
    stack = Stack()
    for solution in solutions()[:0:-1]:
        stack.add(solution)
    resumed = from_bytes(Stack, to_bytes(stack))
    resumed.add(solutions()[0])
    assert resumed.information.rows.shape == stack.information.rows.shape
    found = from_bytes(GlobalSolution, to_bytes(solve_global(resumed, solutions())))
    for station, other in zip(found.stations, global_solution(solutions()).stations, strict=True):
        np.testing.assert_allclose(station.position_m, other.position_m, rtol=0, atol=1e-6)


def test_a_poor_session_is_left_out_and_named():
    poor = replace(solutions()[0], poor_because=("Too few observations.",))
    result = global_solution([poor, *solutions()[1:]])
    assert result.left_out == ((poor.session, "Too few observations."),)
    assert {station.n_sessions for station in result.stations} == {3}
    with pytest.raises(InputError, match="needs a sound session"):
        global_solution([poor])


def test_a_station_with_one_session_is_named():
    assert global_solution(solutions()).notices == ()
    (notice,) = global_solution(solutions()[:1]).notices
    assert "no velocity for" in notice
    assert all(station.name in notice for station in solutions()[0].stations)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"datum_stations": "NOWHERE"}, "NOWHERE"), ({"breaks": "KOKEE 2011"}, "STATION:2011-03-11")],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        global_solution(solutions(), **options)


def test_apriori_positions_from_different_catalogues_give_no_velocity():
    sessions = [day.session for day in small_campaign(sessions=3, interval_days=1)]
    first, *others = sessions[2].stations
    moved = replace(sessions[2], stations=(replace(first, position_m=first.position_m + 0.5), *others))
    datum = ",".join(station.name for station in others)
    settings = SETTINGS.model_copy(update={"estimator": "kf"})
    found, expected = (
        global_solution([solve(session, settings) for session in (*sessions[:2], last)], datum_stations=datum)
        for last in (moved, sessions[2])
    )
    for station, other in zip(found.stations, expected.stations, strict=True):
        np.testing.assert_allclose(station.position_m, other.position_m, rtol=0, atol=2e-4)


def test_what_a_session_calls_unreliable_is_left_out_and_named():
    first, *others = solutions()
    name = first.stations[0].name
    spoilt = replace(first, findings=(Finding("error", name, "Weak."), Finding("error", "eop", "Far.")))
    result = global_solution([spoilt, *others])
    assert {station.name: station.n_sessions for station in result.stations}[name] == len(others)
    assert np.isnan(result.sessions[0].eop).all()
    assert f"{name} is left out of {first.session}: Weak." in result.notices
