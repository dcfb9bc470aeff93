"""Findings on axis offsets that the delays contradict. An error in one hides in the height, and fits well."""

from collections.abc import Iterator

import numpy as np

from estimation.delay.antenna.axis_offset import axis_offset_factor, fixed_axis
from estimation.filters.problem import Estimate
from estimation.findings import Finding
from estimation.geodesy.ellipsoid import geodetic, up_east_north
from estimation.session.analysis import Analysis
from estimation.session.geodetic_results import Frame
from estimation.session.parameters.group import ConstantGroup, Label, station_columns, station_labels
from estimation.session.parameters.kinds import AXES, Kind
from estimation.session.parameters.model import Model

_HELD_M = 1e-7
"""The sigma of a probe: it is carried through the estimator, and changes nothing."""
_SIGMAS = 5.0
"""Every station is tested, and sag and the mapping function's errors look much like an offset."""
_NOTABLE_M, _USELESS_M = 0.03, 0.08
"""Of the station's displacement. The second leaves room for its other errors within a decimetre."""


def axis_offset_probes(analysis: Analysis) -> list[ConstantGroup]:
    """A correction to each station's axis offset, held at zero."""
    if analysis.settings.coordinates == "fixed":
        return []
    delays, factor = analysis.delays, np.zeros(analysis.pairs.shape)
    latitude_rad = geodetic(delays.apriori.station_position_m)[0]
    for station in analysis.stations:
        own = analysis.pairs == station
        axis = fixed_axis(delays.apriori.mount[station], latitude_rad[station])
        factor[own] = axis_offset_factor(axis, delays.elevation_rad[own], delays.azimuth_rad[own])
    labels = station_labels(analysis, Kind.AXIS_OFFSET, analysis.stations)
    return [ConstantGroup(labels, station_columns(analysis, analysis.stations, -factor), _HELD_M)]


def axis_offset_findings(frame: Frame, model: Model, estimate: Estimate) -> Iterator[Finding]:
    """What each probe would come to if it alone were set free."""
    analysis = frame.adjustment.equations.analysis
    shifts_m = dict(zip(analysis.stations.tolist(), frame.adjustment.shift_m, strict=True))
    apriori, normal = analysis.delays.apriori, estimate.normal
    for probe in model.constants_of(Kind.AXIS_OFFSET):
        name, row = model.constants[probe].owner, normal.matrix[probe]
        station, response = analysis.names.index(name), estimate.covariance @ row
        information = row[probe] - row @ response
        if information <= 0:
            continue
        error_m, sigma_m = (normal.vector[probe] - row @ estimate.constant) / information, information**-0.5
        axes = [model.constant_index[Label(axis, name)] for axis in AXES]
        bias_m, in_frame = response[axes] * error_m, apriori.station_in_frame[station]
        distance_m, up = np.linalg.norm(bias_m), up_east_north(apriori.station_position_m[station])[0]
        # A frame is the better judge of a position. There, the offset only explains a distance from it.
        if in_frame and np.linalg.norm(shifts_m[station] - bias_m) > np.linalg.norm(shifts_m[station]):
            continue
        if abs(error_m) > _SIGMAS * sigma_m and distance_m > _NOTABLE_M:
            sag_m = sum(missing.up_m for missing in apriori.missing_models[station] if missing.certain)
            yield Finding(
                "error" if distance_m + sag_m > _USELESS_M and not in_frame else "warning",
                name,
                f"The delays ask for an axis offset of {apriori.axis_offset_m[station] + error_m:.3f} ± "
                f"{sigma_m:.3f} m at {name}, not the {apriori.axis_offset_m[station]:.3f} m that is used. "
                f"That puts {1000 * up @ bias_m:+.0f} mm into its height. Add current antenna information to "
                "the reference data; if that has this offset, look at the station's cable calibration.",
            )
