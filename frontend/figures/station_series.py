"""One station's estimates over a session: wet delay, gradients, clock or motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimation.session.solution import Solution
from estimation.timeseries import Series
from frontend.plots import ALERT, Figure, Trace, band, figure, line, message_figure

QUANTITIES = {
    "zwd_mm": "ZWD (mm)",
    "north_gradient_mm": "North gradient (mm)",
    "east_gradient_mm": "East gradient (mm)",
    "clock_ps": "Clock (ps)",
    "up_mm": "Up (mm)",
    "east_mm": "East (mm)",
    "north_mm": "North (mm)",
    "xp_mas": "x pole (mas)",
    "yp_mas": "y pole (mas)",
    "ut1_ms": "UT1 (ms)",
    "dx_mas": "dX (mas)",
    "dy_mas": "dY (mas)",
}
TIME_AXIS = {
    "type": "date",
    "hoverformat": "%Y-%m-%d %H:%M:%S",
    "tickformatstops": [
        {"dtickrange": [None, 59_999], "value": "%H:%M:%S"},
        {"dtickrange": [60_000, 86_399_999], "value": "%H:%M"},
    ],
    "tickangle": 0,
}


@dataclass(frozen=True)
class Layer:
    name: str
    colour: str
    result: Solution


def series_figure(layers: Sequence[Layer], quantity: str, station: str, *, small: bool) -> Figure:
    """The first layer lies on top, with its sigma band. Without a station, Earth orientation is shown."""
    traces: list[Trace] = []
    for layer in reversed(layers):
        if (series := _series_of(layer.result, station).get(quantity)) is not None:
            with_band = layer is layers[0] or not small
            traces += series_traces(series, layer.name, layer.colour, with_band=with_band)
    if not traces:
        return message_figure("This was not estimated.")
    first = layers[0].result
    breaks = [step.epoch for step in first.clock_breaks if step.station == station and quantity == "clock_ps"]
    shapes = [break_mark(epoch) for epoch in breaks]
    return session_figure(
        traces, first, QUANTITIES[quantity], small=small, hovermode="x unified", shapes=shapes
    )


def session_figure(
    traces: Sequence[Trace], result: Solution, y_title: str, *, small: bool, **layout: Any
) -> Figure:
    """Over the hours of a session. A `small` one is a tile among many."""
    content = figure(
        traces,
        x_title="" if small else "UTC",
        y_title=y_title,
        xaxis=TIME_AXIS | {"range": [result.start, result.end]},
        showlegend=not small,
        **layout,
    )
    if small:
        content["layout"]["margin"] = {"l": 60, "r": 8, "t": 6, "b": 24}
        content["config"] = {"displayModeBar": False}
        content["tile"] = True
    return content


def series_traces(series: Series, name: str, colour: str, *, with_band: bool = True) -> list[Trace]:
    value, sigma = series.value.round(4), series.sigma.round(4)
    hover = {"customdata": sigma, "hovertemplate": "%{y:.4~r} ± %{customdata:.2r}", "legendgroup": name}
    curve = line(series.epoch, value, name, colour, **hover)
    return [band(series.epoch, value, sigma, colour, legendgroup=name), curve] if with_band else [curve]


def break_mark(epoch: object) -> dict[str, object]:
    style = {"color": ALERT, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": epoch, "x1": epoch, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def _series_of(result: Solution, station: str) -> Mapping[str, Series]:
    if not station:
        return result.eop.series
    return next((known.series for known in result.stations if known.name == station), {})
