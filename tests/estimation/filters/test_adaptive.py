import numpy as np
from scipy.sparse import csr_array

from estimation.filters.kalman.adaptive import adapted
from estimation.filters.kalman.smoother import smooth
from estimation.filters.problem import Problem
from estimation.filters.processes import RandomWalk


def observed(truth):
    """Four observations of a slow random walk at each epoch."""
    time = np.repeat(np.arange(len(truth), dtype=float), 4)
    value = np.repeat(truth, 4) + np.random.default_rng(0).normal(size=len(time)) * 0.1
    nothing, ones = csr_array((len(time), 0)), np.ones(len(time))
    walk = (RandomWalk(0.001, 1.0),)
    return Problem(
        time, value, ones / 100, ones > 0, walk, csr_array(ones[:, None]), nothing, np.zeros((0, 0)), nothing
    )


def test_the_filter_follows_a_sudden_change():
    truth = np.where(np.arange(100) < 50, 0.0, 2.0)
    plain, adaptive = (smooth(problem).state[:, 0] for problem in (observed(truth), adapted(observed(truth))))
    assert np.abs(adaptive - truth).max() < 0.2 < 0.5 < np.abs(plain - truth).max()


def test_a_fitting_model_is_left_nearly_alone():
    truth = np.cumsum(np.random.default_rng(1).normal(size=300)) * 0.001**0.5
    assert len(adapted(observed(truth)).jumps) <= 9
