"""The adaptive factor α of Yang and Gao (2006); Soja (2016), section 3.2.3.2.

Where an epoch's innovations v are too large, the predicted covariance is divided by the α that makes their
theoretical covariance match: α = trace(H P Hᵀ) / (vᵀv − trace R). Two limits keep that stable with the few
observations of a scan. It takes a significant excess, and only the directions that the epoch observes are
loosened, since the variance of the others would grow without bound.
"""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from estimation.arrays import Floats
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.kalman.online import OnlineFilter
from estimation.filters.problem import Problem

_SIGNIFICANCE = 0.01
_SMALLEST_FACTOR = 0.01


def adapted(problem: Problem) -> Problem:
    """The same problem with the loosening as jumps, so that any smoother can solve it."""
    plain = ForwardPass(problem, keep=False)
    constant, _ = plain.normal.solve(problem.constraints)
    dynamics, (rows, bounds) = plain.dynamics, problem.used_rows_by_epoch()
    value, size = (problem.value - problem.constant_design @ constant)[rows], dynamics.size
    designs = np.pad(problem.state_design[rows].toarray(), ((0, 0), (0, size - problem.n_states)))
    shared, variance = problem.shared_design[rows].toarray(), problem.variance[rows]
    online, jumps = OnlineFilter.starting(np.zeros((size, size))), {}
    for epoch in range(len(problem.epochs)):
        online.predict(dynamics, epoch)
        part = slice(bounds[epoch], bounds[epoch + 1])
        if part.start == part.stop:
            continue
        design, noise = designs[part], np.diag(variance[part]) + shared[part] @ shared[part].T
        jump = _loosening(online.covariance, design, noise, value[part] - design @ online.mean)
        if epoch and jump is not None:
            jumps[epoch] = jump
            online.covariance[:] += jump @ jump.T
        online.update(design, value[part], variance[part], shared[part])
    return replace(problem, jumps=jumps)


def _loosening(covariance: Floats, design: Floats, noise: Floats, innovation: Floats) -> Floats | None:
    predicted = design @ covariance @ design.T
    excess = innovation @ innovation - noise.trace()
    chi_square = innovation @ np.linalg.solve(predicted + noise, innovation)
    if chi_square < chdtri(len(innovation), _SIGNIFICANCE) or not 0 < predicted.trace() < excess:
        return None
    factor = max(predicted.trace() / excess, _SMALLEST_FACTOR)
    variances, directions = np.linalg.eigh(predicted)
    seen = variances > 1e-9 * variances[-1]
    return np.asarray(
        covariance @ design.T @ directions[:, seen] * np.sqrt((1 / factor - 1) / variances[seen])
    )
