from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from estimation import InputError, Settings, read_session
from estimation.filters import srif
from estimation.filters.kalman.smoother import smooth
from estimation.filters.problem import Problem
from estimation.filters.processes import RandomWalk
from estimation.filters.srif import smooth_square_root
from estimation.session.solve import solve
from harness.problems import PROCESSES, assert_same_estimate, dense_solution, random_problem


def seldom_observed(problem):
    """Each process is missing from most epochs."""
    seen = np.random.default_rng(0).random((len(problem.epochs), len(problem.processes))) < 0.3
    return replace(
        problem, state_design=csr_array(problem.state_design.toarray() * seen[problem.epoch_index])
    )


@pytest.mark.parametrize("thinned", [False, True])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", PROCESSES)
def test_equals_a_dense_batch_solution(kind, seed, thinned):
    problem = random_problem(seed, PROCESSES[kind], n_shared=seed)
    problem = seldom_observed(problem) if thinned else problem
    assert_same_estimate(smooth_square_root(problem), dense_solution(problem))


def test_gives_the_normal_equations_of_the_kalman_filter():
    problem = random_problem(8, PROCESSES["mixed"])
    found, expected = smooth_square_root(problem), smooth(problem)
    np.testing.assert_allclose(found.normal.matrix, expected.normal.matrix, atol=1e-9)
    np.testing.assert_allclose(found.normal.vector, expected.normal.vector, atol=1e-9)
    assert found.chi_square == pytest.approx(expected.chi_square)


@pytest.mark.parametrize(("processes", "n_constants"), [((), 3), (PROCESSES["walk"], 0)])
def test_needs_neither_processes_nor_constants(processes, n_constants):
    problem = random_problem(1, processes, n_constants)
    assert_same_estimate(smooth_square_root(problem), dense_solution(problem))


def test_jumps_add_process_noise():
    jumps = {4: np.array([[3.0], [0.0]]), 5: np.array([[1.0, 2.0, 0.3], [-2.0, 0.5, 1.0]])}
    problem = seldom_observed(replace(random_problem(2, PROCESSES["walk"]), jumps=jumps))
    assert_same_estimate(smooth_square_root(problem), dense_solution(problem))


def test_small_updates_and_checkpoints_change_nothing(monkeypatch):
    problem = seldom_observed(random_problem(3, PROCESSES["mixed"]))
    for name, value in {"_WAITING_ROWS": 2, "_STRETCH_EPOCHS": 4, "KEPT_BYTES": 5000}.items():
        monkeypatch.setattr(srif, name, value)
    assert_same_estimate(smooth_square_root(problem), dense_solution(problem))


def test_an_undetermined_constant_is_refused():
    problem = random_problem(6, PROCESSES["walk"])
    blind = problem.constant_design.multiply([1.0, 0.0, 1.0]).tocsr()
    with pytest.raises(InputError, match="singular"):
        smooth_square_root(replace(problem, constant_design=blind, constraints=np.zeros((3, 3))))


def ill_conditioned(initial_sigma):
    """Two walks of which nearly nothing is known at first, seen precisely in nearly the same combination."""
    random, n = np.random.default_rng(0), 8
    design = np.column_stack([np.ones(n), 1 + 1e-3 * random.normal(size=n)])
    return Problem(
        time=np.arange(n, dtype=float),
        value=design @ [1.0, 2.0] + 1e-6 * random.normal(size=n),
        variance=np.full(n, 1e-12),
        used=np.ones(n, dtype=bool),
        processes=(RandomWalk(1e-12, initial_sigma),) * 2,
        state_design=csr_array(design),
        constant_design=csr_array((n, 0)),
        constraints=np.zeros((0, 0)),
        shared_design=csr_array((n, 0)),
    )


def exact_solution(problem):
    """States and sigmas from the batch normal equations, in rational arithmetic."""
    exact, walk = np.vectorize(Fraction, otypes=[object]), problem.processes[0]
    n, size = len(problem.time), 2 * len(problem.time)
    observed = np.einsum("rp,re->rep", problem.state_design.toarray(), np.eye(n)).reshape(n, size)
    design = exact(np.vstack([observed, np.eye(size) - np.eye(size, k=-2)]))
    weight = 1 / exact([*problem.variance, *[walk.initial_sigma**2] * 2, *[walk.psd] * (size - 2)])
    weighted = design.T * weight
    table = np.column_stack([weighted @ design, exact(np.eye(size)), weighted[:, :n] @ exact(problem.value)])
    for pivot in range(size):
        row = table[pivot] / table[pivot, pivot]
        table -= np.outer(table[:, pivot], row)
        table[pivot] = row
    table = table.astype(float)
    return table[:, -1].reshape(n, 2), np.sqrt(table[:, size:].diagonal()).reshape(n, 2)


def kalman_error(problem, state, sigma):
    try:
        return np.abs((smooth(problem).state - state) / sigma).max()
    except InputError:
        return np.inf


@pytest.mark.parametrize(("initial_sigma", "kalman_fails"), [(1e-3, False), (1e4, True), (1e8, True)])
def test_stays_accurate_where_a_covariance_filter_fails(initial_sigma, kalman_fails):
    problem = ill_conditioned(initial_sigma)
    state, sigma = exact_solution(problem)
    estimate = smooth_square_root(problem)
    assert np.abs((estimate.state - state) / sigma).max() < 1e-6
    np.testing.assert_allclose(estimate.state_sigma, sigma, rtol=1e-6)
    assert (kalman_error(problem, state, sigma) > 1) == kalman_fails


@pytest.mark.parametrize("preset", ["default", "published"])
def test_equals_the_kalman_filter_on_a_cont14_day(real_data, preset):
    session = read_session(next((real_data / "vgosdb").glob("14MAY06XA*")))
    plain = {"editing": "file", "noise_tuning": "off"}
    found, expected = (
        solve(session, Settings.build(preset, plain | {"estimator": e})) for e in ("srif", "kf")
    )
    assert found.estimator == "srif"
    for station, other in zip(found.stations, expected.stations, strict=True):
        np.testing.assert_allclose(station.position_m, other.position_m, rtol=0, atol=1e-5)
        np.testing.assert_allclose(station.series["zwd_mm"].value, other.series["zwd_mm"].value, atol=0.01)
        np.testing.assert_allclose(station.series["zwd_mm"].sigma, other.series["zwd_mm"].sigma, atol=0.01)
