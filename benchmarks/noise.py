"""How well noise characterisation recovers a known noise, what it finds in real data, and how fast it is."""

from itertools import starmap
from statistics import fmean

import numpy as np

from benchmarks.common import best_seconds, show
from estimation.arrays import Floats
from estimation.epochs import after_days
from estimation.formats.sessions.reading import read_session
from estimation.reference.library import ReferenceLibrary
from estimation.series.allan import allan_deviation
from estimation.series.noise import characterise_unknown
from estimation.series.station_noise import STARTING_SETTINGS, NetworkNoise, characterise_stations
from estimation.session.solve import solve
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate
from estimation.simulation.walks import random_walk
from estimation.timeseries import Series
from harness.data import real_data
from harness.simulated import with_true_series

_PSD_CM2_PER_DAY = 19.0


def run() -> dict[str, float]:
    return _walks() | _through_the_filter() | _real_session() | _speed()


def _walk_mm(rng: np.random.Generator, day: Floats) -> Series:
    value_mm = 10 * random_walk(rng, day, _PSD_CM2_PER_DAY)
    return Series(after_days(np.datetime64("2020-01-01", "ns"), day), value_mm, np.ones(len(day)))


def _walks() -> dict[str, float]:
    rng = np.random.default_rng(0)
    uneven = np.sort(rng.uniform(0, 15, 4320))
    spacings = {
        "15 days, even": np.arange(4320) / 288,
        "15 days, uneven": uneven,
        "15 days, uneven with gaps": uneven[uneven % 1 < 0.7],
        "1 day, even": np.arange(288) / 288,
    }
    figures: dict[str, float] = {}
    for name, day in spacings.items():
        found = [characterise_unknown(_walk_mm(rng, day))[0].psd_cm2_per_day for _ in range(200)]
        error = 100 * (np.array(found) / _PSD_CM2_PER_DAY - 1)
        figures |= {
            f"walk, {name}: PSD bias (%)": error.mean(),
            f"walk, {name}: PSD scatter (%)": error.std(),
        }
    return figures


def _means(subject: str, noise: NetworkNoise) -> dict[str, float]:
    return {
        f"{subject}: ZWD PSD": fmean(s.zwd.psd_cm2_per_day for s in noise.stations if s.zwd),
        f"{subject}: ZWD slope": fmean(s.zwd.slope for s in noise.stations if s.zwd),
        f"{subject}: clock PSD": fmean(s.clock.psd_cm2_per_day for s in noise.stations if s.clock),
    }


def _through_the_filter() -> dict[str, float]:
    figures: dict[str, float] = {}
    for zwd_psd, clock_psd in ((5, 10), (19, 52), (45, 120)):
        scenario = Scenario(
            seed=zwd_psd,
            sessions=6,
            troposphere="random_walk",
            zwd_psd_cm2_per_day=zwd_psd,
            clock_psd_cm2_per_day=clock_psd / 2,
            clock_rate_psd_cm2_per_day3=0,
        )
        solved = [(solve(one.session, STARTING_SETTINGS), one.truth) for one in simulate(scenario)]
        subject = f"simulated ZWD {zwd_psd}, two clocks {clock_psd}"
        figures |= _means(f"{subject}, true series", characterise_stations(starmap(with_true_series, solved)))
        figures |= _means(f"{subject}, found", characterise_stations(solution for solution, _ in solved))
    return figures


def _real_session() -> dict[str, float]:
    library = ReferenceLibrary.from_folder(real_data() / "reference")
    solution = solve(
        read_session(real_data() / "vgosdb" / "14MAY06XA.tgz"), STARTING_SETTINGS, library=library
    )
    return _means("14MAY06XA", characterise_stations([solution]))


def _speed() -> dict[str, float]:
    series = _walk_mm(np.random.default_rng(0), np.arange(216_000) / 14_400)
    return {"Allan deviation of 216,000 values (s)": best_seconds(lambda: allan_deviation(series))}


if __name__ == "__main__":
    show(run())
