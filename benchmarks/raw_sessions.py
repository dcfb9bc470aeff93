"""Each real vgosDB from its correlator's versions: against its analyst, and what resolving costs."""

import sys
import time
from functools import partial

import numpy as np

from benchmarks.common import best_seconds, show
from estimation.delay.model import model_delays
from estimation.reference.library import ReferenceLibrary
from estimation.session.resolving.resolve import resolve
from estimation.session.solve import solve
from harness import raw_sessions as raw
from harness.data import real_data

_SUB_NETWORKS = 50
_FEWEST_OBSERVATIONS = 12


def _session(name: str, library: ReferenceLibrary) -> dict[str, float]:
    files = raw.archive_files(real_data() / "vgosdb" / f"{name}.tgz")
    answers, edited, session = (
        raw.Answers.of(files),
        raw.session_of(files),
        raw.session_of(raw.unedited(files)),
    )
    delays = model_delays(session, library)
    resolution = resolve(session, delays, legacy_sidebands=True)
    figures = {"ambiguities as the analyst's (%)": 100 * raw.agreement(resolution, answers)}
    if answers.ionosphere_s.any():
        aligned = raw.with_analysts_integers(resolution, answers)
        figures["ionosphere (ps)"] = raw.ionosphere_rms_ps(resolution, answers)
        figures["with the analyst's integers (ps)"] = raw.ionosphere_rms_ps(aligned, answers)
    started = time.process_time()
    reference = solve(edited, library=library)
    solving_s = time.process_time() - started
    figures["resolving over solving version 4"] = (
        best_seconds(partial(resolve, session, delays), 2) / solving_s
    )
    for version in sorted({session.version, 1}, reverse=True):
        solution = solve(raw.session_of(raw.unedited(files, version)), library=library)
        figures[f"version {version}: observations (%)"] = 100 * solution.n_used / reference.n_used
        if differences := raw.length_differences(solution, reference):
            figures[f"version {version}: lengths (sigma)"] = float(np.median(differences))
        else:
            apart_ms = abs(solution.eop.value[2] - reference.eop.value[2])
            figures[f"version {version}: UT1 (sigma)"] = apart_ms / reference.eop.sigma[2]
    return {f"{name} {key}": value for key, value in figures.items()}


def _sub_networks(library: ReferenceLibrary) -> dict[str, float]:
    """Of two to four stations: the whole day, a quarter of its scans, or two hours."""
    rng, shares, counts = np.random.default_rng(0), [], []
    for name in raw.SESSIONS[3:]:
        files = raw.archive_files(real_data() / "vgosdb" / f"{name}.tgz")
        session = raw.session_of(raw.unedited(files))
        whole, observations = (
            (session, model_delays(session, library), raw.Answers.of(files)),
            session.observations,
        )
        hours = (observations.epoch - observations.epoch.min()) / np.timedelta64(1, "h")
        for _ in range(_SUB_NETWORKS):
            names = rng.choice(
                [each.name for each in session.stations], rng.choice([2, 2, 3, 3, 4]), replace=False
            )
            quarter = (rng.random(observations.scan.max() + 1) < 0.25)[observations.scan]
            cuts = (True, True, quarter, np.abs(hours - rng.uniform(1, 23)) < 1)
            rows = raw.among(session, names) & cuts[rng.integers(len(cuts))]
            part, delays, answers = raw.rows_of(whole, rows)
            if answers.used.sum() >= _FEWEST_OBSERVATIONS:
                shares.append(raw.agreement(resolve(part, delays), answers))
                counts.append(answers.used.sum())
    return {
        "sub-networks": len(shares),
        "of those with 99 % as the analyst's (%)": 100 * float(np.mean(np.array(shares) >= 0.99)),
        "of all their observations (%)": 100 * float(np.average(shares, weights=counts)),
    }


def run() -> None:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    for name in sys.argv[1:] or raw.SESSIONS:
        show(_session(name, library))
    if not sys.argv[1:]:
        show(_sub_networks(library))


if __name__ == "__main__":
    run()
