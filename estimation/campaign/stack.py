"""The information array of a global solution, which grows by one session at a time (Bolotin 2001).

The session's estimator has reduced its stochastic parameters. Here its own constants, such as Earth
orientation, are eliminated, and the rest updates the array of station positions, velocities and sources.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from estimation.arrays import Floats
from estimation.campaign.options import GlobalOptions
from estimation.epochs import days_since
from estimation.errors import InputError
from estimation.filters.equations import Equations, Key
from estimation.findings import EOP, MAY_HAVE_MOVED
from estimation.session.parameters.geometry import LOOSE_MAS
from estimation.session.parameters.kinds import AXES, SOURCE_AXES, Kind
from estimation.session.solution import Solution, StationResult
from estimation.units import DAYS_PER_YEAR, MAS_PER_MS

VELOCITY_AXES = ("vx", "vy", "vz")
LOOSE_M = 100.0
MOST_PARAMETERS = 8000
_TURN_MAS = 360 * 3_600_000
_SHORTEST_YEARS = 1e-3
"""The spread of epochs from which a priori positions give a velocity."""
_FASTEST_M_PER_YEAR = 0.3
"""A priori positions that change faster come from different catalogues, and tell nothing of the velocity."""


@dataclass
class Track:
    """A station between two breaks."""

    station: str
    reference_m: Floats
    """The position that the parameters correct."""
    first: np.datetime64
    last: np.datetime64
    n_sessions: int = 0
    n_in_datum: int = 0
    sums: Floats = field(default_factory=lambda: np.zeros((2, 5)))
    """Of [1, t]ᵀ · [1, t, a priori position − reference], with t in years."""

    def note(self, station: StationResult, epoch: np.datetime64, years: float) -> None:
        self.first, self.last = min(self.first, epoch), max(self.last, epoch)
        self.n_sessions += 1
        self.n_in_datum += station.in_datum
        self.sums += np.outer([1, years], [1, years, *(station.apriori_position_m - self.reference_m)])

    def apriori_line(self) -> tuple[Floats, Floats]:
        """Through the sessions' a priori positions: its offset (m) at the origin and velocity (m/year)."""
        (_, years, *offset_m), (_, squares, *moments) = self.sums / self.n_sessions
        spread = squares - years**2
        covariance = np.array(moments) - years * np.array(offset_m)
        velocity = covariance / spread if spread > _SHORTEST_YEARS**2 else np.zeros(3)
        if np.linalg.norm(velocity) > _FASTEST_M_PER_YEAR:
            velocity = np.zeros(3)
        return offset_m - velocity * years, velocity


@dataclass
class SourceTrack:
    reference_mas: Floats
    n_sessions: int = 0


@dataclass
class Stack:
    """Its size depends on the stations and sources, and not on the number of sessions."""

    options: GlobalOptions = field(default_factory=GlobalOptions)
    origin: np.datetime64 | None = None
    """The epoch of the position parameters: that of the first session."""
    information: Equations = field(default_factory=Equations.nothing)
    tracks: dict[str, Track] = field(default_factory=dict)
    sources: dict[str, SourceTrack] = field(default_factory=dict)
    rotates: bool = False
    """Whether Earth orientation was estimated, so that the network is free to rotate."""
    sky_rotates: bool = False

    def add(self, solution: Solution) -> None:
        """A solution that is unfit for it changes nothing."""
        if unfit_because(solution):
            return
        self.origin = solution.epoch if self.origin is None else self.origin
        for station in solution.stations:
            if not self._stands_alone(station.name, solution):
                new = Track(station.name, station.apriori_position_m, solution.epoch, solution.epoch)
                track = self.tracks.setdefault(self._track_name(station.name, solution.epoch), new)
                track.note(station, solution.epoch, self.years(solution.epoch))
        apriori = {(each.kind, each.owner): each.apriori for each in solution.constants.parameters}
        for name in (owner for kind, owner in apriori if kind == "ra"):
            position_mas = np.array([apriori[axis, name] for axis in SOURCE_AXES])
            self.sources.setdefault(name, SourceTrack(position_mas)).n_sessions += 1
        if (count := 6 * len(self.tracks) + 2 * len(self.sources)) > MOST_PARAMETERS:
            raise InputError(f"There are {count:,} global parameters; the limit is {MOST_PARAMETERS:,}.")
        estimated = ("xp", "") in apriori
        self.rotates |= estimated
        self.sky_rotates |= estimated and solution.settings["sources"] != "fixed"
        self.information = self.information.absorbing(self.split(solution)[1])

    def years(self, epoch: np.datetime64) -> float:
        return 0.0 if self.origin is None else float(days_since(self.origin, epoch)) / DAYS_PER_YEAR

    def split(self, solution: Solution) -> tuple[Equations, Equations]:
        """The rows for an added session's own parameters, and those for the global ones."""
        constants, years = solution.constants, self.years(solution.epoch)
        own = [(each.kind, each.owner) for each in constants.parameters]
        terms: list[tuple[int, Key, float]] = []
        offset, local_sigma = np.zeros(len(own)), {}
        for row, (kind, owner) in enumerate(own):
            apriori = constants.parameters[row].apriori
            if kind in AXES and not self._stands_alone(owner, solution):
                track, axis = self._track_name(owner, solution.epoch), AXES.index(kind)
                terms += [(row, (kind, track), 1.0), (row, (VELOCITY_AXES[axis], owner), years)]
                offset[row] = self.tracks[track].reference_m[axis] - apriori
                continue
            terms.append((row, (kind, owner), 1.0))
            if kind in SOURCE_AXES:
                offset[row] = angle_mas(self.sources[owner].reference_mas[SOURCE_AXES.index(kind)] - apriori)
            else:
                # Not the session's own constraint, which may tie it to the IERS series for want of a frame.
                unit_mas = MAS_PER_MS if kind in (Kind.UT1, Kind.UT1_RATE) else 1.0
                local_sigma[kind, owner] = LOOSE_M if owner else LOOSE_MAS / unit_mas
        design = np.zeros((len(own), len(terms)))
        for column, (row, _, factor) in enumerate(terms):
            design[row, column] = factor
        session = Equations.from_normal(own, constants.normal_matrix, constants.normal_vector)
        return Equations.joined(
            session.substituted((key for _, key, _ in terms), design, offset),
            Equations.near_zero(list(local_sigma), np.array(list(local_sigma.values()))),
        ).eliminating(local_sigma)

    def unreliable(self, solution: Solution) -> dict[str, str]:
        """The solution's, less stations that are only far from the frame, where a stated break says why."""
        return {
            name: reason
            for name, reason in solution.unreliable.items()
            if not (reason.endswith(MAY_HAVE_MOVED) and self._track_name(name, solution.epoch) != name)
        }

    def _stands_alone(self, station: str, solution: Solution) -> bool:
        """Whether its position in this session is a parameter of its own, and so tells the frame nothing."""
        return station in self.options.session_stations or station in self.unreliable(solution)

    def _track_name(self, station: str, epoch: np.datetime64) -> str:
        breaks = (entry.split(":") for entry in self.options.breaks)
        days = [day for name, day in breaks if name == station and day <= str(epoch)]
        return f"{station} from {max(days)}" if days else station


def unfit_because(solution: Solution) -> str:
    """Why a solution stays out of a global one; empty if it goes in."""
    if not solution.position_covariance_m2.any():
        return "No coordinates were estimated."
    if not solution.poor_because and all(each.name in solution.unreliable for each in solution.stations):
        return "No station is reliable."
    return " ".join(solution.poor_because)


def unreliable_notices(session: str, unreliable: Mapping[str, str]) -> list[str]:
    return [
        f"{'Earth orientation' if subject == EOP else subject} is left out of {session}: {reason}"
        for subject, reason in unreliable.items()
    ]


def angle_mas(difference_mas: float) -> float:
    """The short way round."""
    return difference_mas - _TURN_MAS * round(difference_mas / _TURN_MAS)
