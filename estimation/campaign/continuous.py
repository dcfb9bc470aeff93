"""Continuous solutions: consecutive sessions as one, in which only the clocks jump at the boundaries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from estimation.arrays import Floats
from estimation.campaign.chain import Chain
from estimation.campaign.stack import unreliable_notices
from estimation.epochs import after_days, days_since
from estimation.errors import InputError
from estimation.filters.estimators import KALMAN
from estimation.filters.kalman.adaptive import adapted
from estimation.filters.kalman.smoother import smooth
from estimation.filters.problem import Estimate
from estimation.findings import EOP
from estimation.session.analysis import Analysis
from estimation.session.parameters.group import Label
from estimation.session.parameters.kinds import AXES, EOP_KINDS, Kind
from estimation.session.parameters.model import Model, build_model
from estimation.session.results import assemble
from estimation.session.settings import Settings
from estimation.session.solution import Solution
from estimation.timeseries import Series

STATION_SERIES = (
    "zwd_mm",
    "north_gradient_mm",
    "east_gradient_mm",
    "up_mm",
    "east_mm",
    "north_mm",
    "clock_ps",
)
_LONG_GAP_DAYS = 1.0
_Pieces = dict[str, dict[str, list[Series]]]


@dataclass(frozen=True)
class Part:
    """One session of a continuous solution."""

    session: str
    start: np.datetime64
    end: np.datetime64
    n_used: int
    wrms_ps: float
    wrms_alone_ps: float


@dataclass(frozen=True)
class Position:
    """In the middle of the station's first session."""

    epoch: np.datetime64
    position_m: Floats
    sigma_mm: Floats


@dataclass(frozen=True)
class ContinuousSolution:
    parts: tuple[Part, ...]
    positions: Mapping[str, Position]
    series: Mapping[str, Mapping[str, Series]]
    """By station, those of `STATION_SERIES` that vary. Under "" the corrections to Earth orientation."""
    alone: Mapping[str, Mapping[str, Series]]
    """The same from each session's own solution."""
    left_out: tuple[tuple[str, str], ...]
    notices: tuple[str, ...]

    def boundary_steps_mm(self, *, alone: bool) -> Floats:
        """How far the wet delay moves from a session's last scan to the first of one that follows at once."""
        steps = []
        for named in (self.alone if alone else self.series).values():
            if zwd := named.get("zwd_mm"):
                after = np.unique(
                    np.searchsorted(zwd.epoch, [part.start for part in self.parts[1:]]).astype(int)
                )
                after = after[(after > 0) & (after < len(zwd.epoch))]
                close = zwd.epoch[after] - zwd.epoch[after - 1] <= np.timedelta64(1, "h")
                steps += (zwd.value[after] - zwd.value[after - 1])[close].tolist()
        return np.array(steps)


def continuous_settings(settings: Settings) -> Settings:
    """With the Kalman filter, and with random walks for Earth orientation, since daily values would jump."""
    walks = [group for group in ("pole", "ut1", "nutation") if getattr(settings, group) != "fixed"]
    return settings.model_copy(update={"estimator": KALMAN.name, **dict.fromkeys(walks, "stochastic")})


def solve_continuous(
    analyses: Iterable[Analysis], progress: Callable[[float], None] = lambda fraction: None
) -> ContinuousSolution:
    """`analyses` are prepared with `continuous_settings`, in order of time. `progress` is of the way back."""
    chain, left_out, notices, without_eop = Chain(), [], [], set()
    sessions: list[tuple[Analysis, Part]] = []
    alone_pieces: _Pieces = defaultdict(lambda: defaultdict(list))
    for given in analyses:
        analysis, model, estimate, alone, notes = _on_its_own(given)
        if sessions and alone.start < sessions[-1][1].end:
            left_out.append((alone.session, f"It begins before {sessions[-1][1].session} ends."))
        elif alone.poor_because:
            left_out.append((alone.session, " ".join(alone.poor_because)))
        else:
            chain.add(analysis, model, alone)
            part = Part(alone.session, alone.start, alone.end, alone.n_used, np.nan, alone.wrms_ps)
            sessions.append((analysis, part))
            notices += notes
            if EOP in alone.unreliable:
                without_eop.add(alone.session)
            _collect(alone_pieces, analysis, model, estimate, alone, without_eop)
    if len(sessions) < 2:
        reasons = "".join(f" {session}: {reason}" for session, reason in left_out)
        raise InputError(f"A continuous solution needs two sound sessions that do not overlap.{reasons}")

    count, parts = len(sessions), []
    positions: dict[str, Position] = {}
    pieces: _Pieces = defaultdict(lambda: defaultdict(list))
    while sessions:
        progress(1 - len(sessions) / count)
        analysis, part = sessions.pop()
        model = _model_of(analysis)
        estimate = chain.pop(analysis, model)
        solution = assemble(analysis, model, estimate, {})
        _collect(pieces, analysis, model, estimate, solution, without_eop)
        positions |= _positions(solution, model, estimate)
        parts.append(replace(part, wrms_ps=solution.wrms_ps))
    parts.reverse()
    return ContinuousSolution(
        parts=tuple(parts),
        positions=dict(sorted(positions.items())),
        series=_joined(pieces),
        alone=_joined(alone_pieces),
        left_out=tuple(left_out),
        notices=(*notices, *chain.notices, *_gap_notices(parts)),
    )


def _on_its_own(analysis: Analysis) -> tuple[Analysis, Model, Estimate, Solution, list[str]]:
    """The session's own solution, made again without the stations that it calls unreliable; and notices."""
    notices: list[str] = []
    while True:
        model = _model_of(analysis)
        estimate = smooth(model.problem)
        alone = assemble(analysis, model, estimate, {})
        found = unreliable_notices(alone.session, alone.unreliable)
        notices += [notice for notice in found if notice not in notices]
        spoilt = [station for station in analysis.stations if analysis.names[station] in alone.unreliable]
        if alone.poor_because or not spoilt:
            return analysis, model, estimate, alone, notices
        rest = analysis.rejecting(np.logical_or(*np.isin(analysis.pairs, spoilt).T), "unreliable station")
        if len(rest.stations) < 3:
            poor = replace(alone, poor_because=("Fewer than three of its stations are reliable.",))
            return analysis, model, estimate, poor, notices
        if rest.reference_clock not in rest.stations:
            rest = replace(rest, reference_clock=int(rest.count_by_station(rest.used).argmax()))
        analysis = rest


def _model_of(analysis: Analysis) -> Model:
    model = build_model(analysis)
    return replace(model, problem=adapted(model.problem)) if analysis.settings.adaptive_factor else model


def _collect(
    pieces: _Pieces,
    analysis: Analysis,
    model: Model,
    estimate: Estimate,
    solution: Solution,
    without_eop: set[str],
) -> None:
    for station in solution.stations:
        for name in STATION_SERIES:
            if name in station.series:
                pieces[station.name][name].append(station.series[name])
    epoch = after_days(analysis.origin, model.problem.epochs)
    for kind in () if solution.session in without_eop else EOP_KINDS:
        if (process := model.process_index.get(Label(kind))) is not None:
            series = Series(epoch, estimate.state[:, process].copy(), estimate.state_sigma[:, process].copy())
            pieces[""][kind.series].append(series)


def _positions(solution: Solution, model: Model, estimate: Estimate) -> dict[str, Position]:
    positions = {}
    for station in solution.stations:
        if Label(Kind.X, station.name) in model.constant_index:
            place = [model.constant_index[Label(axis, station.name)] for axis in AXES]
            position_m = station.apriori_position_m + estimate.constant[place]
            positions[station.name] = Position(
                solution.epoch, position_m, 1000 * estimate.covariance[place, place] ** 0.5
            )
    return positions


def _joined(pieces: _Pieces) -> dict[str, dict[str, Series]]:
    def joined(parts: list[Series]) -> Series:
        parts = sorted((part for part in parts if len(part.epoch)), key=lambda part: part.epoch[0])
        return Series(
            np.concatenate([part.epoch for part in parts]),
            np.concatenate([part.value for part in parts]),
            np.concatenate([part.sigma for part in parts]),
        )

    return {owner: {name: joined(parts) for name, parts in pieces[owner].items()} for owner in sorted(pieces)}


def _gap_notices(parts: Sequence[Part]) -> list[str]:
    gaps = [float(days_since(before.end, after.start)) for before, after in pairwise(parts)]
    long = [gap for gap in gaps if gap > _LONG_GAP_DAYS]
    if not long:
        return []
    return [
        f"{len(long)} of the {len(gaps)} gaps exceed a day (the longest is {max(long):.0f} days)."
        " Across those, little but the positions carries over."
    ]
