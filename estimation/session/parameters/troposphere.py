"""Zenith wet delays and gradients; Soja (2016), section 2.3."""

import numpy as np

from estimation.arrays import Floats
from estimation.filters.least_squares import PiecewiseLinear
from estimation.filters.processes import Constant, GaussMarkov, Process, RandomWalk
from estimation.session.analysis import Analysis
from estimation.session.parameters.group import (
    MINUTES_PER_DAY,
    ConstantGroup,
    Group,
    ProcessGroup,
    station_columns,
    station_labels,
    walk_function,
)
from estimation.session.parameters.kinds import Kind

_ZWD_START_M = 0.5
_GRADIENT_START_M = 0.001
_AIR_MASS_AT_5_DEG = 10.75


def wet_delays(analysis: Analysis, held_m: Floats) -> list[Group]:
    """`held_m` (observations, 2) is NaN except where a wet delay is held at an external value."""
    settings = analysis.settings
    if settings.zwd == "fixed":
        return []
    walks = [RandomWalk(psd, _ZWD_START_M) for psd in analysis.noise.zwd_psd[analysis.stations]]
    mapping = np.where(np.isnan(held_m), analysis.delays.wet_mapping, 0.0)
    nodes = settings.zwd_interval_min, settings.zwd_constraint_cm
    return [_group(analysis, Kind.ZWD, mapping, walks, nodes, constant=settings.zwd == "constant")]


def gradients(analysis: Analysis) -> list[Group]:
    settings, delays = analysis.settings, analysis.delays
    if settings.gradients == "fixed":
        return []
    walks = [RandomWalk(psd, _GRADIENT_START_M) for psd in analysis.noise.gradient_psd[analysis.stations]]
    nodes = settings.gradient_interval_min, settings.gradient_constraint_cm
    return [
        _group(
            analysis,
            kind,
            delays.gradient_mapping * direction(delays.azimuth_rad),
            walks,
            nodes,
            constant=settings.gradients == "constant",
            correlation_days=settings.gradient_correlation_h / 24,
        )
        for kind, direction in ((Kind.NORTH_GRADIENT, np.cos), (Kind.EAST_GRADIENT, np.sin))
    ]


def mapping_errors(analysis: Analysis) -> list[Group]:
    """The day's error of each station's mapping function, as a delay at 5° elevation.

    An error in the first coefficient of the continued fraction acts as m³ − m, where m is the air mass.
    """
    settings, air_mass = analysis.settings, analysis.delays.wet_mapping
    if not (settings.refined_noise and settings.mapping_error_mm) or settings.zwd == "fixed":
        return []
    shape = (air_mass**3 - air_mass) / (_AIR_MASS_AT_5_DEG**3 - _AIR_MASS_AT_5_DEG)
    labels = station_labels(analysis, Kind.MAPPING_ERROR, analysis.stations)
    partials = station_columns(analysis, analysis.stations, shape)
    return [ConstantGroup(labels, partials, settings.mapping_error_mm / 1000)]


def _group(
    analysis: Analysis,
    kind: Kind,
    mapping: Floats,
    walks: list[RandomWalk],
    nodes: tuple[float, float],
    *,
    constant: bool,
    correlation_days: float = 0.0,
) -> ProcessGroup:
    """`nodes` is the interval (min) and the stated constraint (cm) of least squares."""
    processes: list[Process]
    if constant:
        processes = [Constant(walk.initial_sigma) for walk in walks]
        functions = [PiecewiseLinear(10.0, 1e-5, walk.initial_sigma) for walk in walks]
    else:
        processes = [GaussMarkov(walk.psd, correlation_days) if correlation_days else walk for walk in walks]
        stated_m = nodes[1] / 100 if analysis.settings.lsm_constraints == "stated" else None
        functions = [walk_function(walk, nodes[0] / MINUTES_PER_DAY, stated_m) for walk in walks]
    partials = station_columns(analysis, analysis.stations, mapping)
    return ProcessGroup(station_labels(analysis, kind, analysis.stations), partials, processes, functions)
