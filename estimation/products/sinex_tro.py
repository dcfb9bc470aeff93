"""A solution's zenith delays and gradients as SINEX_TRO 2.00, at the epochs of each station's scans."""

import textwrap

import numpy as np

from estimation.filters.estimators import ESTIMATORS
from estimation.formats.sinex.tro_writer import TroposphereSite, sinex_tro_text
from estimation.products.producer import Producer
from estimation.products.provenance import ascii_text, caveats, file_reference
from estimation.session.solution import Solution, StationResult

# The first six stand in the order that readers with fixed columns expect.
_PARAMETERS = (
    "TROTOT",
    "STDDEV",
    "TGNTOT",
    "STDDEV",
    "TGETOT",
    "STDDEV",
    "TROWET",
    "STDDEV",
    "TRODRY",
    "PRESS",
    "TEMDRY",
)
_ZERO_C_IN_K = 273.15


def troposphere_sinex(solution: Solution, producer: Producer | None = None) -> str:
    producer = producer or Producer()
    description = {
        "TROPO MODELING METHOD": ESTIMATORS[solution.estimator].phrase.upper(),
        "ELEVATION CUTOFF ANGLE": f"{solution.settings['elevation_cutoff_deg']:g}",
        "TROPO MAPPING FUNCTION": solution.models.get("mapping_function", "unknown"),
        "GRADS MAPPING FUNCTION": "CHEN_HERRING",
        "A PRIORI TROPOSPHERE": "SAASTAMOINEN",
    }
    sites = [
        _site(station)
        for station in solution.stations
        if len(station.series["zwd_mm"].epoch) and station.name not in solution.unreliable
    ]
    return sinex_tro_text(
        sites,
        _PARAMETERS,
        "R",
        file_reference(solution, "Zenith delays and gradients", producer),
        description,
        agency=producer.agency,
        comments=[line for text in caveats(solution) for line in textwrap.wrap(ascii_text(text), 78)],
        span=None if sites else np.array([solution.start, solution.end]),
    )


def _site(station: StationResult) -> TroposphereSite:
    series = station.series
    wet, north, east = series["zwd_mm"], series["north_gradient_mm"], series["east_gradient_mm"]
    hydrostatic_mm = series["zhd_mm"].value
    columns = [
        *(hydrostatic_mm + wet.value, wet.sigma),
        *(north.value, north.sigma, east.value, east.sigma, wet.value, wet.sigma),
        *(hydrostatic_mm, series["pressure_hpa"].value, series["temperature_c"].value + _ZERO_C_IN_K),
    ]
    return TroposphereSite(
        station.name, station.domes, station.position_m, wet.epoch, np.column_stack(columns)
    )
