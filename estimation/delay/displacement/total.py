"""How far tides and loads move the stations from their a priori positions."""

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.displacement.harmonic_loading import harmonic_loading_m
from estimation.delay.displacement.nontidal_loading import nontidal_loading_m
from estimation.delay.displacement.ocean_loading import main_tide_phasors, ocean_loading_m
from estimation.delay.displacement.ocean_pole_tide import ocean_pole_tide_m
from estimation.delay.displacement.pole_tide import pole_tide_m, wobble_mas
from estimation.delay.displacement.solid_tide import solid_tide_m
from estimation.delay.earth_rotation.earth_orientation import interpolated_eop, orientation
from estimation.delay.ephemerides import MOON, SUN, SolarSystem, solar_system
from estimation.delay.inputs import ModelInputs, StationInputs
from estimation.delay.interpolation import CoarseGrid
from estimation.delay.options import DISPLACEMENT_MODELS, ModelOptions
from estimation.delay.time_scales import doodson_arguments_rad
from estimation.delay.vectors import turned_back
from estimation.formats.catalogues.blq import OceanLoading


def displacements_m(
    inputs: ModelInputs, options: ModelOptions, epoch: Epochs, bodies: SolarSystem | None = None
) -> dict[str, Floats]:
    """Each model's (epochs, stations, 3) up, east and north; zero where it is off or has no data."""
    names = [each.station.name for each in inputs.stations]
    position_m = np.array([each.station.position_m for each in inputs.stations])
    eop = interpolated_eop(inputs.eop.rows, epoch)
    to_celestial = orientation(epoch, eop, CoarseGrid(epoch)).to_celestial
    body_m = turned_back(to_celestial[:, None], (bodies or solar_system(epoch)).position_m)
    doodson_rad, wobble = doodson_arguments_rad(epoch), wobble_mas(eop[:, :2], epoch)
    phasors = main_tide_phasors(doodson_rad)
    loads_m = np.stack([_loads_m(each, epoch, wobble, phasors) for each in inputs.stations], axis=2)
    tides_m = (
        solid_tide_m(position_m, body_m[:, SUN], body_m[:, MOON], doodson_rad),
        pole_tide_m(position_m, wobble),
    )
    return {
        model: series_m * options.on_at(model, names)[:, None]
        for model, series_m in zip(DISPLACEMENT_MODELS, (*tides_m, *loads_m), strict=True)
    }


def _loads_m(inputs: StationInputs, epoch: Epochs, wobble: Floats, phasors: Floats) -> Floats:
    """(4, epochs, 3), for the last four of the models."""
    pole_m, ocean_m, harmonic_m, nontidal_m = loads_m = np.zeros((4, len(epoch), 3))
    if inputs.ocean_pole_tide is not None:
        pole_m += ocean_pole_tide_m(inputs.ocean_pole_tide, wobble)
    if isinstance(inputs.ocean_loading, OceanLoading):
        ocean_m += ocean_loading_m(inputs.ocean_loading, phasors)
    elif inputs.ocean_loading:
        ocean_m += harmonic_loading_m(inputs.ocean_loading, epoch)
    for loading in inputs.harmonic_loading:
        harmonic_m += harmonic_loading_m(loading, epoch)
    nontidal_m += nontidal_loading_m(inputs.nontidal_loading, epoch)
    return loads_m
