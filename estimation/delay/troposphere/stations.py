"""Each station's mapping functions, and the weather that stands in for missing readings."""

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.inputs import ModelInputs, StationInputs
from estimation.delay.troposphere.mapping import continued_fraction, height_correction
from estimation.delay.troposphere.niell import niell_mapping
from estimation.delay.troposphere.vmf1 import vmf1_coefficients
from estimation.delay.troposphere.vmf3 import vmf3_coefficients
from estimation.delay.troposphere.weather import ModelWeather, standard_atmosphere
from estimation.epochs import to_mjd
from estimation.geodesy.ellipsoid import geodetic


def mapping_functions(
    inputs: StationInputs, epoch: Epochs, elevation_rad: Floats, middle: np.datetime64
) -> tuple[Floats, Floats]:
    """Hydrostatic and wet. Seasonal terms are those of mid-session."""
    latitude_rad, longitude_rad, height_m = map(float, geodetic(inputs.station.position_m))
    if inputs.vmf:
        a_h, a_w = (np.interp(to_mjd(epoch), to_mjd(inputs.vmf.epoch), a) for a in inputs.vmf.a.T)
    elif inputs.climate and inputs.mapping_function == "gpt3":
        a_h, a_w = np.array([[inputs.climate.hydrostatic_a], [inputs.climate.wet_a]])
    else:
        return niell_mapping(elevation_rad, latitude_rad, height_m, middle)
    if inputs.mapping_function == "vmf1":
        b_h, c_h, b_w, c_w = vmf1_coefficients(latitude_rad, middle)
    else:
        b_h, c_h, b_w, c_w = vmf3_coefficients(latitude_rad, longitude_rad, middle)
    hydrostatic = continued_fraction(elevation_rad, a_h, b_h, c_h)
    if not inputs.vmf or inputs.vmf.at_sea_level:
        hydrostatic += height_correction(elevation_rad, height_m)
    return hydrostatic, continued_fraction(elevation_rad, a_w, b_w, c_w)


def model_weather(inputs: ModelInputs) -> ModelWeather:
    """At each station the mean of its ray-traced values, or else GPT3's, or else a standard atmosphere's."""
    standard = standard_atmosphere(
        geodetic(np.array([each.station.position_m for each in inputs.stations]))[2]
    )
    values = np.column_stack([standard.pressure_hpa, standard.temperature_c])
    origins = set()
    for row, each in enumerate(inputs.stations):
        if each.vmf and each.vmf.weather is not None:
            values[row] = each.vmf.weather.mean(axis=0)
            origins.add("the VMF files")
        elif each.climate:
            values[row] = each.climate.pressure_hpa, each.climate.temperature_c
            origins.add("GPT3")
        else:
            origins.add(standard.name)
    traced = tuple(i for i, each in enumerate(inputs.stations) if each.vmf and each.vmf.weather is not None)
    error_hpa = standard.pressure_error_hpa if standard.name in origins else 0.0
    return ModelWeather(
        " or ".join(sorted(origins, reverse=True)), values[:, 0], values[:, 1], error_hpa, traced
    )
