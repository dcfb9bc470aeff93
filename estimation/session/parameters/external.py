"""Other techniques' wet delays in a solution: held fixed (Soja 2016, section 7.1.2), or as observations."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.session.analysis import Analysis
from estimation.session.edits import ExternalZwd
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import Kind

_NEAR_DAYS = 5 / 1440
_GAP_STEPS = 2.5
_SHORTEST_GAP_DAYS = 15 / 1440


@dataclass(frozen=True)
class ExtraRows:
    """Observations of one process, and optionally of a bias too."""

    process: Label
    time: Floats
    value: Floats
    variance: Floats
    bias: Label | None = None


def held_wet_delays_m(analysis: Analysis) -> Floats:
    """(observations, 2): the mean of a station's external series, or NaN where none covers the epoch."""
    total, count = np.zeros((2, *analysis.pairs.shape))
    for external in _present(analysis, "fixed"):
        time, value_m, _ = _samples(analysis, external)
        at_station = analysis.pairs == analysis.names.index(external.station)
        held_m = _interpolate(time, value_m, np.broadcast_to(analysis.time[:, None], total.shape)[at_station])
        total[at_station] += np.nan_to_num(held_m)
        count[at_station] += np.isfinite(held_m)
    return np.where(count > 0, total / np.maximum(count, 1), np.nan)


def weighted_rows(analysis: Analysis) -> list[ExtraRows]:
    """Samples are averaged over five minutes. Their errors are correlated, so the mean keeps their sigma."""
    rows = []
    for external in _present(analysis, "weighted"):
        time, value_m, sigma_m = _samples(analysis, external)
        inside = (time >= analysis.time.min()) & (time <= analysis.time.max())
        if not inside.any():
            continue
        _, bins, counts = np.unique(
            np.round(time[inside] / _NEAR_DAYS), return_inverse=True, return_counts=True
        )
        variance = np.nan_to_num(sigma_m) ** 2 + (analysis.settings.external_noise_mm / 1000) ** 2
        time, value_m, variance = (np.bincount(bins, x[inside]) / counts for x in (time, value_m, variance))
        bias = Label(Kind.EXTERNAL_BIAS, f"{external.station} {external.instrument}")
        rows.append(ExtraRows(Label(Kind.ZWD, external.station), time, value_m, variance, bias))
    return rows


def _present(analysis: Analysis, mode: str) -> list[ExternalZwd]:
    if analysis.settings.external_zwd != mode or analysis.settings.zwd == "fixed":
        return []
    names = {analysis.names[station] for station in analysis.stations}
    return [external for external in analysis.external_zwd if external.station in names]


def _samples(analysis: Analysis, external: ExternalZwd) -> tuple[Floats, Floats, Floats]:
    series, known = external.zwd_mm, np.isfinite(external.zwd_mm.value)
    return analysis.days(series.epoch[known]), series.value[known] / 1000, series.sigma[known] / 1000


def _interpolate(time: Floats, value: Floats, at: Floats) -> Floats:
    """NaN outside the series and in its gaps."""
    if len(time) < 2:
        return np.full(len(at), np.nan)
    after = np.clip(np.searchsorted(time, at), 1, len(time) - 1)
    longest = max(_GAP_STEPS * float(np.median(np.diff(time))), _SHORTEST_GAP_DAYS)
    bridged = time[after] - time[after - 1] <= longest
    return np.where(bridged, np.interp(at, time, value, np.nan, np.nan), np.nan)
