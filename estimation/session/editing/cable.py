"""Cable calibrations that do harm, found by estimating how much of each should be taken back."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Floats
from estimation.filters.kalman.diagnosis import Diagnosis
from estimation.session.analysis import SIGNS, Analysis
from estimation.session.parameters.group import ConstantGroup, station_columns, station_labels
from estimation.session.parameters.model import Model
from estimation.units import SPEED_OF_LIGHT_M_PER_S

_KIND = "cable_excess"
_HARMFUL_SIGMAS = 3.0
"""How far a calibration's factor must be from the right one. Only one a station is tested, so 3 will do."""


def cable_probes(analysis: Analysis) -> list[ConstantGroup]:
    """A factor on each station's calibration: 0 if it is right, 1 if it is noise, 2 if its sign is wrong."""
    cable_m = _cable_m(analysis)
    stations = np.unique(analysis.pairs[analysis.used][cable_m[analysis.used] != 0])
    if analysis.settings.cable != "auto" or not len(stations):
        return []
    return [
        ConstantGroup(
            station_labels(analysis, _KIND, stations), station_columns(analysis, stations, cable_m), 1.0
        )
    ]


def mend_cables(analysis: Analysis, model: Model, diagnosis: Diagnosis) -> Analysis:
    cable_m = _cable_m(analysis) * SIGNS
    for index in model.constants_of(_KIND):
        name, excess, sigma = (
            model.constants[index].owner,
            diagnosis.constant[index],
            diagnosis.covariance[index, index] ** 0.5,
        )
        if excess < max(0.5 + sigma, _HARMFUL_SIGMAS * sigma):
            continue
        reversed_sign = excess > 1.5 + sigma
        own_m = (cable_m * (analysis.pairs == analysis.names.index(name))).sum(axis=1)
        action = "applied with the opposite sign" if reversed_sign else "not applied"
        analysis = replace(analysis, value_m=analysis.value_m - (1 + reversed_sign) * own_m).deciding(
            name,
            f"Its cable calibration is {action}: the delays ask for {1 - excess:.2f} ± {sigma:.2f} times it.",
        )
    return analysis


def _cable_m(analysis: Analysis) -> Floats:
    """(observations, 2), about each station's median. The clock takes up the rest."""
    cable_m = np.nan_to_num(analysis.session.observations.cable_s) * SPEED_OF_LIGHT_M_PER_S
    for station in analysis.stations:
        cable_m[analysis.pairs == station] -= np.median(cable_m[analysis.pairs == station])
    return cable_m
