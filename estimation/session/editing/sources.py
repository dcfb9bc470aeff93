"""Sources whose catalogue position the observations contradict."""

import numpy as np

from estimation.arrays import Floats
from estimation.session.analysis import Analysis
from estimation.session.editing.constants import Constants
from estimation.session.editing.trial import Trial
from estimation.session.parameters.geometry import estimated_sources
from estimation.session.parameters.kinds import Kind

_MISPLACED_SIGMAS = 6.0
"""A source is freed above this. Structure alone moves many by 3 or 4 sigma."""
_STILL_MISPLACED_SIGMAS = 4.0
"""It is held again below this: lower, so that none comes and goes."""
_FAR_OFF_SIGMAS = 10.0
"""With the file's editing, a source is freed only above this: the noise is not yet tuned."""
_SMEARING_RATIO = 4.0
"""A source that tests this many times below the worst may only feel that one's error, and waits."""


def source_tests(trial: Trial) -> Floats:
    """By source, the offset from the catalogue in standard errors, whether the trial held or freed it."""
    return _tests(
        Constants(trial.analysis, trial.model, trial.diagnosis.constant, trial.diagnosis.covariance)
    )


def any_far_off(constants: Constants) -> bool:
    """Whether a source that is still held tests so high that it is worth a trial."""
    return bool(
        np.delete(_tests(constants), list(constants.analysis.misplaced_sources)).max() > _FAR_OFF_SIGMAS
    )


def _tests(constants: Constants) -> Floats:
    analysis, model = constants.analysis, constants.model
    tests, members = np.zeros(len(analysis.session.sources)), estimated_sources(analysis)
    if not len(members):
        return tests
    both = np.column_stack([model.constants_of(Kind.RA), model.constants_of(Kind.DEC)])
    offset, covariance = constants.value[both], constants.covariance[both[:, :, None], both[:, None]]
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


def plainly_misplaced(trial: Trial) -> frozenset[int]:
    """The worst of the newly misplaced, in a trial with untuned noise and the outliers still in."""
    offsets = newly_misplaced(trial, source_tests(trial))
    limit = max(_FAR_OFF_SIGMAS * np.median(trial.scale), max(offsets.values(), default=0) / _SMEARING_RATIO)
    return frozenset(source for source, test in offsets.items() if test > limit)


def with_decisions(analysis: Analysis) -> Analysis:
    text = "The observations contradict its a priori position, so it is estimated freely, outside the datum."
    for source in sorted(analysis.misplaced_sources):
        analysis = analysis.deciding(analysis.session.sources[source].name, text, "source_freed")
    return analysis


def still_misplaced(trial: Trial, tests: Floats) -> frozenset[int]:
    return frozenset(
        source for source in trial.analysis.misplaced_sources if tests[source] > _STILL_MISPLACED_SIGMAS
    )
