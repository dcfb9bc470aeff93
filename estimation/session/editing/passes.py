"""The editing's loop: solve, act on the strongest faults, and solve again until nothing is left to do.

A gross fault disturbs every test, so each pass acts only on faults within reach of the strongest, and a later
pass can take any action back. The editing has a model and a tuned noise of its own, so that the observations
which it selects depend neither on the estimator nor on the noise settings.
"""

from dataclasses import replace

import numpy as np

from estimation.session.analysis import Analysis
from estimation.session.editing import ambiguities, breaks, sources
from estimation.session.editing.conclusion import conclude, without_unconnected_stations
from estimation.session.editing.noisy_stations import without_noisy_station
from estimation.session.editing.outliers import Downweights
from estimation.session.editing.trial import Trial
from estimation.session.network import fit_to_network
from estimation.session.noise import Noise
from estimation.session.screening import restored_rows
from estimation.session.settings import Settings
from estimation.session.tuning import SETTLED, light_settings, retuned

_MOST_PASSES = 25
"""A healthy session takes about five, and one with a dozen breaks twenty."""
_MOST_FRESH_STARTS = 3
"""Each leaves out one noisy station or baseline. A session with more is beyond saving."""
_LAST_READMITTING_PASS = 14
"""After this pass nothing is undone, which ends any cycle."""
_SMEARING_RATIO = 4.0
"""A step or an offset that tests this many times below the strongest fault may be its effect, and waits."""
_GROSS_SIGMAS = 25.0
"""While a fault tests above this, the noise is not tuned: it would grow to hide the fault."""
_SETTLED_SHARE = 0.002
"""The passes end when fewer observations than this change sides, which no longer moves the solution."""
_SHARED_SETTINGS = ("outlier_limit", "cable", "coordinate_psd_by_station", "coordinate_psd_cm2_per_day")


def edit(analysis: Analysis, fresh_starts: int = _MOST_FRESH_STARTS) -> Analysis:
    analysis = without_unconnected_stations(analysis)
    working, downweights = _working_copy(analysis), Downweights.from_running_medians(analysis)
    for count in range(_MOST_PASSES):
        trial = Trial.run(working, downweights.variance_m2)
        working, downweights, settled = _act(trial, downweights, readmit=count < _LAST_READMITTING_PASS)
        if settled:
            break
    if fresh_starts and (rest := without_noisy_station(analysis, trial)):
        return edit(rest, fresh_starts - 1)
    working = ambiguities.conclude(working, trial, analysis.value_m)
    return conclude(
        replace(working, settings=analysis.settings, notices=analysis.notices), trial, downweights.suspect
    )


def _working_copy(analysis: Analysis) -> Analysis:
    shared = {key: getattr(analysis.settings, key) for key in _SHARED_SETTINGS}
    if analysis.settings.coordinates == "stochastic":
        shared["coordinates"] = "stochastic"
    settings = light_settings(Settings(**shared))
    return fit_to_network(
        replace(analysis, settings=settings, noise=Noise.from_settings(settings, analysis.names))
    )


def _act(trial: Trial, downweights: Downweights, *, readmit: bool) -> tuple[Analysis, Downweights, bool]:
    """The next pass's analysis and downweights, and whether this one changed too little to need another."""
    before, source_tests = trial.analysis, sources.source_tests(trial)
    steps, offsets = breaks.significant_steps(trial), sources.newly_misplaced(trial, source_tests)
    strongest_outlier = (trial.outlier_test * ~restored_rows(before)).max()
    strongest = max([strongest_outlier, *(step.test for step in steps), *offsets.values()])

    explained = np.isin(before.session.observations.source, list(offsets))
    for step in steps:
        explained |= step.neighbours(before)
    analysis, repaired = ambiguities.repair(trial)
    revised = downweights.revised(trial, strongest, explained, readmit=readmit).without(repaired)
    new_breaks = [step.clock_break for step in steps if step.test * _SMEARING_RATIO > strongest]
    misplaced = {source for source, test in offsets.items() if test * _SMEARING_RATIO > strongest}
    analysis = replace(
        analysis,
        breaks=(*breaks.reviewed_breaks(trial, may_drop=readmit), *new_breaks),
        misplaced_sources=sources.still_misplaced(trial, source_tests) | misplaced,
    )

    change = np.inf
    if strongest < _GROSS_SIGMAS * np.median(trial.scale[trial.trusted]) or not (
        steps or (revised.suspect & trial.trusted).any()
    ):
        stepping = np.isin(np.arange(len(before.names)), [step.clock_break.station for step in steps])
        noise, change = retuned(
            before, trial.model, trial.diagnosis, {"clock_psd": stepping}, by_station=True
        )
        analysis = replace(analysis, noise=noise)

    settled = (
        change < SETTLED
        and strongest < 1.5 * before.settings.outlier_limit
        and np.count_nonzero(revised.suspect != downweights.suspect) <= _SETTLED_SHARE * before.used.sum()
        and set(analysis.breaks) == set(before.breaks)
        and analysis.misplaced_sources == before.misplaced_sources
        and not repaired.any()
    )
    return analysis, revised, bool(settled)
