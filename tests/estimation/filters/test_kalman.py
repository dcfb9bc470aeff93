from dataclasses import replace

import numpy as np
import pytest

from estimation import InputError
from estimation.filters.kalman import forward
from estimation.filters.kalman.smoother import smooth
from harness.problems import PROCESSES, assert_same_estimate, dense_solution, random_problem
from harness.textbook import run_statsmodels, state_space, statsmodels_smoother


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", PROCESSES)
def test_equals_a_dense_batch_solution(kind, seed):
    problem = random_problem(seed, PROCESSES[kind], n_shared=seed)
    assert_same_estimate(smooth(problem), dense_solution(problem))


@pytest.mark.parametrize("kind", PROCESSES)
def test_equals_statsmodels(kind):
    problem = random_problem(7, PROCESSES[kind])
    smoothed = smooth(problem)
    state, sigma = run_statsmodels(statsmodels_smoother(state_space(problem)))
    levels = slice(len(problem.processes))
    np.testing.assert_allclose(smoothed.state, state[:, levels], atol=1e-8)
    np.testing.assert_allclose(smoothed.state_sigma, sigma[:, levels], atol=1e-8)
    np.testing.assert_allclose(smoothed.constant, state[0, -3:], atol=1e-8)


@pytest.mark.parametrize(("processes", "n_constants"), [((), 3), (PROCESSES["walk"], 0)])
def test_needs_neither_processes_nor_constants(processes, n_constants):
    problem = random_problem(1, processes, n_constants)
    assert_same_estimate(smooth(problem), dense_solution(problem))


def test_jumps_add_process_noise():
    jumps = {4: np.array([[3.0], [0.0]]), 5: np.array([[1.0, 2.0], [-2.0, 0.5]])}
    problem = replace(random_problem(2, PROCESSES["walk"]), jumps=jumps)
    assert_same_estimate(smooth(problem), dense_solution(problem))


def test_filtering_stretches_again_changes_nothing(monkeypatch):
    problem = random_problem(3, PROCESSES["mixed"])
    monkeypatch.setattr(forward, "_STRETCH_ROWS", 7)
    monkeypatch.setattr(forward, "KEPT_BYTES", 3000)
    assert_same_estimate(smooth(problem), dense_solution(problem))


def test_an_undetermined_constant_is_refused():
    problem = random_problem(6, PROCESSES["walk"])
    blind = problem.constant_design.multiply([1.0, 0.0, 1.0]).tocsr()
    with pytest.raises(InputError, match="singular"):
        smooth(replace(problem, constant_design=blind, constraints=np.zeros((3, 3))))
