from dataclasses import replace

import numpy as np
import pytest

from estimation.filters.kalman.diagnosis import diagnose
from harness.problems import PROCESSES, dense_solution, random_problem


def test_scores_and_information_are_those_of_the_dense_precision():
    problem = random_problem(4, PROCESSES["mixed"])
    diagnosis, dense, used = diagnose(problem), dense_solution(problem), problem.used
    epoch, walk = 11, 2
    blunder = np.arange(len(used)) == np.flatnonzero(used)[9]
    shared = problem.shared_design.toarray()[:, 1] * (problem.epoch_index == epoch)
    step = problem.state_design.toarray()[:, walk] * (problem.epoch_index >= epoch)
    for scores, place, effect in [
        (diagnosis.rows, blunder, blunder),
        (diagnosis.shared, (epoch, 1), shared),
        (diagnosis.steps, (epoch, walk), step),
    ]:
        assert scores.score[place] == pytest.approx(effect[used] @ dense.precision @ problem.value[used])
        assert scores.information[place] == pytest.approx(effect[used] @ dense.precision @ effect[used])


@pytest.mark.parametrize(("kind", "jumps"), [("mixed", {}), ("walk", {7: np.array([[2.0], [1.0]])})])
def test_residuals_are_the_smoothers(kind, jumps):
    problem = replace(random_problem(5, PROCESSES[kind]), jumps=jumps)
    np.testing.assert_allclose(diagnose(problem).residual, dense_solution(problem).residual, atol=1e-8)


def test_with_ample_rows_only_the_information_is_approximate():
    problem = random_problem(6, PROCESSES["walk"], n_constants=1, n_epochs=80)
    diagnosis, dense = diagnose(problem), dense_solution(problem)
    np.testing.assert_allclose(diagnosis.residual, dense.residual, atol=1e-8)
    np.testing.assert_allclose(diagnosis.constant, dense.constant)
    excess = diagnosis.rows.information[problem.used] / dense.precision.diagonal() - 1
    assert 0 < excess.mean() < 0.01
