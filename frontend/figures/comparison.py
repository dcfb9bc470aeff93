"""Series against a reference: in time, against each other, and by time scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.formats.troposphere.records import Site
from estimation.series.allan import allan_deviation
from estimation.series.periodogram import lomb_scargle
from estimation.series.sampling import extremes, for_plotting, known, longest_step_s, moving_average
from estimation.timeseries import Series
from frontend.plots import MUTED, Figure, Trace, colour, figure, label, line, message_figure, points

_BINS = 500
_MARKED_UP_TO = 60
_MOST_POINTS = 3000
_HOVER = "%{y:.2f} mm"
_NO_DIFFERENCES = "No series has epochs in common with the reference here."
_SMALL: dict[str, Any] = {
    "showlegend": True,
    "legend": {"entrywidthmode": "fraction", "entrywidth": 0.5, "font": {"size": 10}},
}
_PREVIEWED = {
    "zwd_mm": "Zenith wet delay (mm)",
    "ztd_mm": "Zenith total delay (mm)",
    "vapour_kg_per_m2": "Water vapour (kg/m²)",
    "liquid_mm": "Liquid water (mm)",
}


@dataclass(frozen=True)
class Curve:
    """The figures take the reference as the first of their curves."""

    name: str
    colour_index: int
    values: Series
    max_gap_s: float
    differences: Series | None
    """At every epoch of the reference."""

    @property
    def colour(self) -> str:
        return colour(self.colour_index)


def series_and_differences(
    curves: Sequence[Curve], quantity: str, span: tuple[np.datetime64, np.datetime64], average_s: float
) -> Figure:
    """Two panels on one time axis, so that zooming either zooms both."""
    traces = [_in_time(curve.values, curve.max_gap_s, curve.name, curve.colour) for curve in curves]
    for curve in curves[1:]:
        if curve.differences is None:
            continue
        differences, max_gap_s = known(curve.differences), curves[0].max_gap_s
        below = {"yaxis": "y2", "showlegend": False}
        trace = _in_time(differences, max_gap_s, curve.name, curve.colour) | below
        if average_s:
            traces.append(trace | {"opacity": 0.2, "hoverinfo": "skip", "hovertemplate": None})
            trace = (
                _in_time(moving_average(differences, average_s), max_gap_s, curve.name, curve.colour, 2.2)
                | below
            )
        traces.append(trace)
    return figure(
        _stacked(traces, curves),
        xaxis={
            "type": "date",
            "range": np.array(span),
            "anchor": "y2",
            "hoverformat": "%Y-%m-%d %H:%M:%S UTC",
        },
        yaxis={"title": {"text": f"{quantity} (mm)"}, "domain": [0.44, 1], "fixedrange": True},
        yaxis2={"title": {"text": "Minus the reference (mm)"}, "domain": [0, 0.39], "fixedrange": True},
        hovermode="x unified",
        showlegend=True,
    ) | {"config": {"doubleClick": "autosize", "modeBarButtons": [["toImage", "zoom2d", "pan2d"]]}}


def _stacked(traces: list[Trace], curves: Sequence[Curve]) -> list[Trace]:
    """The reference lies lowest and the next curve, usually our KF, on top. The legend keeps their order."""
    rank = {label(curve.name): place for place, curve in enumerate(curves)}
    ranked = [trace | {"legendrank": rank[trace["name"]]} for trace in traces]
    return sorted(ranked, key=lambda trace: (trace["legendrank"] > 0, -trace["legendrank"]))


def _in_time(series: Series, max_gap_s: float, name: str, hex_colour: str, width: float = 1.3) -> Trace:
    thin = for_plotting(series, max_gap_s, _BINS)
    trace = line(
        thin.epoch, thin.value.round(3), name, hex_colour, legendgroup=label(name), hovertemplate=_HOVER
    )
    trace["line"]["width"] = width
    if len(series.epoch) <= _MARKED_UP_TO:
        trace |= {"mode": "lines+markers", "marker": {"size": 5, "color": hex_colour}}
    return trace


def scatter(curves: Sequence[Curve], reference: Series) -> Figure:
    traces = []
    for curve in curves[1:]:
        if curve.differences and len(rows := np.flatnonzero(np.isfinite(curve.differences.value))):
            rows = rows[:: len(rows) * (len(curves) - 1) // _MOST_POINTS + 1]
            x, y = reference.value[rows], reference.value[rows] + curve.differences.value[rows]
            size = 7 if len(rows) <= _MARKED_UP_TO else 3.5
            traces.append(points(x.round(3), y.round(3), curve.name, curve.colour, size, opacity=0.65))
    if not traces:
        return message_figure(_NO_DIFFERENCES)
    ends = [reference.value.min(), reference.value.max()]
    equal = line(ends, ends, "Equal", MUTED, showlegend=False, hoverinfo="skip")
    return figure(
        [equal, *_stacked(traces, curves)], x_title=f"{curves[0].name} (mm)", y_title="Series (mm)", **_SMALL
    )


def allan(curves: Sequence[Curve]) -> Figure:
    deviations = ((curve, allan_deviation(curve.values)) for curve in curves)
    traces = [
        line(
            found.tau_s,
            found.deviation_per_s,
            curve.name,
            curve.colour,
            hovertemplate="%{x:.0f} s, %{y:.3g} mm/s",
        )
        for curve, found in deviations
        if len(found) > 1
    ]
    if not traces:
        return message_figure("The series are too short for an Allan deviation.")
    return figure(
        traces,
        x_title="Time shift (s)",
        y_title="Allan deviation (mm/s)",
        xaxis=_log_axis(traces, "x"),
        yaxis=_log_axis(traces, "y"),
        **_SMALL,
    )


def periodogram(curves: Sequence[Curve]) -> Figure:
    traces = []
    for curve in curves[1:]:
        if curve.differences and len((found := lomb_scargle(known(curve.differences))).period_s):
            rows = extremes(-np.log(found.period_s), found.amplitude, _BINS // 2)
            hover = "%{x:.3g} h, %{y:.2f} mm"
            period_h = (found.period_s[rows] / 3600).round(5)
            traces.append(
                line(period_h, found.amplitude[rows].round(4), curve.name, curve.colour, hovertemplate=hover)
            )
    if not traces:
        return message_figure("There are too few differences for a periodogram.")
    return figure(
        _stacked(traces, curves),
        x_title="Period (h)",
        y_title="Amplitude (mm)",
        xaxis=_log_axis(traces, "x"),
        yaxis={"rangemode": "tozero"},
        **_SMALL,
    )


def _log_axis(traces: list[Trace], axis: str) -> dict[str, object]:
    """Labelled at powers of ten, and also at 2 and 5 where there would be too few of those."""
    values = np.concatenate([trace[axis] for trace in traces])
    if values.max() > 100 * values.min():
        return {"type": "log", "dtick": 1}
    return {"type": "log", "tickformat": "~g"} | ({"dtick": "D2"} if values.max() > 5 * values.min() else {})


def site_preview(site: Site) -> Figure:
    """The series that a file gives for a site, as it was read."""
    key = next((key for key in _PREVIEWED if key in site.series), None)
    if key is None:
        return message_figure("The site has neither delays nor water vapour.")
    series = site.series[key]
    trace = _in_time(series, longest_step_s(series.epoch), site.name, colour(0)) | {"hovertemplate": None}
    return figure([trace], x_title="UTC", y_title=_PREVIEWED[key], xaxis={"type": "date"})
