"""Small simulated sessions. Keyword arguments are fields of `Scenario`; each result is made only once."""

from functools import cache

from estimation.simulation.files import ngs_file
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate

SMALL = {"stations": 5, "sources": 24, "scan_interval_s": 480, "troposphere": "random_walk"}


@cache
def small_campaign(**scenario):
    """A `SimulatedSession` for each of `sessions`. Each is a day of about 800 observations."""
    return tuple(simulate(Scenario(**SMALL | scenario)))


def small_simulation(**scenario):
    """A session with its truth and its external series."""
    return small_campaign(**scenario)[0]


def small_session(**scenario):
    return small_simulation(**scenario).session


def small_ngs(**scenario):
    """The bytes of an NGS file. Another `start` gives another name, and another `seed` other delays."""
    return ngs_file(small_simulation(**scenario)).encode()
