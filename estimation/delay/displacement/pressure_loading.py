"""Atmospheric loading from a station's own pressure, where there is no series of it."""

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.delay.inputs import ModelInputs, StationInputs
from estimation.delay.options import ModelOptions

ADMITTANCE_MM_PER_HPA = -0.3
"""Between an island, where the sea takes the load, and the middle of a continent, where it is about −0.5."""
_WITHOUT_AIR = ("ocean", "hydrology")
"""Any other kind of series may hold the atmosphere's load, which must not be applied twice."""


def takes_pressure_loading(each: StationInputs, options: ModelOptions) -> bool:
    """Whether the model is on at the station, and no series does its work."""
    return options.is_on("pressure_loading", each.station.name) and all(
        load.kind in _WITHOUT_AIR for load in each.nontidal_loading
    )


def pressure_loading_m(
    inputs: ModelInputs, options: ModelOptions, station: Ints, pressure_hpa: Floats
) -> Floats:
    """Upwards, for each reading. Zero at a station whose mean pressure over the years is not known."""
    mean_hpa = np.array(
        [
            each.climate.mean_pressure_hpa
            if each.climate and takes_pressure_loading(each, options)
            else np.nan
            for each in inputs.stations
        ]
    )
    return np.asarray(np.nan_to_num(pressure_hpa - mean_hpa[station]) * (ADMITTANCE_MM_PER_HPA / 1000))
