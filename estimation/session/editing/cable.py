"""Cable calibrations that do harm, found by estimating how much of each should be taken back."""

import numpy as np

from estimation.arrays import Floats
from estimation.filters.kalman.diagnosis import Diagnosis
from estimation.findings import Severity
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.analysis import Analysis
from estimation.session.parameters.group import ConstantGroup, Label, station_columns, station_labels
from estimation.session.parameters.kinds import AXES, Kind
from estimation.session.parameters.model import Model
from estimation.session.screening import with_cable_factor
from estimation.units import PS_PER_M, SPEED_OF_LIGHT_M_PER_S

_HARMFUL_SIGMAS = 3.0
"""How far a calibration's factor must be from the right one. Only one a station is tested, so 3 will do."""
_NOTABLE_SHIFT_M = 0.003
"""A calibration that moves its station by more, about a good height's sigma, earns a warning."""


def cable_probes(analysis: Analysis) -> list[ConstantGroup]:
    """A factor on each station's calibration: 0 if it is right, 1 if it is noise, 2 if its sign is wrong."""
    if analysis.settings.cable != "auto":
        return []
    cable_m = _cable_m(analysis)
    calibrated = np.unique(analysis.pairs[analysis.used][cable_m[analysis.used] != 0])
    stations = calibrated[~np.isin(np.array(analysis.names)[calibrated], list(analysis.cable_factors))]
    if not len(stations):
        return []
    labels = station_labels(analysis, Kind.CABLE_EXCESS, stations)
    return [ConstantGroup(labels, station_columns(analysis, stations, cable_m), 1.0)]


def mend_cables(analysis: Analysis, model: Model, diagnosis: Diagnosis) -> Analysis:
    """The analysis with each harmful calibration left off or reversed, and a finding for it."""
    for index in model.constants_of(Kind.CABLE_EXCESS):
        name, excess = model.constants[index].owner, diagnosis.constant[index]
        station, sigma = analysis.names.index(name), diagnosis.covariance[index, index] ** 0.5
        if excess < max(0.5 + sigma, _HARMFUL_SIGMAS * sigma) or station not in analysis.stations:
            continue
        factor = -1.0 if excess > 1.5 + sigma else 0.0
        cause = f"the delays ask for {1 - excess:.2f} ± {sigma:.2f} times it".replace("-", "−")
        shift_m = (factor - 1) * _shift_m(analysis, model, diagnosis, index)
        size_ps = np.std(_cable_m(analysis)[analysis.pairs == station]) * PS_PER_M
        text = (
            f"The cable calibration of {name} is {'reversed' if factor else 'not applied'}: {cause}. "
            f"It varies by {size_ps:.0f} ps RMS.{_shift_text(shift_m)} Look at its cable plot. "
            "A hand edit can apply it as recorded."
        )
        severity: Severity = "warning" if np.linalg.norm(shift_m) > _NOTABLE_SHIFT_M else "info"
        analysis = with_cable_factor(analysis, name, factor, cause).finding(severity, name, text)
    return analysis


def _shift_m(analysis: Analysis, model: Model, diagnosis: Diagnosis, probe: int) -> Floats:
    """How far the station moves up, east and north as its calibration is taken back once."""
    name = model.constants[probe].owner
    if Label(Kind.X, name) not in model.constant_index:
        return np.zeros(3)
    axes = [model.constant_index[Label(axis, name)] for axis in AXES]
    directions = up_east_north(analysis.delays.apriori.station_position_m)[analysis.names.index(name)]
    return np.asarray(directions @ diagnosis.covariance[axes, probe] / diagnosis.covariance[probe, probe])


def _shift_text(shift_m: Floats) -> str:
    if not shift_m.any():
        return ""
    return (
        f" As recorded, it would move the station by {1000 * shift_m[0]:+.1f} mm in height and "
        f"{1000 * np.hypot(*shift_m[1:]):.1f} mm horizontally."
    ).replace("-", "−")


def _cable_m(analysis: Analysis) -> Floats:
    """(observations, 2), about each station's median. The clock takes up the rest."""
    cable_m = np.nan_to_num(analysis.session.observations.cable_s) * SPEED_OF_LIGHT_M_PER_S
    for station in analysis.stations:
        at_station = analysis.pairs == station
        cable_m[at_station] -= np.median(cable_m[at_station])
    return cable_m
