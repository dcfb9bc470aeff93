"""The filter across consecutive sessions, in time and memory that grow only with their number.

A session is filtered with its processes' first and last values as further constants. That reduces it to
equations in those values, in its own constants (its clocks), and in the constants that all sessions share.
One session's last values are tied to the next one's first by the process noise over the gap. What no later
session can refer to is then eliminated, so the array that is handed on does not grow. The way back gives each
session its constants from all the data, and its smoother the processes.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import rq
from scipy.sparse import block_array, csr_array, eye_array, vstack

from estimation.arrays import Floats
from estimation.campaign.stack import angle_mas
from estimation.epochs import after_days, days_since
from estimation.filters.dynamics import dynamics_of
from estimation.filters.equations import Equations, Key, Posterior
from estimation.filters.householder import square_root
from estimation.filters.kalman.forward import ForwardPass
from estimation.filters.kalman.smoother import smoothed_states
from estimation.filters.problem import Estimate, Problem
from estimation.filters.processes import GaussMarkov, Process, RandomWalk
from estimation.session.analysis import Analysis
from estimation.session.parameters.kinds import SOURCE_AXES, Kind
from estimation.session.parameters.model import Model
from estimation.session.solution import Solution

_TIE_VARIANCE = 1e-13
"""Of a row that equates a process with a constant, as a share of the process's initial variance."""
_SHORTEST_GAP_DAYS = 1e-5
_PLATE_MOTION_M = 0.005
_PLATE_MOTION_M_PER_DAY = 0.0003


@dataclass(frozen=True)
class _Link:
    """One session. Its problem is large, and is built again on the way back."""

    resumed: list[int]
    carried: list[int]
    """The processes that come from an earlier session, and those that may go on to a later one."""
    keys: list[Key]
    offset: Floats
    """The problem's constants, less the chain's parameters."""
    eliminated: Equations


@dataclass(frozen=True)
class _Apriori:
    epoch: np.datetime64
    value: float
    offset: float


class Chain:
    def __init__(self) -> None:
        self.notices: list[str] = []
        self._links: list[_Link] = []
        self._open = Equations.nothing()
        self._ends: dict[Key, tuple[Key, np.datetime64]] = {}
        """For each process, the parameter that holds its latest value, and its epoch."""
        self._apriori: dict[Key, _Apriori] = {}
        self._prior_sigma: dict[Key, float] = {}
        self._datum, self._datum_size = Equations.nothing(), -1
        self._posterior: Posterior | None = None

    def add(self, analysis: Analysis, model: Model, alone: Solution) -> None:
        """`alone` is the session's own solution. Sessions come in order of time, and do not overlap."""
        number, labels, processes = len(self._links), model.processes, model.problem.processes
        first, last = after_days(analysis.origin, model.problem.epochs[[0, -1]])
        carried = [i for i, label in enumerate(labels) if _goes_on(label.kind, processes[i])]
        resumed = [i for i in carried if labels[i] in self._ends]
        problem = _with_ends(_unpinned(analysis, model, resumed), resumed, carried)
        constants = [key if key.kind.common_to_sessions else _own(number, "", key) for key in model.constants]
        starts = [_own(number, "first", labels[i]) for i in resumed]
        ends = [_own(number, "last", labels[i]) for i in carried]
        keys, sigma = [*constants, *starts, *ends], dict(zip(constants, model.constant_sigma, strict=True))

        # A resumed process starts from the last session, so what its model says of its start is taken out.
        prior = {key: sigma[key] ** -2 for key in constants if key not in model.constant_index}
        prior |= {key: -1 / _initial_variance(processes[i]) for key, i in zip(starts, resumed, strict=True)}
        normal, offset = ForwardPass(problem, keep=False).normal, self._offsets(alone, keys)
        matrix = normal.matrix + np.diag([prior.get(key, 0.0) for key in keys])
        session = Equations.from_normal(keys, matrix, normal.vector - matrix @ offset)
        bridges = [
            _bridge(processes[i], *self._ends[labels[i]], start, first)
            for i, start in zip(resumed, starts, strict=True)
        ]
        gone = {*prior, *(self._ends[labels[i]][0] for i in resumed)}
        eliminated, rest = Equations.joined(self._open, session, *bridges).eliminating(gone)
        self._open = Equations.nothing().absorbing(rest)
        self._ends |= {labels[i]: (end, last) for i, end in zip(carried, ends, strict=True)}
        self._prior_sigma = {key: sigma[key] for key in constants if key not in prior} | self._prior_sigma
        self._consider_datum(alone, sigma)
        self._links.append(_Link(resumed, carried, keys, offset, eliminated))

    def pop(self, analysis: Analysis, model: Model) -> Estimate:
        """Take off the last session, given as it was to `add`, and estimate it from all the data."""
        if self._posterior is None:
            loose = Equations.near_zero(list(self._prior_sigma), np.array(list(self._prior_sigma.values())))
            self._posterior = self._open.absorbing(Equations.joined(loose, self._datum)).solved()
        link = self._links.pop()
        self._posterior = link.eliminated.substituted_back(self._posterior)
        problem = _with_ends(_unpinned(analysis, model, link.resumed), link.resumed, link.carried)
        known = self._posterior.of(link.keys)
        return _smoothed(model, problem, replace(known, mean=known.mean + link.offset))

    def _offsets(self, alone: Solution, keys: list[Key]) -> Floats:
        """Sessions may differ in their a priori positions. Only plate motion is left in."""
        offsets, moved = {}, set()
        for parameter in alone.constants.parameters:
            key, offset = (parameter.kind, parameter.owner), 0.0
            if parameter.owner and (before := self._apriori.get(key)):
                change, days = parameter.apriori - before.value, days_since(before.epoch, alone.epoch)
                offset = before.offset
                if parameter.kind in SOURCE_AXES:
                    offset -= angle_mas(change)
                elif abs(change) > _PLATE_MOTION_M + _PLATE_MOTION_M_PER_DAY * days:
                    offset -= change
                    moved.add(parameter.owner)
            self._apriori[key], offsets[key] = _Apriori(alone.epoch, parameter.apriori, offset), offset
        self.notices += [
            f"The a priori position of {name} jumps at {alone.session}; the estimate does not."
            for name in sorted(moved)
        ]
        return np.array([offsets.get(key, 0.0) for key in keys])

    def _consider_datum(self, alone: Solution, sigma: dict[Key, float]) -> None:
        """The datum is that of the first session among those with the most datum stations."""
        size = sum(station.in_datum for station in alone.stations)
        if size > self._datum_size:
            keys = [(each.kind, each.owner) for each in alone.constants.parameters]
            matrix = alone.constants.constraint_matrix - np.diag([sigma[key] ** -2 for key in keys])
            matrix[np.abs(matrix) < 1e-12 * alone.constants.constraint_matrix.diagonal()] = 0
            offset = np.array([self._apriori[key].offset for key in keys])
            self._datum, self._datum_size = Equations.from_normal(keys, matrix, -matrix @ offset), size


def _goes_on(kind: Kind, process: Process) -> bool:
    return kind.outlasts_session and isinstance(process, RandomWalk | GaussMarkov)


def _own(number: int, role: str, key: Key) -> Key:
    return f"{number} {role} {key[0]}", key[1]


def _initial_variance(process: Process) -> float:
    return float(dynamics_of([process], np.zeros(1)).variance[0, 0])


def _unpinned(analysis: Analysis, model: Model, resumed: list[int]) -> Problem:
    """A walk about a constant is held to zero in the middle of its first session only."""
    problem = model.problem
    walks = [i for i in resumed if model.processes[i].kind is not Kind.ZWD]
    is_pin = problem.state_design[:, walks].sum(axis=1) != 0
    is_pin[: len(analysis.used)] = False
    return replace(problem, used=problem.used & ~is_pin)


def _with_ends(problem: Problem, at_first: list[int], at_last: list[int]) -> Problem:
    """With a constant for each of these processes' first or last value, and a row that says so."""
    tied = np.array([*at_first, *at_last], dtype=np.intp)
    count, n_shared = len(tied), problem.shared_design.shape[1]
    selector = csr_array((np.ones(count), (np.arange(count), tied)), shape=(count, len(problem.processes)))
    variance = [_TIE_VARIANCE * _initial_variance(problem.processes[i]) for i in tied]
    return replace(
        problem,
        time=np.append(problem.time, np.repeat(problem.epochs[[0, -1]], [len(at_first), len(at_last)])),
        value=np.append(problem.value, np.zeros(count)),
        variance=np.append(problem.variance, variance),
        used=np.append(problem.used, np.ones(count, dtype=bool)),
        state_design=vstack([problem.state_design, selector], format="csr"),
        constant_design=block_array(
            [[problem.constant_design, None], [None, -eye_array(count)]], format="csr"
        ),
        shared_design=vstack([problem.shared_design, csr_array((count, n_shared))], format="csr"),
    )


def _bridge(
    process: Process, end: Key, ended: np.datetime64, start: Key, started: np.datetime64
) -> Equations:
    gap_days = max(float(days_since(ended, started)), _SHORTEST_GAP_DAYS)
    dynamics = dynamics_of([process], np.array([0, gap_days]))
    design = np.array([[-dynamics.decay[1, 0], 1]])
    return Equations.conditions([end, start], design, 0.0, dynamics.variance[1, 0] ** 0.5)


def _smoothed(model: Model, problem: Problem, posterior: Posterior) -> Estimate:
    """`problem` is the model's with its ends, and `posterior` is of all its constants."""
    constant, root = posterior.mean, np.zeros_like(posterior.covariance)
    factor = square_root(posterior.covariance, np.zeros(len(root)))[:, :-1]
    root[:, : len(factor)] = factor.T
    forward = ForwardPass(problem)
    upper_root = np.asarray(rq(root, mode="r"), dtype=float)
    (state, state_sigma), own = smoothed_states(forward, constant, upper_root), slice(len(model.constants))
    return Estimate(
        state=state,
        state_sigma=state_sigma,
        constant=constant[own],
        covariance=posterior.covariance[own, own],
        normal=replace(
            forward.normal, matrix=forward.normal.matrix[own, own], vector=forward.normal.vector[own]
        ),
        residual=problem.residual(state, constant)[: len(model.problem.value)],
    )
