"""Repeatabilities of several solutions of a campaign, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.series.repeatability import Repeatability
from frontend.plots import Figure, Trace, figure, label, line, message_figure, points, translucent

_BAR_HOVER = "%{x}: %{y} mm<br>up %{customdata[0]}, east %{customdata[1]}, north %{customdata[2]}"


@dataclass(frozen=True)
class Layer:
    name: str
    colour: str
    result: Repeatability


def baseline_figure(layers: Sequence[Layer]) -> Figure:
    traces: list[Trace] = []
    for layer in layers:
        baselines, group = layer.result.baselines, label(layer.name)
        if not baselines:
            return message_figure("No baseline has enough sessions.")
        length_km = np.array([baseline.length_km for baseline in baselines.values()])
        traces.append(
            points(
                length_km,
                [round(baseline.wrms_mm, 2) for baseline in baselines.values()],
                layer.name,
                translucent(layer.colour, 0.7),
                size=6,
                legendgroup=group,
                text=[label(f"{a} – {b}, {each.n_sessions} sessions") for (a, b), each in baselines.items()],
                hovertemplate="%{text}<br>%{x:,.0f} km: %{y} mm",
            )
        )
        if curve := layer.result.curve:
            along_km = np.linspace(0, length_km.max(), 50)
            options = {"legendgroup": group, "showlegend": False, "hoverinfo": "skip"}
            traces.append(line(along_km, curve.at(along_km), layer.name, layer.colour, **options))
    return figure(
        traces,
        x_title="Baseline length (km)",
        y_title="WRMS (mm)",
        xaxis={"rangemode": "tozero", "tickformat": ",d"},
        yaxis={"rangemode": "tozero"},
        showlegend=True,
    )


def station_figure(layers: Sequence[Layer]) -> Figure:
    """3D, in the order of the first solution's values."""
    if not layers or not (first := layers[0].result.stations):
        return message_figure("No station has enough sessions.")
    names = sorted(first, key=lambda name: first[name].wrms_mm[3])
    traces = []
    for layer in layers:
        wrms_mm = np.array([layer.result.stations[name].wrms_mm for name in names]).round(2)
        traces.append(
            {
                "type": "bar",
                "name": label(layer.name),
                "x": [label(name) for name in names],
                "y": wrms_mm[:, 3],
                "customdata": wrms_mm,
                "marker": {"color": layer.colour},
                "hovertemplate": _BAR_HOVER,
            }
        )
    return figure(traces, y_title="3D WRMS (mm)", xaxis={"type": "category"}, showlegend=True)
