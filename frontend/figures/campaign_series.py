"""A value per session over a campaign: coordinates, baseline lengths and Earth orientation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from estimation.delay.records import EOP_NAMES
from estimation.series.repeatability import trend
from estimation.series.snapshots import Snapshot, baseline_series_mm, coordinate_series_mm, eop_series
from estimation.timeseries import Series
from frontend.figures.local_panels import in_panel, local_panels
from frontend.plots import Figure, Trace, figure, line, message_figure, points, translucent

EOP_TITLES = ("x pole (mas)", "y pole (mas)", "UT1 − UTC (ms)", "dX (mas)", "dY (mas)")
_PANEL_GAP = 0.03
_PANEL_HEIGHT_PX = 130


@dataclass(frozen=True)
class Layer:
    name: str
    colour: str
    snapshots: Sequence[Snapshot]


def with_error_bars(series: Series, name: str, colour: str) -> Trace:
    bars = {"array": series.sigma.round(4), "color": translucent(colour, 0.45), "thickness": 1, "width": 0}
    return points(series.epoch, series.value.round(4), name, colour, size=6, error_y=bars)


def stacked_panels(traces: Iterable[Trace], titles: Sequence[str]) -> Figure:
    """For traces that went through `in_panel`, over a common time axis."""
    count = len(titles)
    height = (1 - (count - 1) * _PANEL_GAP) / count
    bottoms = [(count - 1 - index) * (height + _PANEL_GAP) for index in range(count)]
    axes: dict[str, Any] = {
        f"yaxis{index + 1 if index else ''}": {
            "title": {"text": title},
            "domain": [bottom, min(bottom + height, 1)],
        }
        for index, (title, bottom) in enumerate(zip(titles, bottoms, strict=True))
    }
    xaxis = {"anchor": f"y{count}", "type": "date"}
    return figure(traces, xaxis=xaxis, showlegend=True, height=100 + count * _PANEL_HEIGHT_PX, **axes)


def coordinate_figure(layers: Sequence[Layer], station: str, *, with_trend: bool) -> Figure:
    traces = [
        in_panel(component, trace)
        for layer in layers
        for component, series in enumerate(coordinate_series_mm(_only(layer, station)).get(station, ()))
        for trace in _about_trend(series, layer, with_trend)
    ]
    return (
        local_panels(traces, "mm")
        if traces
        else message_figure("No sound solution has this station's position.")
    )


def length_figure(layers: Sequence[Layer], station: str, other: str, *, with_trend: bool) -> Figure:
    pair = min(station, other), max(station, other)
    found = [(layer, mm) for layer in layers if (mm := baseline_series_mm(_only(layer, *pair)).get(pair))]
    if not found:
        return message_figure("Choose two stations that share a sound session.")
    level_mm = round(found[0][1].value.mean())
    traces = [
        trace
        for layer, mm in found
        for trace in _about_trend(replace(mm, value=mm.value - level_mm), layer, with_trend)
    ]
    title = f"Length − {level_mm / 1000:,.3f} m (mm)" if with_trend else "Length less its trend (mm)"
    return figure(traces, y_title=title, xaxis={"type": "date"}, showlegend=True)


def eop_figure(layers: Sequence[Layer], *, totals: bool) -> Figure:
    found = [(layer, eop_series(layer.snapshots, totals=totals)) for layer in layers]
    names = [name for name in EOP_NAMES if any(name in series for _, series in found)]
    if not names:
        return message_figure("No sound solution has estimated Earth orientation.")
    traces = [
        in_panel(index, with_error_bars(series[name], layer.name, layer.colour))
        for layer, series in found
        for index, name in enumerate(names)
        if name in series
    ]
    return stacked_panels(traces, [EOP_TITLES[EOP_NAMES.index(name)] for name in names])


def _only(layer: Layer, *stations: str) -> list[Snapshot]:
    return [snapshot.restricted(stations, "") for snapshot in layer.snapshots]


def _about_trend(series: Series, layer: Layer, with_trend: bool) -> list[Trace]:
    fitted = trend(series)
    if not with_trend:
        return [with_error_bars(replace(series, value=series.value - fitted), layer.name, layer.colour)]
    straight = line(
        series.epoch[[0, -1]], fitted[[0, -1]], layer.name, layer.colour, showlegend=False, hoverinfo="skip"
    )
    return [with_error_bars(series, layer.name, layer.colour), straight]
