"""Clocks: a quadratic, breaks and a random walk at each station, and an offset on each baseline."""

import numpy as np
from scipy.sparse import csr_array, hstack

from estimation.arrays import Floats
from estimation.filters.problem import NormalEquations
from estimation.filters.processes import IntegratedRandomWalk, RandomWalk
from estimation.session.analysis import Analysis, Break
from estimation.session.noise import M2_PER_CM2
from estimation.session.parameters.group import (
    MINUTES_PER_DAY,
    ConstantGroup,
    Group,
    Label,
    ProcessGroup,
    columns,
    deviations,
    station_columns,
    station_labels,
    walk_function,
)
from estimation.session.parameters.kinds import Kind

RATE_CHANGE = Kind.CLOCK_RATE_CHANGE
_SCANS_FOR_A_RATE = 8
_LOOSE_M = 100.0
"""About the first solution."""
_BASELINE_SIGMA_M = 1.0
_WALK_START_M = 0.01
"""The polynomial carries the level."""
TREND = IntegratedRandomWalk(psd=1.0, initial_sigma=10.0, initial_rate_sigma=100.0)
"""In m and days. A maser's rate, 4·10⁻¹² at one sigma, drifts by about 4·10⁻¹⁴ in a day."""


def break_label(analysis: Analysis, clock_break: Break, kind: Kind = Kind.CLOCK_BREAK) -> Label:
    return Label(kind, f"{analysis.names[clock_break.station]} {clock_break.epoch}")


def break_effect(analysis: Analysis, clock_break: Break) -> Floats:
    return analysis.side(clock_break.station) * (analysis.session.observations.epoch >= clock_break.epoch)


def estimable_breaks(analysis: Analysis) -> list[Break]:
    """In order of time, the breaks with observations on both sides. Of two in one gap, the first listed."""
    distinct: dict[tuple[int, int], Break] = {}
    for clock_break in analysis.breaks:
        epochs = analysis.session.observations.epoch[analysis.used & analysis.involving(clock_break.station)]
        n_before = int((epochs < clock_break.epoch).sum())
        if 0 < n_before < len(epochs):
            distinct.setdefault((clock_break.station, n_before), clock_break)
    return sorted(distinct.values(), key=lambda clock_break: clock_break.epoch)


def polynomials(analysis: Analysis) -> ConstantGroup:
    """A quadratic for every clock but the reference, and the breaks of all clocks."""
    stations = analysis.stations[analysis.stations != analysis.reference_clock]
    span = np.ptp(analysis.time) or 1.0
    scaled_time = 2 * (analysis.time[:, None] - analysis.time.min()) / span - 1
    kinds, breaks = (Kind.CLOCK_OFFSET, Kind.CLOCK_RATE, Kind.CLOCK_QUADRATIC), estimable_breaks(analysis)
    labels = [label for kind in kinds for label in station_labels(analysis, kind, stations)]
    partials = [station_columns(analysis, stations, scaled_time**power) for power in range(len(kinds))]
    partials += [csr_array(break_effect(analysis, clock_break)[:, None]) for clock_break in breaks]
    labels += [break_label(analysis, clock_break) for clock_break in breaks]
    for clock_break in _breaks_with_rates(analysis, breaks):
        since = analysis.time - analysis.days(clock_break.epoch)
        partials.append(csr_array((break_effect(analysis, clock_break) * since)[:, None]))
        labels.append(break_label(analysis, clock_break, Kind.CLOCK_RATE_CHANGE))
    return ConstantGroup(labels, hstack(partials, format="csr"), _LOOSE_M)


def _breaks_with_rates(analysis: Analysis, breaks: list[Break]) -> list[Break]:
    """A clock may come back from a break at another rate. That takes some scans on either side to tell."""
    chosen: list[Break] = []
    for clock_break in breaks:
        epochs = np.unique(
            analysis.session.observations.epoch[analysis.used & analysis.involving(clock_break.station)]
        )
        earlier = [other.epoch for other in chosen if other.station == clock_break.station]
        start, place = np.searchsorted(epochs, [max(earlier, default=epochs[0]), clock_break.epoch])
        if min(place - start, len(epochs) - place) >= _SCANS_FOR_A_RATE:
            chosen.append(clock_break)
    return chosen


def first_solution(group: ConstantGroup, value_m: Floats, weight: Floats) -> Floats:
    """The polynomials and breaks alone, which takes kilometres off the values before the main solution."""
    if not group.labels:
        return np.zeros(0)
    weighted = group.partials.T.multiply(weight).tocsr()
    normal = NormalEquations((weighted @ group.partials).toarray(), weighted @ value_m, 0.0)
    return normal.solve(np.eye(len(group.labels)) * normal.matrix.max() * 1e-13)[0]


def walks(analysis: Analysis, *, with_reference: bool) -> list[Group]:
    """Without a walk of its own, the reference clock's noise is part of every other's."""
    settings, psd = analysis.settings, analysis.noise.clock_psd
    if settings.clocks != "stochastic":
        return []
    stations = analysis.stations
    if not with_reference:
        stations = stations[stations != analysis.reference_clock]
    stated_m = settings.clock_constraint_cm / 100 if settings.lsm_constraints == "stated" else None
    processes = [RandomWalk(psd[station], _WALK_START_M) for station in stations]
    functions = [
        walk_function(walk, settings.clock_interval_min / MINUTES_PER_DAY, stated_m) for walk in processes
    ]
    partials = station_columns(analysis, stations, np.ones((len(analysis.time), 1)))
    return [
        ProcessGroup(station_labels(analysis, Kind.CLOCK, stations), partials, list(processes), functions)
    ]


def trends(analysis: Analysis) -> ProcessGroup:
    """What stands for the polynomials in real time, where a session's span is not known."""
    labels = station_labels(analysis, Kind.CLOCK_TREND, analysis.stations)
    partials = station_columns(analysis, analysis.stations, np.ones((len(analysis.time), 1)))
    return ProcessGroup(labels, partials, [TREND] * len(labels), [])


def baseline_offsets(analysis: Analysis) -> list[Group]:
    if analysis.settings.baseline_clocks == "fixed" or len(analysis.stations) < 3:
        return []
    baselines = np.unique(analysis.baseline[analysis.used])
    labels = [Label(Kind.BASELINE_CLOCK, analysis.baseline_name(baseline)) for baseline in baselines]
    partials = columns(baselines, analysis.baseline, np.sign(np.diff(analysis.pairs)).astype(float))
    groups: list[Group] = [ConstantGroup(labels, partials, _BASELINE_SIGMA_M)]
    if analysis.settings.baseline_clocks == "stochastic":
        psd = analysis.settings.baseline_clock_psd_cm2_per_day * M2_PER_CM2
        groups += deviations(analysis, labels, partials, [psd] * len(labels))
    return groups
