from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from estimation.filters.kalman.smoother import smooth
from estimation.filters.least_squares import PiecewiseLinear, adjust
from estimation.filters.processes import RandomWalk
from harness.problems import PROCESSES, assert_same_estimate, noise_covariance, random_problem


@pytest.mark.parametrize("n_shared", [0, 2])
def test_equals_dense_least_squares(n_shared):
    problem = random_problem(0, PROCESSES["walk"], n_shared=n_shared)
    functions = [PiecewiseLinear(2.0, 0.5, 3.0), PiecewiseLinear(5.0, 1.0, 0.7)]
    hats, constraints = [], []
    for function in functions:
        nodes = np.arange(0, problem.epochs[-1] + function.interval, function.interval)
        unit = np.eye(len(nodes))
        hats.append(np.column_stack([np.interp(problem.epochs, nodes, row) for row in unit]))
        relative = np.diff(unit, axis=0) / function.relative_sigma
        constraints.append(relative.T @ relative + unit / len(nodes) / function.absolute_sigma**2)
    partials = problem.state_design.toarray()
    columns = [hat[problem.epoch_index] * partials[:, [i]] for i, hat in enumerate(hats)]
    design = np.hstack([*columns, problem.constant_design.toarray()])[problem.used]
    weighted = design.T @ np.linalg.inv(noise_covariance(problem))
    covariance = np.linalg.inv(weighted @ design + block_diag(*constraints, problem.constraints))
    solution = covariance @ weighted @ problem.value[problem.used]
    evaluate = block_diag(*hats, np.zeros((0, 3)))

    found = adjust(problem, functions)
    np.testing.assert_allclose(found.state.T.ravel(), evaluate @ solution, atol=1e-9)
    np.testing.assert_allclose(found.state_sigma.T.ravel() ** 2, np.diag(evaluate @ covariance @ evaluate.T))
    np.testing.assert_allclose(found.constant, solution[-3:])
    np.testing.assert_allclose(found.covariance, covariance[-3:, -3:])


def test_with_a_node_at_every_epoch_it_is_the_kalman_smoother():
    problem = random_problem(1, (RandomWalk(0.25, 300.0),))
    problem = replace(problem, time=problem.epoch_index.astype(float))
    assert_same_estimate(adjust(problem, [PiecewiseLinear(1.0, 0.5, 300.0)]), smooth(problem), 1e-4)


def test_needs_no_functions():
    problem = random_problem(2, ())
    assert_same_estimate(adjust(problem, []), smooth(problem))
