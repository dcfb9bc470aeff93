"""Simulated sessions, as a list."""

from estimation.formats.sessions.records import Session
from estimation.reference.library import ReferenceLibrary
from estimation.simulation import simulator
from estimation.simulation.records import SimulatedSession
from estimation.simulation.scenario import Scenario


def simulate(
    scenario: Scenario | None = None,
    *,
    schedule_from: Session | None = None,
    library: ReferenceLibrary | None = None,
) -> list[SimulatedSession]:
    """Return the scenario's sessions, each with `session` to solve and the `truth` behind it, in mm and ps.

    Solve them with the same library, or without as here. `schedule_from` replaces the scenario's network,
    sources, start, length and schedule by a real session's.
    """
    return list(simulator.simulate(scenario or Scenario(), schedule_from=schedule_from, library=library))
