"""The stages of the editing: a first look, the passes, noisy delays left out and tried again, the conclusion.

The editing has a model and a tuned noise of its own, so that the observations which it selects depend neither
on the estimator nor on the noise settings.
"""

from dataclasses import replace

import numpy as np

from estimation.session.analysis import Analysis
from estimation.session.editing import ambiguities, sources
from estimation.session.editing.conclusion import conclude, without_unconnected_stations
from estimation.session.editing.constants import Constants, whole_model
from estimation.session.editing.first_look import with_gross_jumps
from estimation.session.editing.iteration import State, iterate
from estimation.session.editing.noisy_stations import NoisyDelays, is_spoilt, worst_noise
from estimation.session.editing.outliers import Downweights
from estimation.session.editing.readmission import tried_again
from estimation.session.editing.trial import Trial
from estimation.session.network import fit_to_network
from estimation.session.noise import Noise
from estimation.session.settings import Settings
from estimation.session.tuning import light_settings

_MOST_FRESH_STARTS = 5
"""Each leaves out one noisy station or baseline. A session with more is beyond saving."""
_MOST_SOURCE_PASSES = 5
"""With the file's editing. Each frees the sources within a factor of four of the worst."""
_SHARED_SETTINGS = ("outlier_limit", "cable", "coordinate_psd_by_station", "coordinate_psd_cm2_per_day")


def edit(analysis: Analysis) -> Analysis:
    """The analysis with its faults found and mended, each with a decision that says so."""
    return edit_with_constants(analysis)[0]


def edit_with_constants(analysis: Analysis) -> tuple[Analysis, Constants | None]:
    """As `edit`, and the constants that its last pass held, which can spare the tuning a pass."""
    analysis = without_unconnected_stations(analysis)
    state, left_out = _settled_without_noise(with_gross_jumps(_working_copy(analysis)))
    for index in reversed(range(len(left_out))):
        state, left_out[index] = tried_again(state, left_out[index])
    working = ambiguities.conclude(state.analysis, state.trial, analysis.value_m)
    working = replace(working, settings=analysis.settings, notices=analysis.notices)
    return conclude(working, state.trial, state.downweights.suspect, left_out), state.trial.constants


def free_misplaced_sources(analysis: Analysis) -> Analysis:
    """The analysis with each source freed whose position the observations contradict, and no other edit.

    This is for the file's editing: its analyst estimated such sources, but the file does not record that.
    """
    working = _working_copy(analysis)
    if "fixed" in (analysis.settings.sources, working.settings.sources):
        return analysis
    for _ in range(_MOST_SOURCE_PASSES):
        constants = Constants.of(working, whole_model(working))
        if not sources.any_far_off(constants):
            break
        found = sources.plainly_misplaced(Trial.run(working, np.zeros(len(working.used)), constants))
        if not found:
            break
        working = replace(working, misplaced_sources=working.misplaced_sources | found)
    return sources.with_decisions(replace(analysis, misplaced_sources=working.misplaced_sources))


def _settled_without_noise(start: Analysis) -> tuple[State, list[NoisyDelays]]:
    """Noise brings false breaks and false outliers, so the passes start afresh once it is left out."""
    downweights, left_out = Downweights.from_running_medians(start), list[NoisyDelays]()
    while len(left_out) < _MOST_FRESH_STARTS:
        state = iterate(start, downweights, is_spoilt)
        noisy = worst_noise(state.trial, state.downweights)
        if noisy is None and state.interrupted:
            state = iterate(state.analysis, state.downweights)
            noisy = worst_noise(state.trial, state.downweights)
        if noisy is None:
            return state, left_out
        left_out.append(noisy)
        downweights = downweights.leaving_out(noisy.rows, noisy.error_m)
    return iterate(start, downweights), left_out


def _working_copy(analysis: Analysis) -> Analysis:
    shared = {key: getattr(analysis.settings, key) for key in _SHARED_SETTINGS}
    if analysis.settings.coordinates == "stochastic":
        shared["coordinates"] = "stochastic"
    settings = light_settings(Settings(refinements="off", **shared))
    return fit_to_network(
        replace(analysis, settings=settings, noise=Noise.from_settings(settings, analysis.names))
    )
