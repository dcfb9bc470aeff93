"""Simulated random walks."""

import numpy as np

from estimation.epochs import after_days
from estimation.timeseries import Series

START = np.datetime64("2014-05-06", "ns")
DAY_S = 86_400.0


def series_at(seconds, values):
    return Series(after_days(START, seconds / DAY_S), np.asarray(values, float), np.ones(len(seconds)))


def random_walk_mm(seconds, psd_cm2_per_day, seed=0):
    variance_mm2 = 100 * psd_cm2_per_day * np.diff(seconds, prepend=seconds[0]) / DAY_S
    return series_at(seconds, 150 + np.cumsum(np.random.default_rng(seed).normal(0, np.sqrt(variance_mm2))))
