"""Station positions and velocities, and source positions, from many sessions at once."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from estimation.arrays import Floats
from estimation.campaign.global_datum import (
    datum_tracks,
    keys_of,
    terrestrial_conditions,
    with_celestial_datum,
)
from estimation.campaign.stack import VELOCITY_AXES, Stack, unfit_because, unreliable_notices
from estimation.delay.records import EOP_NAMES
from estimation.epochs import after_days
from estimation.errors import InputError
from estimation.filters.equations import Equations, Posterior, places
from estimation.findings import EOP
from estimation.session.parameters.kinds import AXES, SOURCE_AXES
from estimation.session.solution import Solution
from estimation.units import DAYS_PER_YEAR

_MAS_PER_DEG = 3_600_000
_DATUM_DEFECT = 1e-3
"""A singular value this far below the largest belongs to the datum."""


@dataclass(frozen=True)
class GlobalStation:
    """A station between two breaks, at the solution's epoch."""

    name: str
    first: np.datetime64
    last: np.datetime64
    n_sessions: int
    in_datum: bool
    position_m: Floats
    position_covariance_m2: Floats
    apriori_position_m: Floats
    """On the line through the sessions' a priori positions."""
    velocity_m_per_year: Floats
    velocity_covariance: Floats


@dataclass(frozen=True)
class GlobalSource:
    name: str
    n_sessions: int
    in_datum: bool
    position_deg: Floats
    """Right ascension and declination."""
    shift_mas: Floats
    """From the a priori position. Here and in the sigma, right ascension is times cos δ."""
    sigma_mas: Floats


@dataclass(frozen=True)
class SessionFit:
    """A session's own parameters, given the global ones. Earth orientation is in the order of `EOP_NAMES`."""

    session: str
    epoch: np.datetime64
    eop: Floats
    eop_correction: Floats
    eop_sigma: Floats
    """Zero for one that was fixed, and for an unreliable one, whose values are NaN."""
    misfit: float
    """How far its own station positions lie from the global ones, as an RMS in units of their sigmas."""


@dataclass(frozen=True)
class GlobalSolution:
    epoch: np.datetime64
    stations: tuple[GlobalStation, ...]
    sources: tuple[GlobalSource, ...]
    sessions: tuple[SessionFit, ...]
    left_out: tuple[tuple[str, str], ...]
    """Each session that does not count, and why."""
    notices: tuple[str, ...]


def solve_global(stack: Stack, solutions: Iterable[Solution]) -> GlobalSolution:
    """`solutions` are those that were added to the stack. They are read once more, one at a time."""
    if stack.origin is None or not stack.tracks:
        raise InputError("A global solution needs a sound session with estimated station coordinates.")
    datum = datum_tracks(stack)
    information = stack.information.absorbing(terrestrial_conditions(stack, datum))
    posterior, datum_sources = with_celestial_datum(stack, information)
    count, years = np.sum([track.sums[0, :2] for track in stack.tracks.values()], axis=0)
    mean_epoch = after_days(stack.origin, years / count * DAYS_PER_YEAR).astype("datetime64[D]")[()]
    epoch = np.datetime64(str(stack.options.epoch or mean_epoch), "ns")
    sessions, left_out, notices = [], [], list(_notices(stack))
    for solution in solutions:
        if reason := unfit_because(solution):
            left_out.append((solution.session, reason))
        else:
            sessions.append(_session(stack, posterior, solution))
            notices += unreliable_notices(solution.session, stack.unreliable(solution))
    return GlobalSolution(
        epoch=epoch,
        stations=tuple(
            _station(stack, posterior, name, epoch, name in datum) for name in sorted(stack.tracks)
        ),
        sources=_sources(stack, posterior, datum_sources),
        sessions=tuple(sessions),
        left_out=tuple(left_out),
        notices=tuple(notices),
    )


def _notices(stack: Stack) -> Iterator[str]:
    for entry in stack.options.breaks:
        if entry.replace(":", " from ") not in stack.tracks:
            yield f"The break {entry} has no effect: no session of that station follows it."
    n_sessions: Counter[str] = Counter()
    for track in stack.tracks.values():
        n_sessions[track.station] += track.n_sessions
    if once := sorted(name for name, count in n_sessions.items() if count == 1):
        yield (
            f"One session gives no velocity for {', '.join(once)}."
            " Each one's position is that of its session's day, and not of the solution's epoch."
        )


def _station(
    stack: Stack, posterior: Posterior, name: str, epoch: np.datetime64, in_datum: bool
) -> GlobalStation:
    track, years = stack.tracks[name], stack.years(epoch)
    own = posterior.of(keys_of(AXES, name) + keys_of(VELOCITY_AXES, track.station))
    onwards, (offset_m, velocity) = np.hstack([np.eye(3), years * np.eye(3)]), track.apriori_line()
    return GlobalStation(
        name=name,
        first=track.first,
        last=track.last,
        n_sessions=track.n_sessions,
        in_datum=in_datum,
        position_m=track.reference_m + onwards @ own.mean,
        position_covariance_m2=onwards @ own.covariance @ onwards.T,
        apriori_position_m=track.reference_m + offset_m + years * velocity,
        velocity_m_per_year=own.mean[3:],
        velocity_covariance=own.covariance[3:, 3:],
    )


def _sources(stack: Stack, posterior: Posterior, datum: list[str]) -> tuple[GlobalSource, ...]:
    names = sorted(stack.sources)
    place = places(posterior.keys, keys_of(SOURCE_AXES, *names)).reshape(-1, 2)
    shifts_mas, sigmas_mas = posterior.mean[place], np.sqrt(posterior.covariance.diagonal()[place])
    sources = []
    for name, shift_mas, sigma_mas in zip(names, shifts_mas, sigmas_mas, strict=True):
        track = stack.sources[name]
        ra_deg, dec_deg = (track.reference_mas + shift_mas) / _MAS_PER_DEG
        on_sky, position_deg = np.array([np.cos(np.radians(dec_deg)), 1]), np.array([ra_deg % 360, dec_deg])
        sources.append(
            GlobalSource(
                name, track.n_sessions, name in datum, position_deg, shift_mas * on_sky, sigma_mas * on_sky
            )
        )
    return tuple(sources)


def _session(stack: Stack, posterior: Posterior, solution: Solution) -> SessionFit:
    own, shared = stack.split(solution)
    fitted = own.substituted_back(posterior)
    eop, (correction, sigma) = solution.eop.value.copy(), np.zeros((2, len(EOP_NAMES)))
    for i, name in enumerate(EOP_NAMES):
        if (index := solution.constants.index(name)) is not None:
            estimate = fitted.of([(name, "")])
            correction[i], sigma[i] = estimate.mean[0], estimate.covariance[0, 0] ** 0.5
            eop[i] = solution.constants.parameters[index].apriori + correction[i]
    if EOP in solution.unreliable:
        eop[:], correction[:], sigma[:] = np.nan, np.nan, 0.0
    return SessionFit(solution.session, solution.epoch, eop, correction, sigma, _misfit(shared, posterior))


def _misfit(equations: Equations, posterior: Posterior) -> float:
    """Of the residuals, only the part that moving the stations could remove."""
    by_position = equations.rows[:, np.flatnonzero([kind in AXES for kind, _ in equations.keys])]
    if not by_position.any():
        return np.nan
    residual = equations.rows @ np.append(posterior.of(equations.keys).mean, -1)
    return float(np.sqrt(np.mean((residual @ orth(by_position, _DATUM_DEFECT)) ** 2)))
