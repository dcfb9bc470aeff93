"""The 37 sessions of 2019, solved and measured against the analysts."""

from collections.abc import Sequence

import numpy as np

from estimation import ReferenceLibrary, Solution, read_session, solve
from estimation.robust import robust_sigma
from estimation.series.repeatability import repeatability, trend
from estimation.series.snapshots import Snapshot, baseline_series_mm
from harness.agreement import (
    zwd_differences_mm,
)
from harness.data import real_data

ANALYSTS_MM = {("NYALES20", "WETTZELL"): 2.9, ("KOKEE", "NYALES20"): 7.2, ("KOKEE", "WETTZELL"): 10.1}
"""Calc/Solve's baseline length repeatabilities over the 2019 sessions."""


def solved_2019() -> list[Solution]:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    solutions = (solve(read_session(path), library=library) for path in (real_data() / "ngs-2019").iterdir())
    return sorted(solutions, key=lambda solution: solution.epoch)


def baseline_figures(solutions: Sequence[Solution], fewest_sessions: int = 10) -> dict[str, float]:
    """Of the lengths about a straight line. The medians are over the baselines with enough sessions."""
    snapshots = [Snapshot.of(solution, keep_unreliable=True) for solution in solutions]
    baselines, lengths = repeatability(snapshots, fewest_sessions).baselines, baseline_series_mm(snapshots)
    in_sigmas = [
        np.sqrt(np.sum(((series.value - trend(series)) / series.sigma) ** 2) / (len(series.value) - 2))
        for series in map(lengths.get, baselines)
    ]
    ratios = [baselines[pair].plain_wrms_mm / theirs_mm for pair, theirs_mm in ANALYSTS_MM.items()]
    return {
        **{f"{'-'.join(pair)} repeatability, mm": baselines[pair].plain_wrms_mm for pair in ANALYSTS_MM},
        "those three over Calc/Solve's, geometric mean": np.prod(ratios) ** (1 / len(ratios)),
        "median repeatability, mm": np.median([baseline.plain_wrms_mm for baseline in baselines.values()]),
        "median scatter in sigmas": np.median(in_sigmas),
    }


def year_2019(solutions: Sequence[Solution]) -> dict[str, float]:
    sessions = {s.name: s for s in map(read_session, (real_data() / "ngs-2019").iterdir())}
    kept, differences = [], []
    for solution in solutions:
        kept.append(solution.n_used / (sessions[solution.session].observations.rejection == "").sum())
        table = real_data() / "expected" / "occam-zwd" / f"{solution.session}.csv"
        differences += zwd_differences_mm(solution, table) if table.exists() else []
    figures = {
        "sessions": len(solutions),
        "sessions marked poor": sum(bool(solution.poor_because) for solution in solutions),
        "largest WRMS, ps": max(solution.wrms_ps for solution in solutions),
        "least share of observations kept": min(kept),
        **baseline_figures(solutions),
        "ZWD less OCCAM, median |bias|, mm": np.median([abs(np.median(d)) for d in differences]),
        "ZWD less OCCAM, median robust scatter, mm": np.median(
            [robust_sigma(d - np.median(d)) for d in differences]
        ),
    }
    return {f"2019: {name}": float(value) for name, value in figures.items()}
