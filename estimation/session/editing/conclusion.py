"""What follows from the editing's last pass: rejections with their reasons, and the reference clock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.epochs import iso_text
from estimation.findings import Severity
from estimation.robust import robust_sigma
from estimation.session.analysis import Analysis
from estimation.session.decisions import DecisionKind
from estimation.session.editing import sources
from estimation.session.editing.cable import mend_cables
from estimation.session.editing.noisy_stations import NoisyDelays, stations_and_baselines
from estimation.session.editing.readmission import has_sound_part, with_fitting_flagged
from estimation.session.editing.trial import Trial
from estimation.session.parameters.clocks import break_label, estimable_breaks
from estimation.session.screening import check_solvable, restored_rows, with_reference_clock
from estimation.units import PS_PER_M

_FEWEST_SCANS = 5
"""For a station to stay: its clock and wet delay alone take four."""
_FEWEST_OUTLIERS = 4
"""For a station, baseline or source to be left out. Fewer may come together by chance."""
_MOST_OUTLIER_SHARE = 0.5
"""Of its observations. Beyond a half, the tests cannot tell the good ones from the bad."""
_REFERENCE_COVERAGE = 0.85
"""The reference clock's hours with data, over the best station's: a gap of three hours is allowed."""
_REFERENCE_PSD_RATIO = 3.0
"""The file's reference clock gives way to one with a PSD this much lower. Tuned PSDs are good to about 2."""
_NOTABLE_OUTLIER_SHARE = 0.25
"""Of a station's or baseline's delays, to earn a finding. A healthy one loses under 2 %."""
_SEE_THE_LOGS = "Look at the correlator's report and the station logs."
_DROPPED: dict[str, tuple[DecisionKind, Severity, str]] = {
    "station": (
        "station_dropped",
        "error",
        f"It has no position or wet delays from this session. {_SEE_THE_LOGS}",
    ),
    "baseline": ("baseline_dropped", "warning", f"Both stations keep their other baselines. {_SEE_THE_LOGS}"),
    "source": ("source_dropped", "info", "Check its position and its structure."),
}
"""The decision, how grave it is that one is left out, and what follows from it."""


def conclude(analysis: Analysis, trial: Trial, suspect: Bools, left_out: Sequence[NoisyDelays]) -> Analysis:
    """The analysis with the suspect observations rejected, and with decisions and findings on all it did."""
    for noisy in left_out:
        analysis = _without_noise(analysis, noisy)
    analysis = _without_mostly_outliers(analysis, trial, suspect)
    analysis = _with_many_outliers_named(analysis, trial, suspect)
    outliers = suspect & analysis.used
    if outliers.any():
        reasons = analysis.reason.astype(object)
        reasons[outliers] = [f"outlier of {test:.1f} σ" for test in trial.row_test[outliers]]
        analysis = replace(analysis, reason=reasons.astype(str)).deciding(
            "Outliers",
            f"{outliers.sum():,} of {analysis.used.sum():,} observations were rejected: alone, or with their "
            "station's others in the scan, they do not fit the rest.",
            "outliers",
        )
    check_solvable(analysis)
    analysis = with_fitting_flagged(without_unconnected_stations(analysis), trial)
    analysis = mend_cables(analysis, trial.model, trial.diagnosis)
    return _choose_reference_clock(sources.with_decisions(_with_break_decisions(analysis, trial)))


def without_unconnected_stations(analysis: Analysis) -> Analysis:
    """Leave out stations with too few scans to carry a clock, and those cut off from the main network."""
    n_stations, scan = len(analysis.names), analysis.session.observations.scan
    for station in analysis.stations:
        n_scans = len(np.unique(scan[analysis.used & analysis.involving(station)]))
        if 0 < n_scans < _FEWEST_SCANS and len(analysis.stations) > 2:
            analysis = _drop(
                analysis,
                analysis.involving(station),
                "station",
                analysis.names[station],
                f"it has only {n_scans} usable scans",
            )
    check_solvable(analysis)
    linked = np.eye(n_stations, dtype=bool)
    linked[tuple(analysis.pairs[analysis.used].T)] = True
    # Each station's network is named for its first station. SciPy's graphs take longer to import than this.
    network = np.linalg.matrix_power(linked | linked.T, n_stations).argmax(axis=1)
    main = np.bincount(network, analysis.count_by_station(analysis.used)).argmax()
    for station in analysis.stations[network[analysis.stations] != main]:
        analysis = _drop(
            analysis,
            analysis.involving(station),
            "station",
            analysis.names[station],
            "no baseline joins it to the main network",
        )
    return analysis if analysis.reference_clock in analysis.stations else with_reference_clock(analysis)


def _drop(analysis: Analysis, rows: Bools, kind: str, name: str, cause: str) -> Analysis:
    rows = rows & analysis.used & ~restored_rows(analysis)
    if not rows.any():
        return analysis
    decided, severity, advice = _DROPPED[kind]
    text = f"The {kind} {name} is left out with {_share_text(analysis, rows)}: {cause}. {advice}"
    dropped = analysis.rejecting(rows, f"useless {kind}").deciding(
        name, f"The {kind} is left out: {cause}.", decided
    )
    return dropped.finding(severity, name, text)


def _share_text(analysis: Analysis, rows: Bools) -> str:
    return f"{rows.sum():,} observations, {100 * rows.sum() / analysis.screened.sum():.1f} % of the session"


def _without_noise(analysis: Analysis, noisy: NoisyDelays) -> Analysis:
    """Leave out what failed its second hearing: all of a station or baseline, some hours, or nothing."""
    kind, name, rows, kept = noisy.kind, noisy.name, noisy.rows, noisy.own & ~noisy.rows
    if rows.any():
        size = f"noise of {_scatter_text(noisy.error_m[rows])}"
        if not kept.any():
            return _drop(analysis, rows, kind, name, f"its delays are {size}, and the others fit without it")
        first, last = map(iso_text, np.sort(analysis.session.observations.epoch[rows])[[0, -1]])
        span = f"from {first} to {last}"
        decision = f"{rows.sum()} observations {span} are left out: most of its delays then are noise."
        text = f"{name} loses {_share_text(analysis, rows)}, {span}: most are {size}. {_SEE_THE_LOGS}"
        analysis = analysis.rejecting(rows, "among delays that are noise").deciding(
            name, decision, "hours_dropped"
        )
        analysis = analysis.finding("warning", name, text)
    return analysis


def _with_many_outliers_named(analysis: Analysis, trial: Trial, suspect: Bools) -> Analysis:
    """A finding for each station or baseline that stays although many of its delays are outliers."""
    rows = analysis.used
    while groups := stations_and_baselines(analysis, rows & suspect, rows):
        excess = [(own & suspect).sum() - _NOTABLE_OUTLIER_SHARE * own.sum() for _, _, own in groups]
        if max(excess) < _FEWEST_OUTLIERS:
            break
        _, name, own = groups[int(np.argmax(excess))]
        text = (
            f"{(own & suspect).sum():,} of the {own.sum():,} delays of {name} are rejected: they are off by "
            f"about {_scatter_text(trial.error_m[own & suspect])}, probably false fringes. The others fit, "
            f"and stay. {_SEE_THE_LOGS}"
        )
        analysis, rows = analysis.finding("warning", name, text), rows & ~own
    return analysis


def _scatter_text(error_m: Floats) -> str:
    return f"{robust_sigma(error_m) * PS_PER_M / 1000:,.1f} ns"


def _without_mostly_outliers(analysis: Analysis, trial: Trial, suspect: Bools) -> Analysis:
    """Where most observations are outliers, the rest may fit by chance."""
    source, outliers = analysis.session.observations.source, suspect & analysis.used
    groups = [
        *stations_and_baselines(analysis, outliers, analysis.used),
        *(("source", analysis.session.sources[i].name, source == i) for i in np.unique(source[outliers])),
    ]
    for kind, name, own in groups:
        rows = own & analysis.used
        n_rows, n_outliers = int(rows.sum()), int((rows & suspect).sum())
        mostly = n_outliers >= _FEWEST_OUTLIERS and n_outliers > _MOST_OUTLIER_SHARE * n_rows
        if mostly and not has_sound_part(trial.error_m[rows], trial.analysis.noise_m[rows], kind):
            analysis = _drop(
                analysis, rows, kind, name, f"{n_outliers} of its {n_rows} observations are outliers"
            )
    return analysis


def _with_break_decisions(analysis: Analysis, trial: Trial) -> Analysis:
    for found in estimable_breaks(analysis):
        label = break_label(analysis, found)
        if found.origin == "detected" and label in trial.model.first_solution:
            size_ns, sigma_ns = np.multiply(trial.model.break_size_m(trial.diagnosis, label), PS_PER_M / 1000)
            size = f"{size_ns:.3f} ± {sigma_ns:.3f} ns"
            text = f"Its clock jumps by {size} at {iso_text(found.epoch)}; a break is set."
            analysis = analysis.deciding(analysis.names[found.station], text, "clock_break")
    return analysis


def _choose_reference_clock(analysis: Analysis) -> Analysis:
    """The steadiest unbroken clock that runs through the session. The file's stays unless it is worse."""
    if analysis.settings.reference_clock:
        return analysis
    stations, broken = analysis.stations, {found.station for found in estimable_breaks(analysis)}
    hours = np.array(
        [
            len(np.unique(np.floor(analysis.time[analysis.used & analysis.involving(s)] * 24)))
            for s in stations
        ]
    )
    psd = analysis.noise.clock_psd[stations]
    stated = np.array(analysis.names)[stations] == analysis.session.reference_clock
    ranking = (
        psd / np.where(stated, _REFERENCE_PSD_RATIO, 1),
        np.isin(stations, list(broken)),
        hours < _REFERENCE_COVERAGE * hours.max(),
    )
    best = int(np.lexsort(ranking)[0])
    analysis = replace(analysis, reference_clock=int(stations[best]))
    name = analysis.names[analysis.reference_clock]
    if stated[best]:
        return analysis.deciding(
            name,
            "It stays the reference clock, as in the file: no other is clearly steadier.",
            "reference_clock",
        )
    return analysis.deciding(
        name,
        "It is the reference clock: the steadiest of those that run through the session.",
        "reference_clock",
    )
