"""How well baseline lengths and station coordinates repeat between sessions; Soja (2016), section 7.1."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from estimation.arrays import Floats
from estimation.epochs import days_since
from estimation.freedom import FEWEST_DEGREES_OF_FREEDOM, scatter_factor
from estimation.series.snapshots import Snapshot, baseline_series_mm, coordinate_series_mm
from estimation.timeseries import Series

_FITTED = 2
"""Parameters of a trend, and of the curve."""
FEWEST_SESSIONS = _FITTED + FEWEST_DEGREES_OF_FREEDOM
STANDARD_LENGTH_KM = 10_000.0


@dataclass(frozen=True)
class BaselineRepeatability:
    length_km: float
    n_sessions: int
    wrms_mm: float
    """About the trend, allowing for its two parameters."""

    @property
    def plain_wrms_mm(self) -> float:
        """Without that allowance, as other programs and the literature give it."""
        return self.wrms_mm / scatter_factor(self.n_sessions, _FITTED)


@dataclass(frozen=True)
class StationRepeatability:
    n_sessions: int
    wrms_mm: Floats
    """Up, east, north and 3D."""


@dataclass(frozen=True)
class Curve:
    """WRMS = constant + quadratic · (length / 10,000 km)²."""

    constant_mm: float
    quadratic_mm: float

    def at(self, length_km: Floats) -> Floats:
        return self.constant_mm + self.quadratic_mm * (length_km / STANDARD_LENGTH_KM) ** 2


@dataclass(frozen=True)
class Repeatability:
    """The scatter in mm of baseline lengths and station coordinates about their trends."""

    sessions: tuple[str, ...]
    left_out: tuple[tuple[str, str], ...]
    """Each session that does not count, and why."""
    baselines: Mapping[tuple[str, str], BaselineRepeatability]
    stations: Mapping[str, StationRepeatability]
    curve: Curve | None
    """None with fewer than five baselines."""
    unreliable: tuple[tuple[str, str, str], ...] = ()
    """What is left out of the other sessions: the session, a station or `eop`, and why."""

    def __repr__(self) -> str:
        counts = f"{len(self.baselines)} baselines and {len(self.stations)} stations"
        return f"<Repeatability of {counts} in {len(self.sessions)} sessions>"

    @property
    def at_10000_km_mm(self) -> float:
        return self.curve.constant_mm + self.curve.quadratic_mm if self.curve else np.nan

    @property
    def mean_station_wrms_mm(self) -> Floats:
        """Up, east, north and 3D."""
        values = [station.wrms_mm for station in self.stations.values()]
        return np.asarray(np.mean(values, axis=0)) if values else np.full(4, np.nan)


@dataclass(frozen=True)
class Gain:
    """Of one solution over another, in per cent. Positive is better."""

    at_10000_km: float
    baselines_improved: float
    stations_3d: float
    stations_improved: float


def repeatability(snapshots: Iterable[Snapshot], fewest_sessions: int = FEWEST_SESSIONS) -> Repeatability:
    """Of the baselines and stations that have `fewest_sessions` sound sessions, and at least 5."""
    snapshots = list(snapshots)
    sound = [snapshot for snapshot in snapshots if not snapshot.unfit_because]
    fewest_sessions = max(fewest_sessions, FEWEST_SESSIONS)
    baselines = {
        pair: BaselineRepeatability(float(series.value.mean() / 1e6), len(series.epoch), trend_wrms(series))
        for pair, series in baseline_series_mm(sound).items()
        if len(series.epoch) >= fewest_sessions
    }
    stations = {}
    for name, components in coordinate_series_mm(sound).items():
        if (n_sessions := len(components[0].epoch)) >= fewest_sessions:
            wrms_mm = [trend_wrms(series) for series in components]
            stations[name] = StationRepeatability(n_sessions, np.append(wrms_mm, np.linalg.norm(wrms_mm)))
    return Repeatability(
        sessions=tuple(snapshot.session for snapshot in sound),
        left_out=tuple((each.session, each.unfit_because) for each in snapshots if each.unfit_because),
        baselines=baselines,
        stations=stations,
        curve=_fitted_curve(list(baselines.values())),
        unreliable=tuple((each.session, *item) for each in sound for item in each.unreliable.items()),
    )


def side_by_side(
    solutions: Sequence[Sequence[Snapshot]], fewest_sessions: int = FEWEST_SESSIONS
) -> list[Repeatability]:
    """Several solutions of the same sessions in the same order, judged on the data that they share.

    A session that is poor in one is left out of all, and so is a station in a session where one lacks it.
    """
    shared: dict[int, list[Snapshot]] = defaultdict(list)
    for same_session in zip(*solutions, strict=True):
        stations = set.intersection(*(set(snapshot.stations) for snapshot in same_session))
        unfit_because = next((each.unfit_because for each in same_session if each.unfit_because), "")
        unreliable = {name: reason for each in same_session for name, reason in each.unreliable.items()}
        for index, snapshot in enumerate(same_session):
            restricted = snapshot.restricted(stations, unfit_because)
            shared[index].append(replace(restricted, unreliable=unreliable))
    return [repeatability(shared[index], fewest_sessions) for index in range(len(solutions))]


def gain(solution: Repeatability, reference: Repeatability) -> Gain:
    """Between two results of `side_by_side`."""
    baselines = [
        each.wrms_mm < reference.baselines[pair].wrms_mm for pair, each in solution.baselines.items()
    ]
    stations = [
        each.wrms_mm[3] < reference.stations[name].wrms_mm[3] for name, each in solution.stations.items()
    ]
    return Gain(
        at_10000_km=_reduction(solution.at_10000_km_mm, reference.at_10000_km_mm),
        baselines_improved=100 * sum(baselines) / len(baselines) if baselines else np.nan,
        stations_3d=_reduction(solution.mean_station_wrms_mm[3], reference.mean_station_wrms_mm[3]),
        stations_improved=100 * float(np.mean(stations)) if stations else np.nan,
    )


def trend(series: Series) -> Floats:
    """The weighted straight line, at the series' epochs."""
    days, level = days_since(series.epoch[0], series.epoch), series.value[0]
    design = np.column_stack([np.ones(len(days)), days - days.mean()])
    fit = np.linalg.lstsq(design / series.sigma[:, None], (series.value - level) / series.sigma)[0]
    return np.asarray(level + design @ fit)


def trend_wrms(series: Series) -> float:
    """NaN for a series that is too short to say anything."""
    plain = float(np.sqrt(np.average((series.value - trend(series)) ** 2, weights=series.sigma**-2)))
    return plain * scatter_factor(len(series.value), _FITTED)


def _fitted_curve(baselines: Sequence[BaselineRepeatability]) -> Curve | None:
    """A baseline weighs as much as its trend leaves degrees of freedom."""
    if len(baselines) < _FITTED + FEWEST_DEGREES_OF_FREEDOM:
        return None
    length_km, n_sessions, wrms_mm = np.array([(b.length_km, b.n_sessions, b.wrms_mm) for b in baselines]).T
    weight = np.sqrt(n_sessions - _FITTED)
    design = np.column_stack([weight, weight * (length_km / STANDARD_LENGTH_KM) ** 2])
    return Curve(*nnls(design, weight * wrms_mm)[0].tolist())


def _reduction(value: float, reference: float) -> float:
    return float(100 * (1 - value / reference)) if reference > 0 else np.nan
