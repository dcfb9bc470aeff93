"""The editing's loop: solve, act on the strongest faults, and solve again until nothing is left to do.

A gross fault disturbs every test, so each pass acts only on faults within reach of the strongest, and every
action can be taken back by a later pass. The editing has a model and a tuned noise of its own, so that the
observations which it selects do not depend on the estimator or on the noise settings.
"""

from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.session.analysis import Analysis
from estimation.session.editing import ambiguities, breaks, sources
from estimation.session.editing.trial import Trial
from estimation.session.editing.verdict import conclude, without_strays
from estimation.session.network import fit_to_network
from estimation.session.noise import Noise
from estimation.session.screening import restored_rows
from estimation.session.settings import Settings
from estimation.session.tuning import SETTLED, light_settings, retuned

_MOST_PASSES = 25
_LAST_TAKING_BACK = 14
"""After this pass nothing is undone, which ends any cycle."""
_OUTLIER_REACH = 30.0
_STRUCTURE_REACH = 4.0
_GROSS = 25.0
"""While a trusted observation or a step tests above this, the noise is not tuned."""
_HYSTERESIS = 0.5
_DOUBT = 10.0
"""A suspect observation's variance grows by this times its squared error."""
_SHARED_SETTINGS = ("outlier_limit", "cable", "coordinate_psd_by_station", "coordinate_psd_cm2_per_day")
DEBUG = False


def edit(analysis: Analysis) -> Analysis:
    analysis = without_strays(analysis)
    working, doubt_m2 = _working_copy(analysis), np.zeros(len(analysis.used))
    for count in range(_MOST_PASSES):
        trial = Trial.run(working, doubt_m2)
        working, doubt_m2, settled = _act(trial, take_back=count < _LAST_TAKING_BACK)
        if settled:
            break
    edited = replace(
        working, settings=analysis.settings, notices=analysis.notices, external_zwd=analysis.external_zwd
    )
    return conclude(edited, trial, doubt_m2 > 0)


def _working_copy(analysis: Analysis) -> Analysis:
    shared = {key: getattr(analysis.settings, key) for key in _SHARED_SETTINGS}
    if analysis.settings.coordinates == "stochastic":
        shared["coordinates"] = "stochastic"
    settings = light_settings(Settings(**shared))
    return fit_to_network(
        replace(analysis, settings=settings, noise=Noise.from_settings(settings, analysis.names))
    )


def _act(trial: Trial, *, take_back: bool) -> tuple[Analysis, Floats, bool]:
    """The next pass's analysis and doubts, and whether this one changed too little to need another."""
    before, source_tests = trial.analysis, sources.source_tests(trial)
    steps, offsets = breaks.significant_steps(trial), sources.newly_misplaced(trial, source_tests)
    outlier_test = trial.outlier_test * ~restored_rows(before)
    strongest = max([outlier_test.max(), *(step.test for step in steps), *offsets.values()])

    explained = np.isin(before.session.observations.source, list(offsets))
    for step in steps:
        explained |= step.is_near(trial) > 0
    analysis, repaired = ambiguities.repair(trial)
    suspect = _suspects(trial, strongest, explained, take_back=take_back) & ~repaired

    reach = strongest / _STRUCTURE_REACH
    analysis = replace(
        analysis,
        breaks=(
            *breaks.reviewed_breaks(trial, may_drop=take_back),
            *(step.clock_break for step in steps if step.test > reach),
        ),
        misplaced_sources=sources.still_misplaced(trial, source_tests)
        | {s for s, test in offsets.items() if test > reach},
    )
    change = np.inf
    if strongest < _GROSS * np.median(trial.scale[trial.trusted]) or not (
        steps or (suspect & trial.trusted).any()
    ):
        stepping = np.isin(np.arange(len(before.names)), [step.clock_break.station for step in steps])
        noise, change = retuned(before, trial.model, trial.smoothed, {"clock_psd": stepping}, by_station=True)
        analysis = replace(analysis, noise=noise)

    n_changed = np.count_nonzero(before.used & (suspect == trial.trusted))
    same = (
        set(analysis.breaks) == set(before.breaks) and analysis.misplaced_sources == before.misplaced_sources
    )
    calm = same and strongest < 1.5 * before.settings.outlier_limit and n_changed <= 0.002 * before.used.sum()
    error_m = np.maximum(np.abs(trial.error_m), 2 * trial.noise_m)
    if DEBUG:
        print(
            f"  top {strongest:9.1f} scale {trial.scale[trial.trusted].max():7.2f} suspect {suspect.sum()} changed {n_changed} tune {change:.2f} ll {trial.smoothed.log_likelihood:.0f} src {len(analysis.misplaced_sources)}",
            [(before.names[b.station], str(b.epoch)[11:16]) for b in analysis.breaks],
        )
    return (
        analysis,
        np.where(suspect, _DOUBT * error_m**2, 0.0),
        calm and change < SETTLED and not repaired.any(),
    )


def _suspects(trial: Trial, strongest: float, explained: Bools, *, take_back: bool) -> Bools:
    limit = trial.analysis.settings.outlier_limit
    floor = strongest / _OUTLIER_REACH
    alone = trial.row_test > np.maximum(limit * trial.scale, floor)
    together = trial.scan_test.max(axis=1) > np.maximum(
        (limit + 1) * trial.scale, np.maximum(floor, trial.row_test)
    )
    cleared = take_back & (trial.row_test < (limit - _HYSTERESIS) * trial.scale)
    suspect = np.where(trial.trusted, (alone | together) & ~explained, trial.analysis.used & ~cleared)
    return suspect & ~restored_rows(trial.analysis)
