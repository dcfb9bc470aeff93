"""How good the session solutions are: on the first day of CONT14, and on 37 sessions of 2019."""

from collections.abc import Sequence

import numpy as np

from benchmarks.agreement import (
    baseline_differences_mm,
    withheld_scan_error_ps,
    zwd_differences_mm,
)
from benchmarks.common import real_data, show
from estimation import ReferenceLibrary, Settings, Solution, read_session, solve
from estimation.robust import robust_sigma
from estimation.series.repeatability import repeatability
from estimation.series.snapshots import Snapshot
from estimation.session.solve import modelled, prepare

ANALYSTS_MM = {("NYALES20", "WETTZELL"): 2.9, ("KOKEE", "NYALES20"): 7.2, ("KOKEE", "WETTZELL"): 10.1}
"""Calc/Solve's baseline length repeatabilities over the 2019 sessions."""


def cont14() -> dict[str, float]:
    session, expected = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz"), real_data() / "expected"
    figures = {}
    for preset in ("published", "default"):
        for estimator in ("kf", "lsm"):
            settings = Settings.build(preset, {"editing": "file", "estimator": estimator})
            solution = solve(session, settings)
            differences = list(zwd_differences_mm(solution, expected / "14MAY06XA-gasv-zwd.csv"))
            baselines = baseline_differences_mm(solution, expected / "solve-baselines")
            analysis = prepare(session, modelled(session, settings, None), settings)
            results = {
                "observations used": solution.n_used,
                "WRMS, ps": solution.wrms_ps,
                "withheld scans, ps": withheld_scan_error_ps(analysis),
                "ZWD less GASV, median |bias|, mm": np.median([abs(d.mean()) for d in differences]),
                "ZWD less GASV, median std, mm": np.median([d.std() for d in differences]),
                "baselines less Solve, largest, mm": max(map(abs, baselines.values())),
            }
            figures |= {f"14MAY06XA {preset} {estimator}: {name}": float(v) for name, v in results.items()}
    return figures


def other_vgosdb() -> dict[str, float]:
    return {
        f"{session.name} {name}: WRMS, ps": solve(session, settings).wrms_ps
        for session in map(read_session, sorted((real_data() / "vgosdb").iterdir()))
        for name, settings in [
            ("published", Settings.build("published", {"editing": "file"})),
            ("default", Settings()),
        ]
    }


def solved_2019() -> list[Solution]:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    solutions = (solve(read_session(path), library=library) for path in (real_data() / "ngs-2019").iterdir())
    return sorted(solutions, key=lambda solution: solution.epoch)


def year_2019(solutions: Sequence[Solution]) -> dict[str, float]:
    sessions = {s.name: s for s in map(read_session, (real_data() / "ngs-2019").iterdir())}
    kept, differences = [], []
    for solution in solutions:
        kept.append(solution.n_used / (sessions[solution.session].observations.rejection == "").sum())
        table = real_data() / "expected" / "occam-zwd" / f"{solution.session}.csv"
        differences += zwd_differences_mm(solution, table) if table.exists() else []
    baselines = repeatability(map(Snapshot.of, solutions), fewest_sessions=10).baselines
    figures = {
        "sessions": len(solutions),
        "sessions marked poor": sum(bool(solution.poor_because) for solution in solutions),
        "largest WRMS, ps": max(solution.wrms_ps for solution in solutions),
        "least share of observations kept": min(kept),
        **{f"{'-'.join(pair)} repeatability, mm": baselines[pair].wrms_mm for pair in ANALYSTS_MM},
        "median repeatability, mm": np.median([baseline.wrms_mm for baseline in baselines.values()]),
        "ZWD less OCCAM, median |bias|, mm": np.median([abs(np.median(d)) for d in differences]),
        "ZWD less OCCAM, median robust scatter, mm": np.median(
            [robust_sigma(d - np.median(d)) for d in differences]
        ),
    }
    return {f"2019: {name}": float(value) for name, value in figures.items()}


def run() -> dict[str, float]:
    return cont14() | other_vgosdb() | year_2019(solved_2019())


if __name__ == "__main__":
    show(run())
