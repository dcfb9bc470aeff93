"""Small simulated sessions. Keyword arguments are fields of `Scenario`; each result is made only once."""

from dataclasses import replace
from functools import cache

import numpy as np

from estimation.epochs import days_since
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


def with_true_series(solution, truth):
    """The solution that a perfect filter would give: the true wet delays and clocks, at the same epochs."""

    def perfect(station):
        zwd, own = station.series["zwd_mm"], truth.stations[station.name]
        day = days_since(zwd.epoch[0], zwd.epoch)
        clock_ps = own.at("clock_ps", zwd.epoch) - truth.stations[solution.reference_clock].at(
            "clock_ps", zwd.epoch
        )
        series = {
            "zwd_mm": replace(zwd, value=own.at("zwd_mm", zwd.epoch)),
            "clock_ps": replace(zwd, value=clock_ps - np.polyval(np.polyfit(day, clock_ps, 2), day)),
        }
        return replace(station, series=series)

    return replace(solution, stations=tuple(map(perfect, solution.stations)))
