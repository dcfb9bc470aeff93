"""Station coordinates (m), source coordinates (mas) and Earth orientation (mas, ms)."""

import numpy as np
from scipy.sparse import csr_array

from estimation.arrays import Bools, Ints
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.analysis import Analysis
from estimation.session.network import is_short
from estimation.session.noise import M2_PER_CM2
from estimation.session.parameters.group import (
    ConstantGroup,
    Group,
    Label,
    columns,
    deviations,
    station_columns,
    station_labels,
)
from estimation.session.parameters.kinds import AXES, EOP_KINDS, EOP_RATES, LOCAL_AXES, SOURCE_AXES, Kind
from estimation.units import MAS_PER_MS, RAD_PER_MAS, SPEED_OF_LIGHT_M_PER_S

_LOOSE_M = 100.0
LOOSE_MAS = 1000.0
_FEWEST_SCANS = 4
"""For a source's position to be estimated with no constraint."""


def coordinates(analysis: Analysis) -> list[Group]:
    settings, stations = analysis.settings, analysis.stations
    partial = analysis.delays.position_partial_s_per_m * SPEED_OF_LIGHT_M_PER_S
    groups: list[Group] = [
        ConstantGroup(
            station_labels(analysis, axis, stations),
            station_columns(analysis, stations, partial[:, [i]]),
            _LOOSE_M,
        )
        for i, axis in enumerate(AXES)
        if settings.coordinates != "fixed"
    ]
    everywhere = settings.coordinate_psd_cm2_per_day if settings.coordinates == "stochastic" else 0.0
    psd = (
        np.array([settings.coordinate_psd_by_station.get(name, everywhere) for name in analysis.names])
        * M2_PER_CM2
    )
    moving = stations[psd[stations] > 0]
    if len(moving):
        directions = up_east_north(analysis.delays.apriori.station_position_m)[analysis.pairs]
        for i, axis in enumerate(LOCAL_AXES):
            partials = station_columns(analysis, moving, np.vecdot(directions[:, :, i], partial[:, None]))
            groups += deviations(
                analysis, station_labels(analysis, axis, moving), partials, psd[moving].tolist()
            )
    return groups


def estimated_sources(analysis: Analysis) -> Ints:
    if analysis.settings.sources == "fixed":
        return np.array(sorted(analysis.misplaced_sources), dtype=np.intp)
    observations = analysis.session.observations
    _, first = np.unique(observations.scan[analysis.used], return_index=True)
    n_scans = np.bincount(observations.source[analysis.used][first], minlength=len(analysis.session.sources))
    fewest = np.where(free_sources(analysis) | (analysis.settings.source_sigma_mas > 0), 1, _FEWEST_SCANS)
    return np.flatnonzero(n_scans >= fewest)


def free_sources(analysis: Analysis) -> Bools:
    """Those whose a priori position counts for nothing."""
    misplaced = np.isin(np.arange(len(analysis.session.sources)), list(analysis.misplaced_sources))
    return misplaced | ~analysis.delays.apriori.source_trusted


def sources(analysis: Analysis) -> list[Group]:
    settings, members = analysis.settings, estimated_sources(analysis)
    partial = analysis.delays.source_partial_s_per_rad * (SPEED_OF_LIGHT_M_PER_S * RAD_PER_MAS)
    factor = 1.0 if analysis.source_sigma_factor is None else analysis.source_sigma_factor
    held_mas = (settings.source_sigma_mas or LOOSE_MAS) * factor
    sigma_mas = np.where(free_sources(analysis), LOOSE_MAS, held_mas)[members]
    secant = 1 / np.maximum(np.cos(analysis.delays.apriori.source_position_rad[members, 1]), 0.01)
    groups: list[Group] = []
    for i, (axis, scale) in enumerate(zip(SOURCE_AXES, (secant, np.ones(len(members))), strict=True)):
        labels = [Label(axis, analysis.session.sources[source].name) for source in members]
        partials = columns(members, analysis.session.observations.source, partial[:, i])
        groups.append(ConstantGroup(labels, partials, sigma_mas * scale))
        if settings.sources == "stochastic":
            groups += deviations(
                analysis, labels, partials, (settings.source_psd_mas2_per_day * scale**2).tolist()
            )
    return groups


def earth_orientation(analysis: Analysis) -> list[Group]:
    settings = analysis.settings
    erp_psd, nutation_psd = settings.erp_psd_mas2_per_day, settings.nutation_psd_mas2_per_day
    groups: list[Group] = []
    for kinds, mode, psd, unit_mas in [
        ((Kind.XP, Kind.YP), settings.pole, erp_psd, 1.0),
        ((Kind.UT1,), settings.ut1, erp_psd, MAS_PER_MS),
        ((Kind.DX, Kind.DY), settings.nutation, nutation_psd, 1.0),
    ]:
        if mode == "fixed":
            continue
        partial = (
            analysis.delays.eop_partial_s[:, [EOP_KINDS.index(kind) for kind in kinds]]
            * SPEED_OF_LIGHT_M_PER_S
        )
        labels, sigma = [Label(kind) for kind in kinds], LOOSE_MAS / unit_mas
        groups.append(ConstantGroup(labels, csr_array(partial), sigma))
        if mode == "stochastic":
            groups += deviations(analysis, labels, csr_array(partial), [psd / unit_mas**2] * len(kinds))
        elif kinds[0] in EOP_RATES and not is_short(analysis):
            rates = csr_array(partial * (analysis.time - analysis.middle)[:, None])
            groups.append(ConstantGroup([Label(EOP_RATES[kind]) for kind in kinds], rates, sigma))
    return groups
