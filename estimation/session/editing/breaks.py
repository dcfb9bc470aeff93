"""Clock breaks: finding, placing and dropping them."""

from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Bools, Ints
from estimation.session.analysis import Analysis, Break
from estimation.session.editing.trial import Trial, robust_scale
from estimation.session.parameters.clocks import break_effect, break_label, estimable_breaks
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import Kind
from estimation.session.screening import is_vetoed

_NEW_BREAK_SIGMAS = 6.0
"""A step that tests above this is a break. Thousands are tested, and the noise has heavy tails."""
_KEPT_BREAK_SIGMAS = 5.0
"""A break is dropped below this: lower than the limit above, so that none comes and goes."""
_STEP_SHADOW_DAYS = 40 / 1440
"""A step disturbs the tests for about this long, while the random walks catch up with it."""
_FEWEST_SCANS = 2
"""On either side of a break. A single scan beyond it is an outlier."""
_MOST_BREAKS_PER_STATION = 12
"""A clock that needs more is erratic, which its tuned random walk describes better."""
_OUTLIER_CHI_SQUARE = 16.0
"""The most that one residual counts in placing a break: that of an outlier at 4 sigma."""


@dataclass(frozen=True)
class Step:
    """The likeliest break of one clock in its neighbourhood."""

    clock_break: Break
    time: float
    test: float

    def neighbours(self, analysis: Analysis) -> Bools:
        """The station's observations around the step."""
        return analysis.involving(self.clock_break.station) & (
            np.abs(analysis.time - self.time) < _STEP_SHADOW_DAYS
        )


def significant_steps(trial: Trial) -> list[Step]:
    """Strongest first, and well apart: a step of one clock shows in the tests of the others too."""
    steps = [step for station in trial.analysis.stations for step in _steps_of(trial, int(station))]
    reference = trial.analysis.reference_clock
    # On a single baseline both clocks test alike, and the reference gets the benefit of the doubt.
    steps.sort(key=lambda step: -step.test * (0.999 if step.clock_break.station == reference else 1))
    chosen: list[Step] = []
    for step in steps:
        if all(abs(step.time - other.time) > _STEP_SHADOW_DAYS for other in chosen):
            chosen.append(step)
    return [
        step for step in chosen if step.test >= np.max(trial.outlier_test * step.neighbours(trial.analysis))
    ]


def station_scans(analysis: Analysis, station: int, rows: Bools) -> Ints:
    """In order of time, one of `rows` for each epoch at which the station has any."""
    own = np.flatnonzero(rows & analysis.involving(station))
    return own[np.unique(analysis.time[own], return_index=True)[1]]


def break_before(analysis: Analysis, station: int, time: float) -> list[Break]:
    """A break just before the station's scan at `time`; none if it lacks room, or the user removed it."""
    scans = station_scans(analysis, station, analysis.used)
    place, epoch = (
        int(np.searchsorted(analysis.time[scans], time)),
        analysis.session.observations.epoch[scans],
    )
    if not _FEWEST_SCANS <= place <= len(scans) - _FEWEST_SCANS:
        return []
    found = Break(station, _between(epoch[place - 1], epoch[place]), "detected")
    return [] if is_vetoed(analysis, found) else [found]


def _steps_of(trial: Trial, station: int) -> list[Step]:
    analysis = trial.analysis
    scans = station_scans(analysis, station, trial.trusted)
    existing = analysis.days(
        np.array([b.epoch for b in analysis.breaks if b.station == station], "datetime64[ns]")
    )
    if len(existing) >= _MOST_BREAKS_PER_STATION:
        return []
    process = trial.model.process_index[Label(Kind.CLOCK, analysis.names[station])]
    test = np.abs(trial.diagnosis.steps.normalised[trial.epoch[scans], process])
    edges = np.concatenate([[0, len(scans)], np.searchsorted(analysis.time[scans], existing)])
    room = np.abs(np.arange(len(scans))[:, None] - edges).min(axis=1) >= _FEWEST_SCANS
    epoch = analysis.session.observations.epoch
    steps = (
        Step(
            Break(station, _between(epoch[scans[i - 1]], epoch[scans[i]]), "detected"),
            analysis.time[scans[i]],
            test[i],
        )
        for i in np.flatnonzero(room & (test > _NEW_BREAK_SIGMAS * robust_scale(test)))
    )
    return [step for step in steps if not is_vetoed(analysis, step.clock_break)]


def _between(before: np.datetime64, after: np.datetime64) -> np.datetime64:
    middle = before + (after - before) / 2
    rounded = np.datetime64(middle.astype("datetime64[s]"), "ns")
    return rounded if rounded > before else middle


def reviewed_breaks(trial: Trial, *, may_drop: bool) -> tuple[Break, ...]:
    """The trial's breaks, with those that it found itself moved to where they fit best, or dropped."""
    analysis = trial.analysis
    kept = [clock_break for clock_break in analysis.breaks if clock_break.origin != "detected"]
    for clock_break in estimable_breaks(analysis):
        size_m, sigma_m = trial.model.break_size_m(trial.diagnosis, break_label(analysis, clock_break))
        needed = abs(size_m) > _KEPT_BREAK_SIGMAS * sigma_m or _changes_rate(trial, clock_break)
        if clock_break.origin == "detected" and (needed or not may_drop):
            kept += _placed(trial, clock_break, size_m)
    return tuple(kept)


def _changes_rate(trial: Trial, clock_break: Break) -> bool:
    label = break_label(trial.analysis, clock_break, Kind.CLOCK_RATE_CHANGE)
    if label not in trial.model.first_solution:
        return False
    change, sigma = trial.model.break_size_m(trial.diagnosis, label)
    return abs(change) > _NEW_BREAK_SIGMAS * sigma


def _placed(trial: Trial, clock_break: Break, size_m: float) -> list[Break]:
    """Observations near a break may have been suspect when it was found. Residuals tell their side."""
    analysis, epochs = trial.analysis, trial.analysis.session.observations.epoch
    side = analysis.side(clock_break.station)
    rows = analysis.used & (side != 0)
    unbroken_m = (trial.residual_m + size_m * break_effect(analysis, clock_break))[rows]
    scan_epochs, scan = np.unique(epochs[rows], return_inverse=True)
    before, after = (
        np.bincount(
            scan,
            np.minimum((residual_m / (trial.analysis.noise_m * trial.scale)[rows]) ** 2, _OUTLIER_CHI_SQUARE),
        )
        for residual_m in (unbroken_m, unbroken_m - size_m * side[rows])
    )
    cost = np.concatenate([[0], np.cumsum(before - after)])
    best, present = int(cost.argmin()), int(np.searchsorted(scan_epochs, clock_break.epoch))
    if cost[best] > cost[present] - _OUTLIER_CHI_SQUARE / 2:
        best = present
    if not _FEWEST_SCANS <= best <= len(scan_epochs) - _FEWEST_SCANS:
        return []
    moved = replace(clock_break, epoch=_between(scan_epochs[best - 1], scan_epochs[best]))
    return [clock_break if best == present or is_vetoed(analysis, moved) else moved]
