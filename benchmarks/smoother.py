"""Our smoother beside filterpy's and statsmodels', on the first day of CONT14 with the sources fixed."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.common import best_seconds, real_data, show
from benchmarks.textbook import run_filterpy, run_statsmodels, state_space, statsmodels_smoother
from estimation import Settings, read_session
from estimation.filters.kalman import smooth
from estimation.filters.problem import Problem
from estimation.session.parameters.model import build_model
from estimation.session.solve import modelled, prepare

_CONSTANT = dict.fromkeys(["coordinates", "pole", "ut1", "nutation"], "constant")
_FIXED = dict.fromkeys(["sources", "baseline_clocks"], "fixed")
"""More constants would favour us further, but with baseline clocks statsmodels needs over 20 GB."""


def _operations(problem: Problem) -> float:
    """Floating-point operations in the smoother's matrix products."""
    n, c = len(problem.processes), len(problem.constraints) + 1
    m = np.diff(problem.used_rows_by_epoch()[1]).astype(float)
    forward = 4 * m * n * (n + c) + 2 * m**2 * (2 * n + c) + m * c**2
    backward = m * c**2 + 4 * m * n * c + 8 * m * n**2 + 2 * m**2 * (3 * n + c)
    return float((forward + backward).sum())


def run() -> dict[str, float]:
    session, square = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz"), np.ones((1500, 1500))
    settings = Settings.build("published", {"editing": "file", **_FIXED, **_CONSTANT})
    model = build_model(prepare(session, modelled(session, settings, None), settings))
    # The others need a priori sigmas that a covariance filter can bear.
    problem = replace(model.problem, constraints=np.diag(np.minimum(model.constant_sigma, 1.0) ** -2))
    textbook, zwd = state_space(problem), model.processes_of("zwd")
    theirs, states = statsmodels_smoother(textbook), []

    peak = 2 * len(square) ** 3 / best_seconds(partial(np.matmul, square, square.copy()))
    ours_s = best_seconds(partial(smooth, problem), 7)
    statsmodels_s = best_seconds(lambda: states.append(run_statsmodels(theirs)[0].copy()), 1)
    filterpy_s = best_seconds(partial(run_filterpy, textbook), 1)
    difference_m = smooth(problem).state[:, zwd] - states[0][:, zwd]
    return {
        "parameters": len(model.processes) + len(model.constants),
        "our smoother, s": ours_s,
        "statsmodels / ours": statsmodels_s / ours_s,
        "filterpy / ours": filterpy_s / ours_s,
        "matrix multiplication, GFLOP/s": peak / 1e9,
        "our share of that rate": _operations(problem) / ours_s / peak,
        "largest ZWD less statsmodels', mm": 1000 * np.abs(difference_m).max(),
    }


if __name__ == "__main__":
    show(run())
