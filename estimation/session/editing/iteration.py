"""The editing's loop: solve, act on the strongest faults, and solve again until nothing is left to do.

A gross fault disturbs every test, so each pass acts only on faults within reach of the strongest, and a later
pass can take any action back.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from estimation.session.analysis import Analysis
from estimation.session.editing import ambiguities, breaks, sources
from estimation.session.editing.outliers import Downweights
from estimation.session.editing.trial import Trial
from estimation.session.screening import restored_rows
from estimation.session.tuning import retuned

_MOST_PASSES = 25
"""A healthy session takes about five, and one with a dozen breaks twenty."""
_LAST_READMITTING_PASS = 14
"""After this pass nothing is undone, which ends any cycle."""
_SMEARING_RATIO = 4.0
"""A step or an offset that tests this many times below the strongest fault may be its effect, and waits."""
_GROSS_SIGMAS = 25.0
"""While a fault tests above this, the noise is not tuned: it would grow to hide the fault."""
_GROSS_OUTLIER_SIGMAS = 15.0
"""Likewise for an outlier or a source. A stepping clock's noise can be held alone, but these inflate any."""
_SETTLED_SHARE = 0.002
"""The passes end when fewer observations than this change sides, which no longer moves the solution,"""
_SETTLED_TEST_RATIO = 1.5
"""and when none that has just been downweighted was beyond this many times the outlier limit."""
_SETTLED_NOISE_SIGMAS = 2.0
"""The noise must also change by less than this many standard errors, which moves a test by a few per cent."""
_NEARLY_SETTLED = 2.5
"""Within this many times those limits, the constants are estimated for the last time."""
_UNSETTLED = 6.0
"""Beyond this many times, the weights have changed too much for the constants to be held."""


@dataclass(frozen=True)
class State:
    """A trial, and the analysis and the downweights that follow from it."""

    trial: Trial
    analysis: Analysis
    downweights: Downweights
    interrupted: bool = False


def iterate(
    analysis: Analysis, downweights: Downweights, interrupt: Callable[[Trial], bool] = lambda _: False
) -> State:
    """The state in which the passes settle, or that of the first trial which `interrupt` objects to."""
    held, final_constants = None, False
    for count in range(1, _MOST_PASSES + 1):
        trial = Trial.run(analysis, downweights.variance_m2, held if count < _MOST_PASSES else None)
        if interrupt(trial):
            return State(trial, analysis, downweights, interrupted=True)
        analysis, downweights, unrest = _act(trial, downweights, readmit=count <= _LAST_READMITTING_PASS)
        if trial.has_own_constants:
            final_constants = unrest < _NEARLY_SETTLED
        if unrest < 1 and final_constants:
            break
        may_hold = unrest < _UNSETTLED and (final_constants or unrest > _NEARLY_SETTLED)
        held = trial.constants if may_hold else None
    return State(trial, analysis, downweights)


def _act(trial: Trial, downweights: Downweights, *, readmit: bool) -> tuple[Analysis, Downweights, float]:
    """The next pass's analysis and downweights, and how far they are from settled.

    That is under 1 if the change is too small to need another pass, and infinite if it voids the constants.
    """
    before, source_tests = trial.analysis, sources.source_tests(trial)
    steps, offsets = breaks.significant_steps(trial), sources.newly_misplaced(trial, source_tests)
    outlier_test = trial.outlier_test * ~restored_rows(before)
    strongest = max([outlier_test.max(), *(step.test for step in steps), *offsets.values()])

    near_steps = np.zeros(len(outlier_test), dtype=bool)
    for step in steps:
        near_steps |= step.neighbours(before)
    explained = near_steps | np.isin(before.session.observations.source, list(offsets))
    new_breaks = [step.clock_break for step in steps if step.test * _SMEARING_RATIO > strongest]
    misplaced = {source for source, test in offsets.items() if test * _SMEARING_RATIO > strongest}
    analysis = replace(
        before,
        breaks=(*breaks.reviewed_breaks(trial, may_drop=readmit), *new_breaks),
        misplaced_sources=sources.still_misplaced(trial, source_tests) | misplaced,
    )
    analysis = ambiguities.repair_runs(analysis, trial)
    analysis, repaired = ambiguities.repair(analysis, trial, ~downweights.left_out)
    revised = downweights.revised(trial, strongest, explained, readmit=readmit).without(repaired)

    change = np.inf
    scale = np.median(trial.scale[trial.trusted])
    strongest_other = max([(outlier_test * ~near_steps).max(), *offsets.values()])
    is_gross = strongest > _GROSS_SIGMAS * scale or strongest_other > _GROSS_OUTLIER_SIGMAS * scale
    if not is_gross or not (steps or (revised.suspect & trial.trusted).any()):
        stepping = np.isin(np.arange(len(before.names)), [step.clock_break.station for step in steps])
        noise, change = retuned(
            before, trial.model, trial.diagnosis, {"clock_psd": stepping}, by_station=True
        )
        analysis = replace(analysis, noise=noise)

    n_changed = np.count_nonzero(revised.suspect != downweights.suspect)
    unrest = max(
        change / _SETTLED_NOISE_SIGMAS,
        strongest / (_SETTLED_TEST_RATIO * before.settings.outlier_limit),
        n_changed / (_SETTLED_SHARE * before.used.sum()),
    )
    same = (
        set(analysis.breaks) == set(before.breaks) and analysis.misplaced_sources == before.misplaced_sources
    )
    return analysis, revised, float(unrest) if same and not repaired.any() else np.inf
