"""Real sessions' verdicts and Earth orientation, measured against catalogues, the IERS and Calc/Solve."""

import gzip
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np

from estimation import Solution
from estimation.arrays import Floats
from estimation.delay.earth_rotation.earth_orientation import interpolated_eop
from estimation.epochs import from_mjd, to_mjd
from estimation.formats.catalogues.eop_series import EopSeries
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.geodesy.ellipsoid import geodetic
from harness.data import real_data

C04, BULLETIN_A = astropy_iers_data.IERS_B_FILE, astropy_iers_data.IERS_A_FILE
POSSIBLE_ZWD_MM = (-10, 500)


@cache
def _series(path: str) -> EopSeries:
    return EopSeries(Path(path).read_text(encoding="ascii"))


def iers_at(epoch: np.datetime64, series: str = C04) -> Floats:
    """xp, yp (mas) and UT1 − UTC (ms)."""
    mjd = float(to_mjd(epoch))
    return interpolated_eop(_series(series).rows(mjd - 7, mjd + 7), np.array([epoch]))[0, :3]


def silent_errors(bare: Solution, catalogued: Solution) -> Iterator[str]:
    """What is wrong in a solution without reference data, and not marked as unreliable."""
    off = np.abs(bare.eop.value[:3] - iers_at(bare.epoch))
    if "eop" not in bare.unreliable and np.any(off > [1, 1, 4 * bare.eop.sigma[2] + 0.04]):
        yield f"{bare.session}: Earth orientation is off by {off.round(3)}"
    heights_m = {station.name: geodetic(station.position_m)[2] for station in catalogued.stations}
    for station in (each for each in bare.stations if each.name not in bare.unreliable):
        off_m = geodetic(station.position_m)[2] - heights_m.get(station.name, np.nan)
        zwd_mm = np.median(station.series["zwd_mm"].value)
        if abs(off_m) > 0.1 or not POSSIBLE_ZWD_MM[0] <= zwd_mm <= POSSIBLE_ZWD_MM[1]:
            yield f"{bare.session}: {station.name} is off by {off_m:.3f} m, with {zwd_mm:.0f} mm of wet delay"


def unreliable_share(solutions: Sequence[Solution]) -> float:
    marked = sum(len(solution.unreliable.keys() - {"eop"}) for solution in solutions)
    return marked / sum(len(solution.stations) for solution in solutions)


def ut1_rms_in_sigmas(solutions: Sequence[Solution], series: str = C04) -> float:
    ratios = [(s.eop.value[2] - iers_at(s.epoch, series)[2]) / s.eop.sigma[2] for s in solutions]
    return float(np.sqrt(np.mean(np.square(ratios))))


def orientation_against_solve(solutions: Sequence[Solution]) -> dict[str, float]:
    """The WRMS about the mean of each series less C04. Calc/Solve's sigmas give the weights of all."""
    with gzip.open(real_data() / "expected" / "nju2021a.eob.gz", "rt") as file:
        lines = {words[1].lstrip("$"): words for words in map(str.split, file) if words and words[0] != "#"}
    common = [solution for solution in solutions if solution.session in lines]
    table = np.array([[lines[s.session][i] for i in (0, 2, 3, 4, 10, 11, 12)] for s in common], dtype=float)
    leap_s = tai_minus_utc_s(np.array([solution.epoch for solution in common]))
    theirs = 1000 * (table[:, 1:4] + np.outer(leap_s, [0, 0, 1]))
    at_ours, weight = np.array([iers_at(s.epoch) for s in common]), table[:, 4:] ** -2
    figures = {"sessions in common with Calc/Solve": float(len(common))}
    for name, off in {
        "Calc/Solve": theirs - [iers_at(from_mjd(mjd)) for mjd in table[:, 0] - leap_s / 86400],
        "free": np.array([(s.free_eop or s.eop).value[:3] for s in common]) - at_ours,
        "ours": np.array([s.eop.value[:3] for s in common]) - at_ours,
    }.items():
        about_mean = off - np.average(off, axis=0, weights=weight)
        x, y, ut1 = 1000 * np.sqrt(np.average(about_mean**2, axis=0, weights=weight))
        sizes = {"xp, µas": x, "yp, µas": y, "pole, µas": np.hypot(x, y), "UT1, µs": ut1}
        figures |= {f"{name} less C04, {what}": float(size) for what, size in sizes.items()}
    ratio = figures["ours less C04, pole, µas"] / figures["Calc/Solve less C04, pole, µas"]
    return figures | {"pole over Calc/Solve's": ratio}
