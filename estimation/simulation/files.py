"""A simulated session as the files that a user would have, and its truth."""

import json

import numpy as np

from estimation.epochs import iso_text, iso_texts, to_mjd
from estimation.formats.sessions.ngs.writer import ngs_text
from estimation.formats.sinex.tro_writer import TroposphereSite, sinex_tro_text
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.geodesy.ellipsoid import up_east_north
from estimation.simulation.records import SimulatedSession, StationTruth, Truth
from estimation.timeseries import Series

_MARK = "SIMULATED by vlbihub; nothing here was observed"
_GNSS_OFFSET_UP_EAST_NORTH_M = np.array([0.0, 40.0, 30.0])
_TRUTH_COLUMNS = ("zwd_mm", "zhd_mm", "north_gradient_mm", "east_gradient_mm", "clock_ps", "up_mm")
_TYPICAL_VMF3 = "0.00123000  0.00058000"


def session_files(simulated: SimulatedSession) -> dict[str, str]:
    """Every file's text, by the file's name."""
    name = simulated.session.name
    files = {
        f"{name}.ngs": ngs_file(simulated),
        f"{name}.truth.json": truth_json(simulated),
        f"{name}.truth.csv": truth_csv(simulated.truth),
        f"{name}.gnss.tro": gnss_file(simulated),
        f"{name}.radiometer.csv": radiometer_file(simulated),
        f"{name}.weather-model.vmf3": weather_model_file(simulated),
    }
    # A very short session may hold no epoch of a technique.
    return {name: text for name, text in files.items() if text}


def ngs_file(simulated: SimulatedSession) -> str:
    return ngs_text(simulated.session, comment=_MARK)


def truth_json(simulated: SimulatedSession) -> str:
    truth = simulated.truth
    content = {
        "session": simulated.session.name,
        "epoch": iso_text(truth.epoch),
        "stations": {
            name: {
                "position_m": station.position_m.tolist(),
                "zwd_psd_cm2_per_day": station.zwd_psd_cm2_per_day,
            }
            for name, station in truth.stations.items()
        },
        "eop": dict(
            zip(
                ("xp_mas", "yp_mas", "ut1_utc_ms", "dx_mas", "dy_mas"),
                decimal_cells(truth.eop, 6),
                strict=True,
            )
        ),
        "clock_breaks": [
            {"station": step.station, "epoch": iso_text(step.epoch), "size_ns": step.size_ns}
            for step in truth.clock_breaks
        ],
        "outliers": np.flatnonzero(truth.outlier).tolist(),
        "external_bias_mm": dict(truth.external_bias_mm),
    }
    return json.dumps(content, indent=2) + "\n"


def truth_csv(truth: Truth) -> str:
    rows = (
        (name, *cells)
        for name, station in truth.stations.items()
        for cells in zip(
            iso_texts(station.epoch).tolist(),
            *(decimal_cells(station.series[column], 3) for column in _TRUTH_COLUMNS),
            strict=True,
        )
    )
    return csv_text(("station", "epoch", *_TRUTH_COLUMNS), rows)


def gnss_file(simulated: SimulatedSession) -> str:
    """SINEX_TRO, from antennas 50 m from the telescopes and at their height."""
    sites = []
    for name, truth, wet_mm in _beside_truth(simulated, "gnss"):
        position_m = truth.position_m + _GNSS_OFFSET_UP_EAST_NORTH_M @ up_east_north(truth.position_m)
        values = np.column_stack(
            [truth.at("zhd_mm", wet_mm.epoch) + wet_mm.value, wet_mm.sigma, wet_mm.value]
        )
        sites.append(TroposphereSite(name, "", position_m, wet_mm.epoch, values))
    reference = {"DESCRIPTION": _MARK, "INPUT": simulated.session.name}
    return sinex_tro_text(sites, ("TROTOT", "STDDEV", "TROWET"), "P", reference, {}) if sites else ""


def radiometer_file(simulated: SimulatedSession) -> str:
    rows = (
        (name, *cells)
        for name, _, wet_mm in _beside_truth(simulated, "radiometer")
        for cells in zip(
            iso_texts(wet_mm.epoch).tolist(),
            decimal_cells(wet_mm.value, 2),
            wet_mm.sigma.tolist(),
            strict=True,
        )
    )
    return csv_text(("station", "epoch", "zwd_mm", "sigma_mm"), rows)


def weather_model_file(simulated: SimulatedSession) -> str:
    """In the layout of site-wise VMF3. The mapping coefficients are typical ones, and not for use."""
    lines = []
    for name, truth, wet_mm in _beside_truth(simulated, "weather_model"):
        zhd_mm, pressure_hpa, temperature_c, humidity = (
            truth.at(quantity, wet_mm.epoch)
            for quantity in ("zhd_mm", "pressure_hpa", "temperature_c", "relative_humidity")
        )
        # Magnus's formula for the pressure of saturated vapour.
        vapour_hpa = humidity * 6.112 * np.exp(17.62 * temperature_c / (243.12 + temperature_c))
        lines += [
            f"{name:<8}  {mjd:.8f}  {_TYPICAL_VMF3}  {zhd_mm[i] / 1e3:.4f} {wet_mm.value[i] / 1e3:7.4f}"
            f"  {pressure_hpa[i]:7.2f} {temperature_c[i]:6.2f} {vapour_hpa[i]:6.2f}\n"
            for i, mjd in enumerate(to_mjd(wet_mm.epoch))
        ]
    return "".join(lines)


def _beside_truth(simulated: SimulatedSession, technique: str) -> list[tuple[str, StationTruth, Series]]:
    by_station = simulated.external_zwd_mm[technique]
    return [
        (name, simulated.truth.stations[name], series)
        for name, series in by_station.items()
        if len(series.epoch)
    ]
