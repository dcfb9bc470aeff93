"""A global solution of real sessions, against their a priori frame."""

from collections.abc import Sequence

import numpy as np

from estimation.arrays import Floats
from estimation.campaign.global_solution import GlobalSolution, solve_global
from estimation.campaign.stack import Stack
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import PARAMETERS, fit_helmert
from estimation.session.solution import Solution

FEWEST_SESSIONS = 10
COMPONENTS = ("up", "east", "north", "3D")


def global_solution(solutions: Sequence[Solution]) -> GlobalSolution:
    stack = Stack()
    for solution in solutions:
        stack.add(solution)
    return solve_global(stack, solutions)


def against_apriori(result: GlobalSolution) -> dict[str, float]:
    """With the real reference data, the a priori frame is ITRF2020 with its post-seismic model."""
    often = [station for station in result.stations if station.n_sessions >= FEWEST_SESSIONS]
    position_m = np.array([station.position_m for station in often])
    helmert = fit_helmert(position_m, position_m - [each.apriori_position_m for each in often], scale=True)
    local_mm = 1000 * np.einsum("sij,sj->si", up_east_north(position_m), helmert.residual)
    return {
        "sessions": len(result.sessions),
        "sources": len(result.sources),
        "stations": len(result.stations),
        "stations compared": len(often),
        **named("RMS, mm,", COMPONENTS[:3], np.sqrt(np.mean(local_mm**2, axis=0))),
        "largest residual, mm": np.abs(local_mm).max(),
        **named("Helmert, mm,", PARAMETERS, 1000 * helmert.value),
        "median misfit": float(np.median([fit.misfit for fit in result.sessions])),
    }


def named(prefix: str, names: Sequence[str], values: Floats) -> dict[str, float]:
    return {f"{prefix} {name}": value for name, value in zip(names, values.tolist(), strict=True)}
