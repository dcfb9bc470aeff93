"""A solution against other programs' results, and against scans that it has not seen."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from estimation.arrays import Floats
from estimation.epochs import to_mjd
from estimation.products.outputs import baseline_lengths
from estimation.session.analysis import Analysis
from estimation.session.parameters.model import build_model
from estimation.session.quality import weighted_rms
from estimation.session.solution import Solution, StationResult
from estimation.session.solve import run_estimator
from estimation.session.tuning import tune
from estimation.units import PS_PER_M

_FOLDS = 5


def withheld_scan_error_ps(analysis: Analysis) -> float:
    """Five folds by scan number, with weights 1 / (σ² + (5 mm)²). Each fold's noise is tuned without it."""
    error_m = np.zeros(len(analysis.used))
    for fold in range(_FOLDS):
        withheld = analysis.session.observations.scan % _FOLDS == fold
        rest = tune(analysis.rejecting(withheld, "withheld"))
        error_m[withheld] = run_estimator(rest, build_model(rest)).residual[: len(withheld)][withheld]
    return weighted_rms(error_m[analysis.used], np.hypot(analysis.sigma_m[analysis.used], 0.005)) * PS_PER_M


def same_site_difference_mm(first: StationResult, second: StationResult) -> Floats:
    """The first's wet delays less the second's, which are interpolated to its epochs where both observed."""
    own, other = first.series["zwd_mm"], second.series["zwd_mm"]
    difference = own.value - np.interp(to_mjd(own.epoch), to_mjd(other.epoch), other.value, np.nan, np.nan)
    return difference[np.isfinite(difference)]


def zwd_differences_mm(solution: Solution, table: Path) -> Iterator[Floats]:
    """For each station, ours less another program's, at its epochs within our series."""
    with table.open() as file:
        rows = list(csv.DictReader(file))
    for station in solution.stations:
        theirs = [row for row in rows if row["station"] == station.name]
        mjd = to_mjd(np.array([row["epoch"].rstrip("Z") for row in theirs], dtype="datetime64[ns]"))
        ours = station.series["zwd_mm"]
        interpolated = np.interp(mjd, to_mjd(ours.epoch), ours.value, np.nan, np.nan)
        difference = interpolated - [float(row["zwd_mm"]) for row in theirs]
        if np.isfinite(difference).sum() >= 10:
            yield difference[np.isfinite(difference)]


def baseline_differences_mm(solution: Solution, folder: Path) -> dict[str, float]:
    """Ours less Calc/Solve's, for the baselines of which the folder has this session."""
    ours = {f"{first}-{second}": length_m * 1000 for first, second, length_m, _ in baseline_lengths(solution)}
    return {
        path.stem: ours[path.stem] - float(fields[5])
        for path in sorted(folder.iterdir())
        for fields in map(str.split, path.read_text().splitlines())
        if fields[1:2] == [solution.session] and path.stem in ours
    }
