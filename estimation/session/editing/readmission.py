"""A second hearing, against the settled solution, for what was left out as noise or flagged in the file."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.session.analysis import Analysis
from estimation.session.editing.iteration import State, iterate
from estimation.session.editing.noisy_stations import NoisyDelays, has_useless_noise, hours_with, robust_fit
from estimation.session.editing.trial import Trial
from estimation.session.screening import only_flagged

FEWEST_SOUND = {"station": 15, "baseline": 4, "source": 4}
"""Observations that fit beyond chance. A station's own parameters can make a dozen fit, the others' two."""
_SOUND_SIGMAS = 4.0
"""A sound observation lies within this many sigmas,"""
_SOUND_M = 0.05
"""or within this, since the noise of a station that was left out has not been tuned."""
_HOPELESS_SHARE = 0.8
"""Of outliers, in hours whose other observations fit by chance."""
_FLAGGED_SIGMAS = 2.5
"""A flagged observation comes back within this. An analyst's flag weighs more than our own suspicion."""
_FLAGGED_FITTING_SHARE = 0.2
"""Of a baseline's flagged observations. Where fewer fit they do so by chance, and none comes back."""
_CHECKED_DAYS = 20 / 1440
"""How near to a flagged observation both stations need used ones, to give their clocks and wet delays."""


def has_sound_part(error_m: Floats, noise_m: Floats, kind: str) -> bool:
    """Whether some errors crowd about zero as noise does not, which has twice as many in the band around."""
    size = np.abs(error_m) / _sound_within_m(noise_m)
    return bool((size < 1).sum() >= FEWEST_SOUND[kind] + 2 * ((size >= 1) & (size < 3)).sum())


def tried_again(state: State, noisy: NoisyDelays) -> tuple[State, NoisyDelays]:
    """The editing with the sound part of the noisy delays back in, and what is still left out of them."""
    trial = robust_fit(state.trial, noisy.rows)
    analysis, rows = trial.analysis, noisy.rows
    noisy = replace(noisy, error_m=trial.error_m)
    if not has_sound_part(trial.error_m[rows], analysis.noise_m[rows], noisy.kind):
        return state, noisy
    unsound = np.abs(trial.error_m) > _sound_within_m(analysis.noise_m)
    with_them = iterate(state.analysis, state.downweights.readmitting(rows, trial.error_m * unsound))
    if (has_useless_noise(with_them.analysis) & ~has_useless_noise(state.analysis)).any():
        return state, noisy
    hopeless = rows & hours_with(analysis, noisy.own, with_them.downweights.suspect, _HOPELESS_SHARE)
    return with_them, replace(noisy, rows=hopeless)


def with_fitting_flagged(analysis: Analysis, trial: Trial) -> Analysis:
    """The analysis with the flagged observations that the others predict well.

    A station, baseline or source that has no used observation was deselected as a whole, and stays out.
    """
    used, source = analysis.used, analysis.session.observations.source
    flagged = only_flagged(analysis) & np.isin(analysis.baseline, analysis.baseline[used])
    flagged &= np.isin(source, source[used]) & _near_used_scans(analysis)
    fits = flagged & (np.abs(trial.residual_m) < _FLAGGED_SIGMAS * trial.analysis.noise_m)
    n_fitting, n_flagged = (np.bincount(analysis.baseline, rows) for rows in (fits, flagged))
    fits &= (n_fitting >= _FLAGGED_FITTING_SHARE * n_flagged)[analysis.baseline]
    if not fits.any():
        return analysis
    text = f"{fits.sum():,} observations that the file's analyst flagged fit the others, and are taken back."
    taken_back = replace(
        analysis, reason=np.where(fits, "", analysis.reason), screened=analysis.screened | fits
    )
    return taken_back.deciding("Flags", text, "flagged_taken_back")


def _sound_within_m(noise_m: Floats) -> Floats:
    return np.maximum(_SOUND_SIGMAS * noise_m, _SOUND_M)


def _near_used_scans(analysis: Analysis) -> Bools:
    time, near = analysis.days(analysis.session.observations.epoch), np.ones(len(analysis.used), dtype=bool)
    for station in analysis.stations:
        own = analysis.involving(station)
        scans = np.unique(time[own & analysis.used])
        first, last = (np.searchsorted(scans, time[own] + reach) for reach in (-_CHECKED_DAYS, _CHECKED_DAYS))
        near[own] &= first < last
    return near
