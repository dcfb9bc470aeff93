from dataclasses import replace

import numpy as np
import pytest

from estimation import InputError
from estimation.filters.dynamics import Coupled
from estimation.filters.kalman import forward
from estimation.filters.kalman.diagnosis import diagnose
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.kalman.online import OnlineFilter
from estimation.filters.kalman.smoother import smooth
from estimation.filters.srif import smooth_square_root
from harness.problems import (
    PROCESSES,
    assert_same_estimate,
    coupled_problem,
    dense_solution,
    network_problem,
    random_problem,
)
from harness.textbook import run_statsmodels, state_space, statsmodels_smoother


def general(problem):
    """The same problem for the general kernel: dense steps, an epoch at a time, and no rows joined."""
    dynamics = problem.dynamics()
    transition, noise = zip(*map(dynamics.matrices, range(len(problem.epochs))), strict=True)
    return replace(problem, processes=(), coupled=Coupled(transition, noise), ends=None)


def assert_same_tests(found, expected):
    for name in ("rows", "shared", "steps"):
        for part in ("score", "information"):
            np.testing.assert_allclose(
                *(getattr(getattr(each, name), part) for each in (found, expected)), atol=1e-8, err_msg=name
            )
    np.testing.assert_allclose(found.residual, expected.residual, atol=1e-8)
    assert found.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-7)


@pytest.mark.parametrize("estimator", [smooth, smooth_square_root])
@pytest.mark.parametrize("seed", range(2))
def test_coupled_states_equal_statsmodels(estimator, seed):
    problem = coupled_problem(seed)
    found, (state, sigma) = estimator(problem), run_statsmodels(statsmodels_smoother(state_space(problem)))
    np.testing.assert_allclose(found.state, state[:, :4], atol=1e-8)
    np.testing.assert_allclose(found.state_sigma, sigma[:, :4], atol=1e-8)
    np.testing.assert_allclose(found.constant, state[0, 4:], atol=1e-8)


@pytest.mark.parametrize(
    ("field", "epoch", "cause"), [("noise", 0, "full rank"), ("transition", 4, "invertible")]
)
def test_the_square_root_filter_names_the_matrix_that_it_cannot_invert(field, epoch, cause):
    problem = coupled_problem(1)
    getattr(problem.coupled, field)[epoch] = np.diag([1.0, 1, 1, 0])
    with pytest.raises(InputError, match=cause):
        smooth_square_root(problem)


@pytest.mark.parametrize("block_rows", [1, 9, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_blocks_of_joined_rows_equal_the_general_kernel(monkeypatch, seed, block_rows):
    monkeypatch.setattr(forward, "_BLOCK_ROWS", block_rows)
    monkeypatch.setattr(forward, "_STRETCH_ROWS", 40)
    problem = network_problem(seed)
    assert len(ForwardPass(problem).reduction.epoch) < 0.8 * problem.used.sum()
    assert_same_estimate(smooth(problem), dense_solution(problem))
    assert_same_estimate(smooth(problem), smooth(general(problem)))
    assert_same_tests(diagnose(problem), diagnose(general(problem)))


def test_rows_that_are_not_the_differences_they_claim_to_be_change_nothing():
    problem = network_problem(4)
    bent = problem.state_design.copy()
    bent.data[::40] *= 1 + 1e-5
    problem = replace(problem, state_design=bent, ends=problem.ends[:-20])
    assert_same_estimate(smooth(problem), dense_solution(problem))
    assert_same_tests(diagnose(problem), diagnose(general(problem)))


def test_the_likelihood_is_that_of_the_dense_covariance():
    problem = network_problem(5)
    assert diagnose(problem).log_likelihood == pytest.approx(dense_solution(problem).log_likelihood)


@pytest.mark.parametrize("problem", [coupled_problem(2), general(random_problem(2, PROCESSES["markov"]))])
def test_online_steps_end_where_the_smoother_does(problem):
    problem = replace(problem, constant_design=problem.constant_design[:, :0], constraints=np.zeros((0, 0)))
    online, chi_square = OnlineFilter.starting(problem.coupled.noise[0]), 0.0
    for epoch in range(len(problem.epochs)):
        if epoch:
            online.propagate(*problem.coupled.matrices(epoch))
        rows = problem.used & (problem.epoch_index == epoch)
        design, shared = problem.state_design.toarray()[rows], problem.shared_design.toarray()[rows]
        chi_square += online.innovations(
            design, problem.value[rows], problem.variance[rows], shared
        ).chi_square
        online.update(design, problem.value[rows], problem.variance[rows], shared)
    smoothed = smooth(problem)
    np.testing.assert_allclose(online.mean, smoothed.state[-1])
    np.testing.assert_allclose(online.covariance.diagonal(), smoothed.state_sigma[-1] ** 2)
    assert chi_square == pytest.approx(smoothed.chi_square)
