"""What follows from the editing's last pass: rejections with their reasons, and the reference clock."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from estimation.arrays import Bools
from estimation.epochs import iso_text
from estimation.session.analysis import Analysis
from estimation.session.editing.cable import mend_cables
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


def conclude(analysis: Analysis, trial: Trial, suspect: Bools) -> Analysis:
    analysis = mend_cables(analysis, trial.model, trial.diagnosis)
    analysis = _without_mostly_outliers(analysis, suspect)
    outliers = suspect & analysis.used
    if outliers.any():
        reasons = analysis.reason.astype(object)
        reasons[outliers] = [f"outlier of {test:.1f} σ" for test in trial.row_test[outliers]]
        analysis = replace(analysis, reason=reasons.astype(str)).deciding(
            "Outliers",
            f"{outliers.sum():,} of {analysis.used.sum():,} observations were rejected: alone, or with their "
            "station's others in the scan, they do not fit the rest.",
        )
    check_solvable(analysis)
    analysis = _with_decisions(without_unconnected_stations(analysis), trial)
    return _choose_reference_clock(analysis)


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
    links = coo_array(
        (np.ones(analysis.used.sum()), tuple(analysis.pairs[analysis.used].T)), shape=(n_stations,) * 2
    )
    network = connected_components(links, directed=False)[1]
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
    rejected = analysis.rejecting(rows & ~restored_rows(analysis), f"useless {kind}")
    return rejected.deciding(name, f"The {kind} is left out: {cause}.")


def _without_mostly_outliers(analysis: Analysis, suspect: Bools) -> Analysis:
    """Where most observations are outliers, the rest fit by chance."""
    source = analysis.session.observations.source
    outliers = suspect & analysis.used
    groups = [
        *(("station", analysis.names[i], analysis.involving(i)) for i in np.unique(analysis.pairs[outliers])),
        *(
            ("baseline", analysis.baseline_name(i), analysis.baseline == i)
            for i in np.unique(analysis.baseline[outliers])
        ),
        *(("source", analysis.session.sources[i].name, source == i) for i in np.unique(source[outliers])),
    ]
    for kind, name, rows in groups:
        n_rows, n_suspect = int((rows & analysis.used).sum()), int((rows & analysis.used & suspect).sum())
        if n_suspect >= _FEWEST_OUTLIERS and n_suspect > _MOST_OUTLIER_SHARE * n_rows:
            analysis = _drop(
                analysis, rows, kind, name, f"{n_suspect} of its {n_rows} observations are outliers"
            )
    return analysis


def _with_decisions(analysis: Analysis, trial: Trial) -> Analysis:
    for found in estimable_breaks(analysis):
        label = break_label(analysis, found)
        if found.origin == "detected" and label in trial.model.first_solution:
            size_ns, sigma_ns = np.multiply(trial.model.break_size_m(trial.diagnosis, label), PS_PER_M / 1000)
            size = f"{size_ns:.3f} ± {sigma_ns:.3f} ns"
            text = f"Its clock jumps by {size} at {iso_text(found.epoch)}; a break is set."
            analysis = analysis.deciding(analysis.names[found.station], text)
    for source in sorted(analysis.misplaced_sources):
        text = (
            "The observations contradict its a priori position, so it is estimated freely, outside the datum."
        )
        analysis = analysis.deciding(analysis.session.sources[source].name, text)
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
            name, "It stays the reference clock, as in the file: no other is clearly steadier."
        )
    return analysis.deciding(
        name, "It is the reference clock: the steadiest of those that run through the session."
    )
