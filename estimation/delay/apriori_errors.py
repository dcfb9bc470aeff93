"""How far stations and the Earth's orientation may be from the values that the delay model gives them."""

from collections.abc import Iterator

import numpy as np

from estimation.arrays import Floats
from estimation.delay.earth_rotation.earth_orientation import interpolated_eop
from estimation.delay.inputs import ModelInputs, StationInputs
from estimation.delay.options import ModelOptions
from estimation.delay.records import IersEop, MissingModel
from estimation.epochs import to_mjd
from estimation.reference.eop_table import EopTable
from estimation.reference.station_motion import years_since

HEADER_SIGMA_M = np.array([0.04, 0.3, 0.3])
"""Up, east and north. A header holds the positions of some year long past, and plates move sideways."""
_DAILY_SIGMA_M = np.array([0.008, 0.002, 0.002])
"""The scatter of real stations about ITRF2020 beyond their sigmas: loading, seasons and its own errors."""
_DRIFT_M_PER_YEAR = 0.002
"""After a frame's data end. Unforeseen breaks and changes of velocity far exceed its formal errors."""

# The errors that the C04 series states for some years: of the pole (mas) and of UT1 (ms).
_YEARS, _POLE_MAS, _UT1_MS = np.array(
    [
        (1972, 15, 1.9),
        (1980, 2, 0.4),
        (1984, 1, 0.14),
        (1992, 0.3, 0.02),
        (2000, 0.07, 0.02),
        (2020, 0.05, 0.02),
    ]
).T

_SAG_HEIGHT_M = {
    "EFLSBERG": 0.114,
    "YEBES40M": 0.050,
    "MEDICINA": 0.009,
    "NOTO": 0.007,
    "ONSALA60": 0.006,
    "WETTZELL": 0.004,
}
"""How much of the IVS's tables of gravitational deformation (2023) goes into the height, where over 3 mm."""
_MISSING_POST_SEISMIC = MissingModel("post-seismic motion", 0.2, 1.5)
_MISSING_ECCENTRICITY = MissingModel("the eccentricity of its monument", 25.0, 25.0)
_SWITCHED_OFF = {
    "plate_motion": MissingModel("plate motion", 0.3, 3.0),
    "post_seismic": _MISSING_POST_SEISMIC,
    "eccentricity": _MISSING_ECCENTRICITY,
    "solid_tide": MissingModel("the solid Earth tide", 0.3, 0.1),
    "axis_offset": MissingModel("its axis offset", 25.0, 25.0),
    "hydrostatic_delay": MissingModel("the hydrostatic delay", 0.5, 0.05),
}
"""The models that can move a station by more than a few centimetres."""


def station_sigma_m(inputs: StationInputs) -> Floats:
    """Up, east and north: how far the station is expected to be from its a priori position."""
    if inputs.frame_errors is None:
        return HEADER_SIGMA_M
    formal_m, years_extrapolated = inputs.frame_errors
    variance_m2 = _DAILY_SIGMA_M**2 + formal_m**2 + (_DRIFT_M_PER_YEAR * years_extrapolated) ** 2
    variance_m2[0] += 0.0 if inputs.sag else _SAG_HEIGHT_M.get(inputs.station.name, 0.0) ** 2
    return np.asarray(np.sqrt(variance_m2))


def missing_sag(station: str) -> tuple[MissingModel, ...]:
    """The gravitational deformation of an antenna that goes without it, if that is known to matter."""
    if station not in _SAG_HEIGHT_M:
        return ()
    return (MissingModel("its gravitational deformation", _SAG_HEIGHT_M[station], 0.0, certain=True),)


def missing_models(each: StationInputs, inputs: ModelInputs, options: ModelOptions) -> Iterator[MissingModel]:
    """What was not modelled, and could part a sound station from its a priori position."""
    station = each.station
    if not each.sag:
        yield from missing_sag(station.name)
    yield from (missing for model, missing in _SWITCHED_OFF.items() if not options.is_on(model, station.name))
    if each.in_frame and inputs.lacks_post_seismic:
        yield _MISSING_POST_SEISMIC
    if each.in_frame and each.lacks_eccentricity:
        yield _MISSING_ECCENTRICITY


def iers_eop(table: EopTable, epoch: np.datetime64) -> IersEop:
    """The table's values at an epoch."""
    year = 2000 + years_since(np.datetime64("2000-01-01"), epoch)
    pole_mas, ut1_ms = np.interp(year, _YEARS, _POLE_MAS), np.interp(year, _YEARS, _UT1_MS)
    return IersEop(
        value=interpolated_eop(table.rows, np.array([epoch]))[0],
        sigma=np.hypot(
            [pole_mas, pole_mas, ut1_ms, pole_mas, pole_mas], table.prediction_sigma(float(to_mjd(epoch)))
        ),
        predicted=table.predicted or not table.covers,
        origin=table.origin,
    )
