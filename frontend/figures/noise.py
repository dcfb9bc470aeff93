"""Allan deviations on logarithmic axes, and wet delay noise on the map."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimation.series.noise import Noise
from estimation.series.station_noise import StationNoise
from estimation.units import SPEED_OF_LIGHT_M_PER_S
from frontend.plots import (
    MUTED,
    Figure,
    Trace,
    colour,
    figure,
    label,
    line,
    message_figure,
    points,
    translucent,
)
from frontend.world_map import longitude_latitude_deg, name_labels, world_map

_SHIFT_TICKS_S = {
    "1 min": 60,
    "5 min": 300,
    "20 min": 1200,
    "1 h": 3600,
    "3 h": 10800,
    "8 h": 28800,
    "1 d": 86400,
}


def allan_figure(noises: Mapping[str, Noise], station: str, *, of_clocks: bool) -> Figure:
    """One station with its two fits, before all others in grey. Clocks are in seconds per second."""
    if not noises:
        return message_figure("No station has such a series.")
    scale = 1 / (1000 * SPEED_OF_LIGHT_M_PER_S) if of_clocks else 1.0
    hover = "%{fullData.name}: %{y:.3g} at %{x:,.0f} s<extra></extra>"
    traces = [
        line(noise.allan.tau_s, scale * noise.allan.deviation_per_s, name, translucent(MUTED, 0.3))
        | {"showlegend": False, "hovertemplate": hover}
        for name, noise in noises.items()
        if name != station
    ]
    annotations = []
    if station in noises:
        traces += [trace | {"hovertemplate": hover} for trace in _fitted(noises[station], station, scale)]
    else:
        cause = (
            "it was the reference clock, or its series is too short" if of_clocks else "too short a series"
        )
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "yanchor": "bottom", "showarrow": False}
        annotations.append({"text": label(f"Nothing for {station}: {cause}")} | place)
    return figure(
        traces,
        x_title="Time shift τ",
        y_title=f"Allan deviation ({'s/s' if of_clocks else 'mm/s'})",
        xaxis={"type": "log", "tickvals": list(_SHIFT_TICKS_S.values()), "ticktext": list(_SHIFT_TICKS_S)},
        yaxis={"type": "log", "dtick": "D2", "minorloglabels": "complete"},
        annotations=annotations,
    )


def _fitted(noise: Noise, station: str, scale: float) -> list[Trace]:
    tau_s, deviation = noise.allan.tau_s, scale * noise.allan.deviation_per_s
    sigma = {"array": deviation / np.sqrt(2 * noise.allan.degrees_of_freedom), "thickness": 1, "width": 0}
    ends_s = np.array([noise.shortest_fitted_s, tau_s[-1]])
    slope = f"k = {noise.slope:.2f}".replace("-", "−")
    walk = f"Random walk, {noise.psd_cm2_per_day:.1f} cm²/day"
    return [
        points(tau_s, deviation, station, colour(0), 6, error_y=sigma),
        line(ends_s, scale * noise.power_law_mm_per_s(ends_s), slope, colour(1)),
        line(ends_s, scale * noise.random_walk_mm_per_s(ends_s), walk, colour(2)),
    ]


def psd_map(stations: Sequence[StationNoise]) -> Figure:
    """As Fig. 4 of Soja et al. (2015), with a logarithmic colour scale."""
    psd = {station.name: station.zwd.psd_cm2_per_day for station in stations if station.zwd}
    if not psd:
        return message_figure("No station has a wet delay series.")
    places = np.column_stack(longitude_latitude_deg(np.array([s.position_m for s in stations if s.zwd])))
    markers = points(
        places[:, 0],
        places[:, 1],
        "Stations",
        colour(0),
        **name_labels(psd, places),
        hovertext=[f"{label(name)}<br>{value:.1f} cm²/day" for name, value in psd.items()],
        hoverinfo="text",
        cliponaxis=False,
    )
    ticks = np.geomspace(min(psd.values()), max(psd.values()), 5)
    markers["marker"] = {
        "size": 13,
        "color": np.log10(list(psd.values())),
        "colorscale": "Viridis",
        "reversescale": True,
        "line": {"color": "#fff", "width": 1},
        "colorbar": {
            "title": {"text": "cm²/day", "side": "right"},
            "tickvals": np.log10(ticks),
            "ticktext": [f"{tick:.1f}" for tick in ticks],
            "thickness": 10,
            "len": 0.8,
            "outlinewidth": 0,
        },
    }
    return world_map([markers])
