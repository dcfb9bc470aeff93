"""A session's scans as rows for the real-time filter, from the parameter groups of every solution.

There is no first solution to remove a polynomial, so each clock has a trend: an integrated random walk.
Constants are states too, and their a priori sigmas stand in for a datum.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Self, get_args

import numpy as np

from estimation.arrays import Floats, Ints, Texts
from estimation.delay.records import ModelledDelays
from estimation.errors import InputError
from estimation.filters.processes import Constant, Process, RandomWalk
from estimation.formats.sessions.records import Session
from estimation.session.analysis import Analysis
from estimation.session.edits import Edits
from estimation.session.noise import Noise
from estimation.session.parameters import clocks
from estimation.session.parameters.group import ConstantGroup, Label, station_columns
from estimation.session.parameters.kinds import AXES, EOP_KINDS, Kind
from estimation.session.parameters.model import parameter_groups
from estimation.session.screening import observed_minus_computed_m
from estimation.session.settings import Settings
from estimation.units import MAS_PER_MS

START_SIGMA = {**dict.fromkeys(AXES, 1.0), **dict.fromkeys(EOP_KINDS, 10.0), Kind.UT1: 10 / MAS_PER_MS}
"""In m, mas and ms: beyond the errors of a file's positions and of predicted Earth orientation."""
_PROCESSES = {process.__name__: process for process in get_args(Process)}


@dataclass(frozen=True)
class Parameter:
    """A state of the filter, in a form that can be stored."""

    kind: str
    owner: str
    process_name: str
    process_values: tuple[float, ...]

    @classmethod
    def of(cls, label: Label, process: Process) -> Self:
        return cls(label.kind.value, label.owner, type(process).__name__, tuple(map(float, astuple(process))))

    @cached_property
    def label(self) -> Label:
        return Label(Kind[self.kind.upper()], self.owner)

    @cached_property
    def process(self) -> Process:
        process: Process = _PROCESSES[self.process_name](*self.process_values)
        return process


@dataclass(frozen=True, repr=False)
class Scan:
    """A scan's observations, linearised. Arrays have a row for each, in the order in which they came."""

    epoch: np.datetime64
    source: str
    pairs: Ints
    """(n, 2), in the filter's stations."""
    value_m: Floats
    variance_m2: Floats
    design: Floats
    """(n, parameters)"""
    shared_m: Floats
    """(n, stations of the session)"""
    reason: Texts
    """Why an observation cannot be used; empty for the others."""
    parameters: tuple[Parameter, ...]

    def __repr__(self) -> str:
        return f"<Scan of {self.source} at {self.epoch.astype('datetime64[s]')}: {len(self.pairs)} delays>"


def linearised(
    stations: Sequence[str], settings: Settings, session: Session, delays: ModelledDelays
) -> list[Scan]:
    """The session's scans in order of time."""
    observations, place = session.observations, {name: index for index, name in enumerate(stations)}
    names = [station.name for station in session.stations]
    pairs = np.array([place.get(name, -1) for name in names])[observations.station]
    if (pairs < 0).any():
        stranger = names[observations.station[pairs < 0][0]]
        raise InputError(f"{stranger} is not one of this filter's stations: {', '.join(stations)}.")
    value_m, sigma_m = observed_minus_computed_m(session, delays, settings)
    low = np.degrees(delays.elevation_rad.min(axis=1)) < settings.elevation_cutoff_deg
    reason = np.select(
        [observations.rejection != "", low, ~np.isfinite(value_m + sigma_m)],
        [observations.rejection, f"below {settings.elevation_cutoff_deg:g}° elevation", "no usable delay"],
        "",
    )
    # Every observation gets its partials, so that one which is not used still has a residual.
    analysis = Analysis(
        *(session, delays, settings, Edits(), (), value_m, sigma_m),
        reason=np.full(len(pairs), ""),
        noise=Noise.from_settings(settings, names),
        reference_clock=0,
        screened=reason == "",
    )
    parameters, design = _parameters(analysis)
    shared_m = station_columns(analysis, analysis.stations, np.sqrt(analysis.shared_variance_m2)).toarray()
    order = np.lexsort((observations.scan, observations.epoch))
    return [
        Scan(
            observations.epoch[rows[0]],
            session.sources[observations.source[rows[0]]].name,
            pairs[rows],
            value_m[rows],
            analysis.own_variance_m2[rows],
            design[rows],
            shared_m[rows],
            reason[rows],
            parameters,
        )
        for rows in np.split(order, np.flatnonzero(np.diff(observations.scan[order])) + 1)
    ]


def _parameters(analysis: Analysis) -> tuple[tuple[Parameter, ...], Floats]:
    """With their partials. A walk about a constant takes that constant in."""
    held_m = np.full(analysis.pairs.shape, np.nan)
    found: dict[Label, tuple[Process, Floats]] = {}
    for group in [clocks.trends(analysis), *parameter_groups(analysis, held_m, reference_walk=True)]:
        partials = group.partials.toarray()
        for column, label in enumerate(group.labels):
            process: Process
            if isinstance(group, ConstantGroup):
                sigma = float(np.broadcast_to(group.sigma, len(group.labels))[column])
                process = Constant(START_SIGMA.get(label.kind, sigma))
            else:
                process = group.processes[column]
            if label in found and isinstance(process, RandomWalk):
                process = replace(process, initial_sigma=START_SIGMA[label.kind])
            found[label] = process, partials[:, column]
    parameters = tuple(Parameter.of(label, process) for label, (process, _) in found.items())
    return parameters, np.column_stack([partials for _, partials in found.values()])
