"""On simulated sessions, the RMS of each error against the truth over its stated sigma."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from estimation.arrays import Floats
from estimation.formats.sessions.reading import read_session_bytes
from estimation.session.settings import Settings
from estimation.session.solution import Solution
from estimation.session.solve import solve
from estimation.simulation.files import ngs_file
from estimation.simulation.records import Truth
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate

MATCHED = Settings(
    editing="file", noise_tuning="off", added_noise_mm=0, shared_noise_mm=0, shared_slant_noise_mm=0
)
"""The noise that the simulator's random walks really have."""


def normalised_rms(scenario: Scenario, settings: Settings) -> dict[str, float]:
    """Each session goes through its NGS file, as a user's would."""
    errors = defaultdict(list)
    for simulated in simulate(scenario):
        solution = solve(read_session_bytes(ngs_file(simulated).encode(), "simulated"), settings)
        for quantity, normalised in _normalised_errors(solution, simulated.truth):
            errors[quantity].append(normalised)
    squares = {quantity: np.mean(np.concatenate(parts) ** 2) for quantity, parts in errors.items()}
    return {quantity: float(np.sqrt(square)) for quantity, square in squares.items() if np.isfinite(square)}


def _normalised_errors(solution: Solution, truth: Truth) -> Iterator[tuple[str, Floats]]:
    quantities = {"zwd_mm": "wet delays", "north_gradient_mm": "gradients", "east_gradient_mm": "gradients"}
    for station in solution.stations:
        for name, quantity in quantities.items():
            series = station.series[name]
            yield (
                quantity,
                (series.value - truth.stations[station.name].at(name, series.epoch)) / series.sigma,
            )
    position_m = np.array([station.position_m for station in solution.stations])
    error_m = position_m - [truth.stations[station.name].position_m for station in solution.stations]
    for first, second in combinations(range(len(position_m)), 2):
        along = np.zeros_like(position_m)
        along[[first, second]] = np.outer([1, -1], position_m[first] - position_m[second])
        sigma = np.sqrt(along.ravel() @ solution.position_covariance_m2 @ along.ravel())
        yield "baseline lengths", np.array([np.sum(along * error_m) / sigma])
    yield "Earth orientation", (solution.eop.value - truth.eop) / solution.eop.sigma
