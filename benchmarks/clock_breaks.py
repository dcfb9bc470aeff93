"""The share that the editing finds of the clock breaks which the IVS analysts report for the 2019 sessions.

A report seldom gives a break's size. Where it does not, that is estimated in a solution of ours.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.common import show
from estimation import ReferenceLibrary, Settings, read_session
from estimation.formats.sessions.records import Session
from estimation.session.analysis import Analysis, Break
from estimation.session.editing.trial import Trial
from estimation.session.parameters.clocks import break_label, estimable_breaks
from estimation.session.solve import modelled
from estimation.units import PS_PER_M
from harness.data import real_data
from harness.planted_faults import edited

_LEAST_NS = 0.4
_NEAR = np.timedelta64(30, "m")
"""Analysts give times as "about", and a station may have no used scan for a while."""
_TIME = re.compile(r"(\d\d):(\d\d)(?::\d\d)?(?: \((-?[\d.]+) nsec\))?")


class Reported(NamedTuple):
    station: int
    epoch: np.datetime64
    size_ns: float | None


def reported_breaks(report: str, session: Session) -> Iterator[Reported]:
    """From the sentences and lists that speak of breaks. A time belongs to the station named last."""
    names, start = [station.name for station in session.stations], session.observations.epoch.min()
    sentences = re.findall(
        r"[^\n]*breaks were added as follows:(?:\n[^\n]*\d\d:\d\d)+|[^\n]*break(?:\n +at )?[^\n]*", report
    )
    for sentence in (each for each in sentences if "No break" not in each):
        for time in _TIME.finditer(sentence):
            named = max(names, key=sentence[: time.start()].rfind)
            if named in sentence[: time.start()]:
                minutes = np.timedelta64(60 * int(time[1]) + int(time[2]), "m")
                epoch = np.datetime64(start.astype("datetime64[D]") + minutes, "ns")
                epoch += np.timedelta64(int(epoch < start), "D")
                yield Reported(names.index(named), epoch, float(time[3]) if time[3] else None)


def _is_found(analysis: Analysis, reported: Reported) -> bool:
    """Within half an hour, or with none of the station's used scans between the two epochs."""
    scans = np.unique(
        analysis.session.observations.epoch[analysis.used & analysis.involving(reported.station)]
    )
    return any(
        abs(found.epoch - reported.epoch) <= _NEAR
        or np.searchsorted(scans, found.epoch) == np.searchsorted(scans, reported.epoch)
        for found in estimable_breaks(analysis)
        if found.station == reported.station
    )


def _size_ns(analysis: Analysis, reported: Reported) -> float:
    """Of our own break, or else of one that is set there. NaN if that has no data on one side."""
    near = [b for b in estimable_breaks(analysis) if _is_found(replace(analysis, breaks=(b,)), reported)]
    wanted = near or [Break(reported.station, reported.epoch, "user")]
    light = Settings(refinements="off", cable="off", sources="fixed")
    analysis = replace(analysis, breaks=(*analysis.breaks, *wanted), settings=light)
    trial = Trial.run(analysis, np.zeros(len(analysis.used)))
    labels = [
        label for each in wanted if (label := break_label(analysis, each)) in trial.model.first_solution
    ]
    sizes_m = [trial.model.break_size_m(trial.diagnosis, label)[0] for label in labels]
    return sum(sizes_m) * PS_PER_M / 1000 if labels else np.nan


def run() -> dict[str, float]:
    library, outcomes, n_ours = ReferenceLibrary.from_folder(real_data() / "reference"), [], 0
    for path in sorted((real_data() / "expected" / "reports").iterdir()):
        session = read_session(next((real_data() / "ngs-2019").glob(f"{path.name[:9]}*")))
        listed = list(reported_breaks(path.read_text(errors="replace"), session))
        if not listed:
            continue
        analysis = edited(session, modelled(session, Settings(), library))
        n_ours += len(estimable_breaks(analysis))
        for each in listed:
            size_ns, found = each.size_ns or _size_ns(analysis, each), _is_found(analysis, each)
            outcomes.append((abs(size_ns), found))
            if not found:
                station = analysis.names[each.station]
                print(f"Not found: {session.name} {station} {str(each.epoch)[11:16]}, {size_ns:.2f} ns")
    sizes_ns, are_found = map(np.array, zip(*outcomes, strict=True))
    large = sizes_ns >= _LEAST_NS
    return {
        "breaks in the reports": len(outcomes),
        "of those, found": are_found.sum(),
        f"breaks of {_LEAST_NS} ns or more": large.sum(),
        f"breaks of {_LEAST_NS} ns or more: share found": are_found[large].mean(),
        "our breaks in the same sessions": n_ours,
    }


if __name__ == "__main__":
    show(run())
