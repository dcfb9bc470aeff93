"""Sources whose catalogue position the observations contradict."""

import numpy as np

from estimation.arrays import Floats
from estimation.session.editing.trial import Trial
from estimation.session.parameters.geometry import estimated_sources
from estimation.session.parameters.kinds import Kind

_MISPLACED_SIGMAS = 6.0
"""A source is freed above this. Structure alone moves many by 3 or 4 sigma."""
_STILL_MISPLACED_SIGMAS = 4.0
"""It is held again below this: lower, so that none comes and goes."""


def source_tests(trial: Trial) -> Floats:
    """By source, the offset from the catalogue in standard errors, whether the trial held or freed it."""
    analysis, model = trial.analysis, trial.model
    tests, members = np.zeros(len(analysis.session.sources)), estimated_sources(analysis)
    if not len(members):
        return tests
    both = np.column_stack([model.constants_of(Kind.RA), model.constants_of(Kind.DEC)])
    offset, covariance = (
        trial.diagnosis.constant[both],
        trial.diagnosis.covariance[both[:, :, None], both[:, None]],
    )
    prior = np.eye(2) * model.constant_sigma[both][:, None] ** 2
    freed = np.isin(members, list(analysis.misplaced_sources))[:, None, None]
    catalogue = np.eye(2) * analysis.settings.source_sigma_mas**2
    spread = np.where(freed, covariance + catalogue, prior * (1 + 1e-9) - covariance)
    tests[members] = np.sqrt(np.abs(np.vecdot(offset, np.linalg.solve(spread, offset[..., None])[..., 0])))
    return tests * analysis.delays.apriori.source_trusted


def newly_misplaced(trial: Trial, tests: Floats) -> dict[int, float]:
    """Those that a wrong position explains better than any single outlier does."""
    source = trial.analysis.session.observations.source
    return {
        int(candidate): float(tests[candidate])
        for candidate in np.flatnonzero(tests > _MISPLACED_SIGMAS)
        if candidate not in trial.analysis.misplaced_sources
        and tests[candidate] > 1.1 * trial.outlier_test[source == candidate].max()
    }


def still_misplaced(trial: Trial, tests: Floats) -> frozenset[int]:
    return frozenset(
        source for source in trial.analysis.misplaced_sources if tests[source] > _STILL_MISPLACED_SIGMAS
    )
