"""Stations and baselines whose delays are noise, all day or for hours, as when a receiver fails unflagged.

A solution spreads such noise over the whole network, so its residuals only name the suspects. Each of them is
left out in turn, and the one at fault is the one without which the others fit.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats
from estimation.session.analysis import Analysis
from estimation.session.editing.first_look import departures_m
from estimation.session.editing.outliers import SMEARING_RATIO, Downweights
from estimation.session.editing.trial import Trial
from estimation.session.noise import Noise
from estimation.session.screening import FEWEST_OBSERVATIONS, restored_rows

_WINDOW_SCANS = 11
"""Hours are judged by this many scans in a row: about an hour, and more than one bad source spoils."""
_GROSS_M = 0.3
"""A residual is gross above this, which no troposphere or clock leaves,"""
_GROSS_SIGMAS = 10.0
"""and above this many of the correlator's sigmas, which reach decimetres in early sessions."""
_USELESS_NOISE_M = 0.05
"""A station is suspect if its tuned noise is above this, where it adds nothing to the network,"""
_USELESS_NOISE_RATIO = 10.0
"""and this many times the median station's, so that a session that is noisy throughout keeps all."""
_MOST_SUSPECTS = {"station": 5, "baseline": 2}
"""Each costs a solution. The one at fault has the largest residuals, or shares them with a partner."""
_FITTING_M = 0.03
"""In comparing suspects, a residual below this counts as fitting: it is about the worst of healthy ones."""
_TAINTED_SHARE = 0.2
"""Of gross errors, in the hours that are left out until they are tried again. Snooping copes with fewer."""
_FIT_QUANTILE = 0.2
"""A robust fit closes in on the best fifth of the observations, so four fifths may be noise."""
_CLOSING_IN = 0.8
"""It ends when a round leaves more than this of their errors,"""
_MOST_ROUNDS = 10
"""or after this many, which lead from errors of 100 m to centimetres."""


@dataclass(frozen=True)
class NoisyDelays:
    kind: Literal["station", "baseline"]
    name: str
    own: Bools
    """All observations of the station or baseline."""
    rows: Bools
    """Those that are left out."""
    error_m: Floats
    """For each observation of the session, against a solution that `rows` did not spoil."""


def is_spoilt(trial: Trial) -> bool:
    """Whether noise has spread through the trial, with no single fault to account for the misfit."""
    analysis = trial.analysis
    if not _gross(analysis, trial.residual_m)[trial.trusted].any():
        return False
    if trial.outlier_test.max() > SMEARING_RATIO * trial.scale.max():
        return False
    gross = _gross(analysis, departures_m(analysis, trial.residual_m, trial.trusted))
    groups = stations_and_baselines(analysis, gross, trial.trusted)
    return any(hours_with(analysis, own, gross, 0.5).any() for _, _, own in groups)


def worst_noise(trial: Trial, downweights: Downweights) -> NoisyDelays | None:
    """The noisy station or baseline that does most harm, if there is one and enough would be left."""
    analysis = replace(
        trial.analysis, noise=Noise.from_settings(trial.analysis.settings, trial.analysis.names)
    )
    open_rows = analysis.used & ~downweights.left_out & ~restored_rows(analysis)
    suspects = _suspects(trial, open_rows)
    if not suspects:
        return None
    trials = [Trial.run(analysis, downweights.leaving_out(s.rows, s.error_m).variance_m2) for s in suspects]
    best = int(np.argmax([_n_fitting(without) for without in trials]))
    worst, error_m = suspects[best], robust_fit(trials[best], suspects[best].rows).error_m
    gross = _gross(analysis, departures_m(analysis, error_m, worst.rows))
    hours = hours_with(analysis, worst.rows, gross, _TAINTED_SHARE)
    if worst.kind == "baseline" and (station := _station_behind(analysis, hours, error_m, open_rows)):
        worst, gross = station, _gross(analysis, departures_m(analysis, error_m, station.rows))
        hours = hours_with(analysis, worst.rows, gross | _gross(analysis, error_m), _TAINTED_SHARE)
    rows = hours if 0 < hours.sum() < worst.rows.sum() / 2 else worst.rows
    enough = (analysis.used & ~downweights.left_out & ~rows).sum() >= FEWEST_OBSERVATIONS
    return replace(worst, rows=rows, error_m=error_m) if enough else None


def robust_fit(trial: Trial, rows: Bools) -> Trial:
    """The trial in which `rows`, most of which may be noise, close in on those that agree with each other.

    They get Cauchy weights, at a scale that shrinks with their errors (graduated non-convexity).
    """
    scale_m, noise_m = np.inf, np.median(trial.analysis.noise_m[rows])
    for _ in range(_MOST_ROUNDS):
        last_m, scale_m = scale_m, np.quantile(np.abs(trial.error_m[rows]), _FIT_QUANTILE)
        if scale_m > _CLOSING_IN * last_m or last_m < noise_m:
            break
        variance_m2 = np.where(rows, (2 * scale_m) ** 2 + trial.error_m**2, trial.downweight_m2)
        trial = Trial.run(trial.analysis, variance_m2)
    return trial


def hours_with(analysis: Analysis, own: Bools, bad: Bools, share: float) -> Bools:
    """Of `own` observations, the hours in which more than `share` are bad, and a scan beyond."""
    rows = np.flatnonzero(own)
    if not len(rows):
        return own
    _, scan, counts = np.unique(analysis.time[rows], return_inverse=True, return_counts=True)
    bad_share = np.bincount(scan, bad[rows]) / counts
    windows = sliding_window_view(np.pad(bad_share, _WINDOW_SCANS // 2, "symmetric"), _WINDOW_SCANS)
    inside = np.convolve(windows.mean(axis=1) > share, np.ones(3))[1:-1] > 0
    hours = np.zeros(len(own), dtype=bool)
    hours[rows[inside[scan]]] = True
    return hours


def has_useless_noise(analysis: Analysis) -> Bools:
    """By station: whether its tuned noise is so large that it adds nothing to the network."""
    noise_m = np.sqrt(analysis.noise.added_variance / 2 + analysis.noise.shared_variance)
    usual_m = np.median(noise_m[analysis.stations])
    return np.asarray(noise_m > max(_USELESS_NOISE_M, _USELESS_NOISE_RATIO * usual_m))


def _station_behind(
    analysis: Analysis, hours: Bools, error_m: Floats, open_rows: Bools
) -> NoisyDelays | None:
    """The station of a noisy baseline whose other baselines are mostly noise too in those scans, if any."""
    meanwhile = open_rows & ~hours & np.isin(analysis.time, analysis.time[hours])
    gross, shares = _gross(analysis, error_m), {}
    for station in np.unique(analysis.pairs[hours]):
        if (others := meanwhile & analysis.involving(station)).sum() >= _WINDOW_SCANS // 2:
            shares[station] = gross[others].mean()
    if max(shares.values(), default=0) <= 0.5:
        return None
    station = max(shares, key=shares.__getitem__)
    own = open_rows & analysis.involving(station)
    return NoisyDelays("station", analysis.names[station], own, own, error_m)


def _n_fitting(trial: Trial) -> float:
    """A soft count of the trusted observations that fit. Leaving out healthy ones lowers it."""
    size = trial.residual_m / np.maximum(_FITTING_M, 3 * trial.analysis.sigma_m)
    return float((1 / (1 + size[trial.trusted] ** 2)).sum())


def _suspects(trial: Trial, open_rows: Bools) -> list[NoisyDelays]:
    """Those with hours of gross residuals. Failing them, a station whose tuned noise is useless."""
    analysis, size_m = trial.analysis, np.abs(trial.residual_m)
    gross = open_rows & _gross(analysis, size_m)
    groups = [
        (*group, hours_with(analysis, group[2], gross, 0.5))
        for group in stations_and_baselines(analysis, gross, open_rows)
    ]
    groups = [group for group in groups if group[3].sum() >= _WINDOW_SCANS // 2]
    if not groups:
        noisy = open_rows & has_useless_noise(analysis)[analysis.pairs].any(axis=1)
        groups = [(*group, group[2]) for group in stations_and_baselines(analysis, noisy, open_rows)]
    groups.sort(key=lambda group: -np.median(size_m[group[3]]))
    return [
        NoisyDelays(kind, name, own, own, trial.error_m)
        for wanted, most in _MOST_SUSPECTS.items()
        for kind, name, own, _ in [group for group in groups if group[0] == wanted][:most]
    ]


def stations_and_baselines(
    analysis: Analysis, touched: Bools, rows: Bools
) -> list[tuple[Literal["station", "baseline"], str, Bools]]:
    """The stations and baselines that have some of `touched`, each with its part of `rows`."""
    stations, baselines = np.unique(analysis.pairs[touched]), np.unique(analysis.baseline[touched])
    return [
        *(("station", analysis.names[i], rows & analysis.involving(i)) for i in stations),
        *(("baseline", analysis.baseline_name(i), rows & (analysis.baseline == i)) for i in baselines),
    ]


def _gross(analysis: Analysis, error_m: Floats) -> Bools:
    return np.abs(error_m) > np.maximum(_GROSS_M, _GROSS_SIGMAS * analysis.sigma_m)
