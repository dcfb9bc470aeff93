"""Stations whose delays are noise, all day or for hours, as when a receiver fails and no flag says so.

The tests need a majority of good observations. Without one, some bad ones pass, with false breaks around
them, and spoil the other stations too. So these delays are left out whole, and the editing starts again.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from estimation.arrays import Bools, Floats
from estimation.epochs import iso_text
from estimation.session.analysis import Analysis
from estimation.session.editing.trial import Trial
from estimation.session.screening import FEWEST_OBSERVATIONS, restored_rows
from estimation.units import PS_PER_M

_WINDOW_SCANS = 11
"""Hours are noise where most of this many scans in a row are: about an hour, and more than a bad source."""
_GROSS_M = 0.3
"""A residual is gross above this, which no troposphere or clock leaves,"""
_GROSS_SIGMAS = 10.0
"""and above this many of the correlator's sigmas, which reach decimetres in early sessions."""
_USELESS_NOISE_M = 0.05
"""A station is left out if its tuned noise is above this, where it adds nothing to the network,"""
_USELESS_NOISE_RATIO = 10.0
"""and this many times the median station's, so that a session that is noisy throughout keeps all."""

_NoisyDelays = tuple[Bools, str, str]
"""The observations, whose they are, and the decision's text."""


def without_noisy_station(analysis: Analysis, trial: Trial) -> Analysis | None:
    """The analysis without the station or baseline whose delays are pure noise, if there is one."""
    noisy = _worst_hours(analysis, trial) or _noisiest_station(analysis, trial)
    if noisy is None:
        return None
    rows, subject, text = noisy
    rest = analysis.rejecting(rows & ~restored_rows(analysis), "among delays that are noise")
    return (
        rest.deciding(subject, text) if FEWEST_OBSERVATIONS <= rest.used.sum() < analysis.used.sum() else None
    )


def _noisiest_station(analysis: Analysis, trial: Trial) -> _NoisyDelays | None:
    noise = trial.analysis.noise
    noise_m = np.sqrt(noise.added_variance / 2 + noise.shared_variance)[analysis.stations]
    if noise_m.max() < max(_USELESS_NOISE_M, _USELESS_NOISE_RATIO * np.median(noise_m)):
        return None
    station = analysis.stations[noise_m.argmax()]
    text = f"The station is left out: its delays scatter by {noise_m.max() * PS_PER_M / 1000:.1f} ns."
    return analysis.involving(station), analysis.names[station], text


def _worst_hours(analysis: Analysis, trial: Trial) -> _NoisyDelays | None:
    error_m = np.abs(trial.residual_m)
    gross = analysis.used & (error_m > np.maximum(_GROSS_M, _GROSS_SIGMAS * analysis.sigma_m))
    hours = {
        s: _noisy_hours(analysis, analysis.involving(s), gross) for s in np.unique(analysis.pairs[gross])
    }
    # A bad station's errors show at its partners too, but on fewer of their baselines.
    size_m = {station: float(np.median(error_m[rows])) for station, rows in hours.items() if rows.any()}
    if not size_m:
        return None
    station = max(size_m, key=size_m.__getitem__)
    kind, subject, own = _station_or_baseline(analysis, station, error_m * hours[station])
    rows = _noisy_hours(analysis, own, gross)
    if rows.sum() > (own & analysis.used).sum() / 2:
        return own, subject, f"The {kind} is left out: most of its delays are noise."
    if not rows.any():
        return None
    first, last = map(iso_text, np.sort(analysis.session.observations.epoch[rows])[[0, -1]])
    text = (
        f"{rows.sum()} observations from {first} to {last} are left out: most of its delays then are noise."
    )
    return rows, subject, text


def _station_or_baseline(analysis: Analysis, station: int, error_m: Floats) -> tuple[str, str, Bools]:
    """The station, or one of its baselines if that has nearly all of the errors."""
    by_baseline = np.bincount(analysis.baseline, np.nan_to_num(error_m))
    if by_baseline.max() > 0.9 * by_baseline.sum():
        baseline = int(by_baseline.argmax())
        return "baseline", analysis.baseline_name(baseline), np.equal(analysis.baseline, baseline)
    return "station", analysis.names[station], analysis.involving(station)


def _noisy_hours(analysis: Analysis, own: Bools, gross: Bools) -> Bools:
    """Of some observations, those where most scans are mostly gross errors, and a scan beyond."""
    rows = np.flatnonzero(own & analysis.used)
    _, scan, counts = np.unique(analysis.time[rows], return_inverse=True, return_counts=True)
    bad_scans = np.bincount(scan, gross[rows]) > counts / 2
    windows = sliding_window_view(np.pad(bad_scans, _WINDOW_SCANS // 2, "symmetric"), _WINDOW_SCANS)
    inside = np.convolve(windows.mean(axis=1) > 0.5, np.ones(3))[1:-1] > 0
    return np.isin(np.arange(len(gross)), rows[inside[scan]])
