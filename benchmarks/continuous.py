"""How the cost of a continuous solution, and the memory of a global one, grow with the number of sessions."""

import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial

from benchmarks.common import best_seconds, show
from estimation.campaign.continuous import continuous_settings, solve_continuous
from estimation.campaign.stack import Stack
from estimation.codec import from_bytes, to_bytes
from estimation.formats.sessions.records import Session
from estimation.session.settings import Settings
from estimation.session.solution import Solution
from estimation.session.solve import modelled, prepare, solve
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate

_FEW, _MANY = 5, 15
# Editing and tuning work on one session at a time, and would only hide how the rest grows.
_SETTINGS = Settings(editing="file", noise_tuning="off")


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _continuous(sessions: Sequence[Session]) -> None:
    settings = continuous_settings(_SETTINGS)
    solve_continuous(prepare(session, modelled(session, settings, None), settings) for session in sessions)


def _stacked(stored: Sequence[bytes]) -> None:
    stack = Stack()
    for content in stored:
        stack.add(from_bytes(Solution, content))


def run() -> dict[str, float]:
    sessions = [
        each.session for each in simulate(Scenario.build("continuous", {"troposphere": "random_walk"}))
    ]
    stored = [to_bytes(solve(session, _SETTINGS)) for session in sessions]
    figures = {}
    for name, measure, work, data in [
        ("Continuous solution, seconds", partial(best_seconds, repeats=1), _continuous, sessions),
        ("Continuous solution, peak MB", peak_megabytes, _continuous, sessions),
        ("Global solution, peak MB", peak_megabytes, _stacked, stored),
    ]:
        few, many = (measure(partial(work, data[:days])) for days in (_FEW, _MANY))
        figures[f"{name}: {_MANY} days"] = many
        figures[f"{name}: {_MANY} days over {_FEW} days (3 is linear)"] = many / few
    return figures


if __name__ == "__main__":
    show(run())
