"""A simulated campaign: how well comparisons recover its biases, and what external delays do to heights."""

import numpy as np

from benchmarks.common import show
from estimation.geodesy.ellipsoid import up_east_north
from estimation.series.comparison import difference
from estimation.series.sampling import joined
from estimation.session.edits import ExternalZwd
from estimation.session.settings import Settings
from estimation.session.solution import Solution
from estimation.session.solve import solve
from estimation.simulation.records import SimulatedSession
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate

_SCENARIO = Scenario(sessions=15, interval_days=1, stations=10, scan_interval_s=120)
Solved = list[tuple[SimulatedSession, Solution]]


def _solved(campaign: list[SimulatedSession], external_zwd: str) -> Solved:
    """With GNSS in the filter, which is not told its bias."""
    settings, solved = Settings.build(overrides={"external_zwd": external_zwd}), []
    for simulated in campaign:
        gnss = [
            ExternalZwd(name, "GNSS", series) for name, series in simulated.external_zwd_mm["gnss"].items()
        ]
        solved.append((simulated, solve(simulated.session, settings, external_zwd=gnss)))
    return solved


def _bias_mm(solved: Solved, technique: str, station: str) -> float:
    vlbi = joined(solution.station(station).series["zwd_mm"] for _, solution in solved)
    external = joined(simulated.external_zwd_mm[technique][station] for simulated, _ in solved)
    return -float(np.nanmean(difference(vlbi, external).value))


def _height_scatter_mm(solved: Solved, stations: list[str]) -> float:
    """Of the errors from day to day. What stays the same belongs to the datum."""
    true_m = np.array([[one.truth.stations[name].position_m for name in stations] for one, _ in solved])
    found_m = np.array([[solution.station(name).position_m for name in stations] for _, solution in solved])
    up_mm = 1000 * np.sum(up_east_north(true_m)[..., 0, :] * (found_m - true_m), axis=-1)
    return float(np.sqrt(up_mm.var(axis=0, ddof=1).mean()))


def run() -> dict[str, float]:
    campaign = list(simulate(_SCENARIO))
    stations, alone = list(campaign[0].truth.stations), _solved(campaign, "off")
    figures = {}
    for technique, planted_mm in campaign[0].truth.external_bias_mm.items():
        errors_mm = np.array([_bias_mm(alone, technique, station) - planted_mm for station in stations])
        figures[f"Bias of {technique}: error of the network's mean (mm)"] = float(errors_mm.mean())
        figures[f"Bias of {technique}: RMS error at a station (mm)"] = float(np.sqrt(np.mean(errors_mm**2)))
        figures[f"Bias of {technique}: error at the worst station (mm)"] = float(np.abs(errors_mm).max())
    walking = list(simulate(_SCENARIO.model_copy(update={"troposphere": "random_walk"})))
    for subject, solved in {
        "turbulence, VLBI alone": alone,
        "turbulence, with weighted GNSS": _solved(campaign, "weighted"),
        "random walk, VLBI alone": _solved(walking, "off"),
        "random walk, with weighted GNSS": _solved(walking, "weighted"),
    }.items():
        figures[f"Height scatter, {subject} (mm)"] = _height_scatter_mm(solved, stations)
    return figures


if __name__ == "__main__":
    show(run())
