"""Our smoother beside filterpy's and statsmodels', on the first day of CONT14 with the sources fixed.

Each gives the smoothed states and their variances. They run in turn, and each one's best time counts.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.common import best_seconds, show
from estimation import Settings, read_session
from estimation.filters.kalman.smoother import smooth
from estimation.filters.problem import Problem
from estimation.session.parameters.model import build_model
from estimation.session.solve import modelled, prepare
from harness.data import real_data
from harness.textbook import StateSpace, run_filterpy, run_statsmodels, state_space, statsmodels_smoother

_CONSTANT = dict.fromkeys(["coordinates", "pole", "ut1", "nutation"], "constant")
_CASES = {"with baseline clocks": {}, "without them": {"baseline_clocks": "fixed"}}
_ROUNDS = 3
_STATSMODELS_EPOCHS = 200
"""On the whole day it needs over 20 GB, so it is timed on a part and scaled up."""


def run() -> dict[str, float]:
    square = np.ones((1500, 1500))
    peak = 2 * len(square) ** 3 / best_seconds(partial(np.matmul, square, square.copy()), 9)
    figures = {"matrix multiplication, GFLOP/s": peak / 1e9}
    for case, overrides in _CASES.items():
        figures |= {f"{case}: {name}": value for name, value in _compared(_problem(overrides), peak).items()}
    return figures


def _problem(overrides: dict[str, str]) -> Problem:
    session = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz")
    settings = Settings.build("published", {"editing": "file", "sources": "fixed", **_CONSTANT, **overrides})
    model = build_model(prepare(session, modelled(session, settings, None), settings))
    # The others need a priori sigmas that a covariance filter can bear.
    return replace(model.problem, constraints=np.diag(np.minimum(model.constant_sigma, 1.0) ** -2))


def _compared(problem: Problem, peak: float) -> dict[str, float]:
    whole = state_space(problem)
    part = statsmodels_smoother(StateSpace(*(each[:_STATSMODELS_EPOCHS] for each in vars(whole).values())))
    rounds = [
        (
            best_seconds(partial(smooth, problem), 5),
            best_seconds(partial(run_filterpy, whole), 1),
            best_seconds(partial(run_statsmodels, part), 1) * len(problem.epochs) / _STATSMODELS_EPOCHS,
        )
        for _ in range(_ROUNDS)
    ]
    ours_s, filterpy_s, statsmodels_s = np.min(rounds, axis=0).tolist()
    return {
        "parameters": len(problem.processes) + len(problem.constraints),
        "our smoother, s": ours_s,
        "filterpy / ours": filterpy_s / ours_s,
        "statsmodels / ours": statsmodels_s / ours_s,
        "our share of the multiplication rate": _operations(problem) / ours_s / peak,
    }


def _operations(problem: Problem) -> float:
    """Floating-point operations in the smoother's matrix products."""
    n, c = len(problem.processes), len(problem.constraints) + 1
    m = np.diff(problem.used_rows_by_epoch()[1]).astype(float)
    forward = 4 * m * n * (n + c) + 2 * m**2 * (2 * n + c) + m * c**2
    backward = m * c**2 + 4 * m * n * c + 8 * m * n**2 + 6 * m**2 * n
    return float((forward + backward).sum())


if __name__ == "__main__":
    show(run())
