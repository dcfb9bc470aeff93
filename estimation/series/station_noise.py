"""Wet delay and clock noise per station, over many sessions, as in Soja et al. (2015)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.series.noise import SETTLED_SHIFT_S, Noise, characterise
from estimation.series.sampling import joined
from estimation.session.settings import Settings
from estimation.session.solution import Solution
from estimation.timeseries import Series
from estimation.units import PS_PER_M, SECONDS_PER_DAY

STARTING_SETTINGS = Settings(
    noise_tuning="session", zwd_noise="global", zwd_psd_cm2_per_day=56.0, clock_psd_cm2_per_day=300.0
)
"""Loose on purpose, so that the data rather than the filter shapes the series. The wet delay's value is
that of Herring et al. (1990). With the usual 52 cm²/day, clocks come out at half their true noise. Both are
held while the observations' noise is tuned: too much of that would smooth the series too."""

_LONGEST_CLOCK_SHIFT_S = 6 * 3600.0
_LONGEST_PAUSE = np.timedelta64(2, "h")


@dataclass(frozen=True)
class StationNoise:
    name: str
    position_m: Floats
    n_sessions: int
    zwd: Noise | None
    clock: Noise | None
    """Against each session's reference clock, so of two clocks together. None if it was always that one."""


@dataclass(frozen=True)
class NetworkNoise:
    stations: tuple[StationNoise, ...]
    notices: tuple[str, ...]

    def as_settings(self) -> dict[str, dict[str, float]]:
        """The values of `Settings` that make a solution use this noise, to three digits."""
        return {
            "zwd_psd_by_station": {s.name: _rounded_psd(s.zwd) for s in self.stations if s.zwd},
            "clock_psd_by_station": {s.name: _rounded_psd(s.clock) for s in self.stations if s.clock},
        }


def characterise_stations(solutions: Iterable[Solution]) -> NetworkNoise:
    """Without poor solutions and unreliable stations. The solutions may come one at a time."""
    zwd_mm: dict[str, list[Series]] = defaultdict(list)
    clock_mm: dict[str, list[Series]] = defaultdict(list)
    position_m, notices = {}, []
    for solution in solutions:
        if solution.poor_because:
            notices.append(f"{solution.session} is left out as poor: {solution.poor_because[0]}")
            continue
        for station in solution.stations:
            if reason := solution.unreliable.get(station.name):
                notices.append(f"{station.name} is left out of {solution.session}: {reason}")
                continue
            position_m[station.name] = station.position_m
            zwd_mm[station.name].append(station.series["zwd_mm"])
            if station.name != solution.reference_clock:
                clock_mm[station.name].append(_in_mm(station.series["clock_ps"]))

    stations = []
    for name in sorted(position_m):
        zwd = _noise(f"{name}, wet delay", _joined_where_continuous(zwd_mm[name]), SECONDS_PER_DAY, notices)
        clock = _noise(f"{name}, clock", clock_mm[name], _LONGEST_CLOCK_SHIFT_S, notices)
        if zwd or clock:
            stations.append(StationNoise(name, position_m[name], len(zwd_mm[name]), zwd, clock))
    if not stations:
        raise InputError(
            " ".join(["No station has a series whose noise can be characterised.", *notices[:3]])
        )
    return NetworkNoise(tuple(stations), tuple(notices))


def _noise(subject: str, pieces_mm: list[Series], longest_s: float, notices: list[str]) -> Noise | None:
    try:
        if pieces_mm:
            return characterise(*pieces_mm, shortest_s=SETTLED_SHIFT_S, longest_s=longest_s)
    except InputError as error:
        notices.append(f"{subject}: {error}")
    return None


def _rounded_psd(noise: Noise) -> float:
    return float(f"{np.clip(noise.psd_cm2_per_day, 1e-9, 1e9):.3g}")


def _in_mm(clock_ps: Series) -> Series:
    mm_per_ps = 1000 / PS_PER_M
    return Series(clock_ps.epoch, clock_ps.value * mm_per_ps, clock_ps.sigma * mm_per_ps)


def _joined_where_continuous(pieces: list[Series]) -> list[Series]:
    """Sessions that follow one another become one series, whose time shifts then reach to a day."""
    runs: list[list[Series]] = []
    for piece in sorted((piece for piece in pieces if len(piece.epoch)), key=lambda piece: piece.epoch[0]):
        if runs and np.timedelta64(0) <= piece.epoch[0] - runs[-1][-1].epoch[-1] <= _LONGEST_PAUSE:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [joined(run) for run in runs]
