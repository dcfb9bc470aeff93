"""Cutting, joining, interpolating, smoothing and thinning series, with their gaps respected."""

from collections.abc import Iterable

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints
from estimation.timeseries import Series
from estimation.units import SECONDS_PER_DAY

EMPTY = Series(np.empty(0, "datetime64[ns]"), np.empty(0), np.empty(0))


def seconds(epoch: Epochs, origin: np.datetime64) -> Floats:
    return np.asarray((epoch - origin) / np.timedelta64(1, "s"))


def rows_of(series: Series, rows: Bools | Ints | slice) -> Series:
    return Series(series.epoch[rows], series.value[rows], series.sigma[rows])


def known(series: Series) -> Series:
    return rows_of(series, np.isfinite(series.value))


def between(
    series: Series, start: np.datetime64 | None, end: np.datetime64 | None, margin: int = 0
) -> Series:
    """From start to end inclusive, and `margin` more values on either side."""
    first = 0 if start is None else np.searchsorted(series.epoch, start, side="left")
    last = len(series.epoch) if end is None else np.searchsorted(series.epoch, end, side="right")
    return rows_of(series, slice(max(first - margin, 0), last + margin))


def joined(pieces: Iterable[Series]) -> Series:
    """All known values in order of time. Where pieces share an epoch, the first of them counts."""
    filled = [piece for piece in map(known, pieces) if len(piece.epoch)] or [EMPTY]
    epoch, value, sigma = (
        np.concatenate([getattr(piece, column) for piece in filled]) for column in ("epoch", "value", "sigma")
    )
    order = np.argsort(epoch, kind="stable")
    is_first = np.diff(epoch[order], prepend=np.datetime64("1800", "ns")) != np.timedelta64(0)
    return rows_of(Series(epoch, value, sigma), order[is_first])


def longest_step_s(epoch: Epochs) -> float:
    """The longest step that is not a gap.

    That is 2.5 usual steps, which bridges one missing value. Dense series pause for scans and calibrations,
    so they may skip 30 steps, but no more than an hour. Nothing is bridged for more than a day.
    """
    if len(epoch) < 2:
        return 0.0
    usual_s = float(np.median(np.diff(seconds(epoch, epoch[0]))))
    return min(max(2.5 * usual_s, min(30 * usual_s, 3600)), SECONDS_PER_DAY)


def interpolated(series: Series, epoch: Epochs, max_gap_s: float | None = None) -> Series:
    """Linear between neighbours; NaN outside the series and inside its gaps."""
    if not len(series.epoch):
        return Series(epoch, np.full(len(epoch), np.nan), np.full(len(epoch), np.nan))
    if max_gap_s is None:
        max_gap_s = longest_step_s(series.epoch)
    given_s, wanted_s = seconds(series.epoch, series.epoch[0]), seconds(epoch, series.epoch[0])
    after = np.searchsorted(given_s, wanted_s).clip(max=len(given_s) - 1)
    step_s = np.diff(given_s, prepend=-np.inf)[after]
    covered = (given_s[after] == wanted_s) | ((step_s <= max_gap_s) & (wanted_s < given_s[after]))
    value, sigma = (
        np.where(covered, np.interp(wanted_s, given_s, column), np.nan)
        for column in (series.value, series.sigma)
    )
    return Series(epoch, value, sigma)


def moving_average(series: Series, window_s: float) -> Series:
    """The mean of the values within half a window of each epoch."""
    if not len(series.epoch):
        return series
    time_s = seconds(series.epoch, series.epoch[0])
    first = np.searchsorted(time_s, time_s - window_s / 2, side="left")
    last = np.searchsorted(time_s, time_s + window_s / 2, side="right")
    sums = np.concatenate([[0], np.cumsum(series.value)])
    return Series(series.epoch, (sums[last] - sums[first]) / (last - first), np.full(len(time_s), np.nan))


def extremes(position: Floats, value: Floats, n_bins: int) -> Ints:
    """The rows that draw the same line `n_bins` wide: both ends, and each bin's least and greatest."""
    if len(value) <= 2 * n_bins:
        return np.arange(len(value))
    starts = np.unique(
        np.searchsorted(position, np.linspace(position[0], position[-1], n_bins, endpoint=False))
    )
    counts = np.diff(starts, append=len(value))
    rows = [np.array([0, len(value) - 1])]
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(value == np.repeat(extreme.reduceat(value, starts), counts))
        rows.append(hits[np.searchsorted(hits, starts)])
    return np.unique(np.concatenate(rows))


def for_plotting(series: Series, max_gap_s: float, n_bins: int) -> Series:
    """Thinned without losing a peak, and with a NaN in each gap so that no line is drawn across it."""
    if not len(series.epoch):
        return series
    time_s = seconds(series.epoch, series.epoch[0])
    steps_s = np.diff(time_s)
    gaps = np.flatnonzero(steps_s > max_gap_s)
    gaps = np.sort(gaps[np.argsort(-steps_s[gaps])[:n_bins]])
    rows = np.union1d(extremes(time_s, series.value, n_bins), np.concatenate([gaps, gaps + 1]))
    kept, places = rows_of(series, rows), np.searchsorted(rows, gaps) + 1
    return Series(
        np.insert(kept.epoch, places, series.epoch[gaps]),
        np.insert(kept.value, places, np.nan),
        np.insert(kept.sigma, places, np.nan),
    )
