"""What a station recorded in a session, and where it looked."""

import numpy as np

from estimation.session.solution import Solution
from estimation.session.station_data import Readings, SolvedSession, StationData
from frontend.figures.station_series import session_figure
from frontend.plots import (
    ALERT,
    MUTED,
    PALETTE,
    Figure,
    Trace,
    figure,
    label,
    line,
    message_figure,
    points,
    style_of,
)

READINGS = {
    "cable_ps": "Cable calibration (ps)",
    "pressure_hpa": "Pressure (hPa)",
    "temperature_c": "Temperature (°C)",
    "humidity_percent": "Humidity (%)",
}
_MOST_IONOSPHERE_POINTS = 3000


def readings_figure(data: StationData, quantity: str, result: Solution, *, small: bool = False) -> Figure:
    """The file's values as points, red where the solution did not take them, and what it took as a line."""
    readings: Readings = getattr(data, quantity)
    recorded, replaced = np.isfinite(readings.recorded), readings.replaced
    if not (recorded | replaced).any():
        return message_figure("The file has none for this station.")
    if quantity == "cable_ps":
        replaced = recorded & (data.cable_factor != 1)
    traces = [
        points(data.epoch[rows], readings.recorded[rows].round(2), name, shade, 3 if small else 4)
        for name, rows, shade in (
            ("Recorded", recorded & ~replaced, PALETTE[0]),
            ("Recorded, not used", recorded & replaced, ALERT),
        )
        if rows.any()
    ]
    if (known := np.isfinite(readings.used)).any() and replaced.any():
        traces.append(line(data.epoch[known], readings.used[known].round(2), "Used", PALETTE[2]))
    return session_figure(traces, result, READINGS[quantity], small=small)


def ionosphere_figure(solved: SolvedSession, name: str) -> Figure:
    """The corrections of the used observations, or of all if the station was left out, by baseline."""
    residuals = solved.result.residuals
    rows, others, correction_ps = solved.ionosphere_ps(name)
    if not len(rows):
        return message_figure("There is no separate correction, as with broadband delays.")
    shown = np.flatnonzero(residuals.used[rows] | ~residuals.used[rows].any())
    shown = shown[:: 1 + len(shown) // _MOST_IONOSPHERE_POINTS]
    traces = []
    for index, other in enumerate(np.unique(others[shown])):
        own = shown[others[shown] == other]
        marker = {"size": 3.5, **style_of(index)}
        traces.append(
            points(residuals.epoch[rows[own]], correction_ps[own].round(), other, MUTED, marker=marker)
        )
    content = session_figure(traces, solved.result, "Ionosphere (ps)", small=False)
    content["layout"]["legend"] = {"font": {"size": 10}, "itemsizing": "constant"}
    return content


def sky_figure(data: StationData) -> Figure:
    """Each scan by azimuth and elevation, with north up and east to the right."""
    if not np.isfinite(data.azimuth_deg).any():
        return message_figure("The station has no position.")
    groups = (
        ("All used", data.n_used == data.n_observations, PALETTE[0], "circle"),
        ("Some used", (data.n_used > 0) & (data.n_used < data.n_observations), PALETTE[4], "circle"),
        ("None used", data.n_used == 0, ALERT, "x"),
    )
    traces: list[Trace] = [
        {
            "type": "scatterpolar",
            "mode": "markers",
            "name": f"{name} ({rows.sum():,})",
            "theta": data.azimuth_deg[rows].round(1),
            "r": data.elevation_deg[rows].round(1),
            "marker": {"color": shade, "size": 5, "symbol": symbol},
            "text": [_scan_text(data, row) for row in np.flatnonzero(rows).tolist()],
            "hovertemplate": "%{text}<br>azimuth %{theta}, elevation %{r}°<extra></extra>",
        }
        for name, rows, shade, symbol in groups
        if rows.any()
    ]
    grid = {"gridcolor": "#c9d1db", "linecolor": "#c9d1db"}
    compass = {
        "tickvals": [0, 90, 180, 270],
        "ticktext": list("NESW"),
        "direction": "clockwise",
        "rotation": 90,
    }
    elevation = {"range": [90, 0], "tickvals": [60, 30], "ticksuffix": "°", "showline": False, "ticks": ""}
    polar = {"angularaxis": grid | compass, "radialaxis": grid | elevation, "bgcolor": "rgba(255,255,255,0)"}
    legend = {"y": -0.08, "yanchor": "top"}
    return figure(traces, polar=polar, showlegend=True, legend=legend, margin={"l": 28, "r": 28, "t": 24})


def _scan_text(data: StationData, row: int) -> str:
    time = np.datetime_as_string(data.epoch[row], "s")[11:]
    return f"{label(data.source[row])}, {time}: {data.n_used[row]} of {data.n_observations[row]} used"
