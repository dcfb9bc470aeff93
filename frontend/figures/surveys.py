"""A gravity survey: its track, its profiles, and each run's innovations and biases."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from estimation.arrays import Floats, Ints
from estimation.gravity.results import GravitySolution, Profile, Run
from frontend import plots
from frontend.plots import Figure, Trace

AXIS_TITLES = ("Disturbance (mGal)", "ξ (″)", "η (″)")
_MOST_POINTS = 3000
"""Of one trace. More would only slow the page."""
_KM_PER_DEGREE = 111.2
_TIES, _CONTROLS = plots.ALERT, plots.MUTED


def profile_figure(solution: GravitySolution, with_passes: bool) -> Figure:
    profile, panels = solution.profile, []
    names = [run.name for run in solution.runs]
    for index in range(3):
        value, sigma = profile.quantities[:, index], profile.sigma[:, index]
        traces = list(_banded(profile, value, sigma, "Combined"))
        for own in solution.passes if with_passes else ():
            colour = plots.colour(2 + names.index(own.run))
            style = {"color": colour, "width": 1, "dash": "dot" if own.direction == "back" else "solid"}
            x, y = _broken(profile, own.quantities[:, index])
            traces.append(plots.line(x, y, f"{own.run}, {own.direction}", colour) | {"line": style})
        for name, points, colour, symbol in (
            ("Control points", solution.controls, _CONTROLS, "circle"),
            ("Ties", solution.ties, _TIES, "diamond"),
        ):
            if len(points.names):
                marks = plots.points(
                    points.distance_km, points.quantities[:, index].round(3), name, colour, 8
                )
                marks["marker"]["symbol"], marks["text"] = symbol, [*map(plots.label, points.names)]
                traces.append(marks)
        panels.append(traces)
    return _stacked(panels, AXIS_TITLES, "Distance along the road (km)")


def levelling_figure(profile: Profile) -> Figure:
    value_mm, sigma_mm = profile.height_anomaly_m.T * 1000
    traces = _banded(profile, value_mm, sigma_mm, "Height anomaly")
    return plots.figure(traces, x_title="Distance along the road (km)", y_title="Δζ (mm)", showlegend=False)


def track_figure(solution: GravitySolution, index: int) -> Figure:
    """In kilometres from the start, on equal scales."""
    profile, start = solution.profile, solution.profile.place[0]

    def plane(place: Floats) -> tuple[Floats, Floats]:
        east = ((place[:, 1] - start[1] + 180) % 360 - 180) * np.cos(np.radians(start[0]))
        return (east * _KM_PER_DEGREE).round(4), ((place[:, 0] - start[0]) * _KM_PER_DEGREE).round(4)

    bar = {"title": {"text": AXIS_TITLES[index], "side": "right"}, "thickness": 12, "outlinewidth": 0}
    road: Trace = plots.points(*plane(profile.place), "Road", plots.MUTED, 7, showlegend=False) | {
        "customdata": np.column_stack([profile.distance_km, profile.place[:, :2]]).round(5),
        "hovertemplate": "%{marker.color:.2f} at %{customdata[0]:.2f} km<br>"
        "%{customdata[1]}°, %{customdata[2]}°<extra></extra>",
    }
    road["marker"] |= {
        "color": profile.quantities[:, index].round(3),
        "colorscale": "Viridis",
        "colorbar": bar,
    }
    ties = plots.points(
        *plane(solution.ties.place[np.isfinite(solution.ties.distance_km)]), "Ties", _TIES, 12
    )
    ties["marker"] |= {"symbol": "diamond-open", "line": {"width": 2}}
    return plots.figure([road, ties], x_title="East (km)", y_title="North (km)", yaxis={"scaleanchor": "x"})


def innovation_figure(run: Run) -> Figure:
    minutes, panels = _minutes(run), []
    used, rejected = (
        _thinned(np.flatnonzero(each))
        for each in (np.isfinite(run.innovation_m[:, 0]) & ~run.is_rejected, run.is_rejected)
    )
    for values in (run.innovation_m * 100).round(2).T:
        traces = [plots.points(minutes[used], values[used], "Used", plots.colour(0), 2.5)]
        if len(rejected):
            traces.append(plots.points(minutes[rejected], values[rejected], "Left out", plots.ALERT, 4))
        panels.append(traces)
    return _with_standstills(_stacked(panels, ("North (cm)", "East (cm)", "Down (cm)"), "Time (min)"), run)


def bias_figure(run: Run) -> Figure:
    some = _thinned(np.arange(len(run.time_s)))
    panels = [
        [
            plots.line(_minutes(run)[some], bias[some, axis].round(6), name, plots.colour(axis))
            for axis, name in enumerate(("Front", "Right", "Down"))
        ]
        for bias in (run.gyro_bias_deg_h, run.accelerometer_bias_mgal)
    ]
    return _with_standstills(_stacked(panels, ("Gyros (°/h)", "Accelerometers (mGal)"), "Time (min)"), run)


def _banded(profile: Profile, value: Floats, sigma: Floats, name: str) -> Iterator[Trace]:
    for first, last in pairwise([*np.flatnonzero(profile.begins), len(value)]):
        distance_km, middle, half = (
            each[first:last].round(4) for each in (profile.distance_km, value, sigma)
        )
        yield plots.band(distance_km, middle, half, plots.colour(0), legendgroup=name)
    yield plots.line(*_broken(profile, value), name, plots.colour(0), zorder=1)


def _broken(profile: Profile, values: Floats) -> tuple[Floats, Floats]:
    """With a gap between stretches of road."""
    gaps = np.flatnonzero(profile.begins)[1:]
    return np.insert(profile.distance_km, gaps, np.nan).round(4), np.insert(values, gaps, np.nan).round(4)


def _stacked(panels: Sequence[list[Trace]], titles: Sequence[str], x_title: str) -> Figure:
    """Panels above one another, with one legend and one horizontal axis."""
    traces, height = [], 1 / len(panels)
    axes: dict[str, Any] = {}
    for row, (own, title) in enumerate(zip(panels, titles, strict=True)):
        number = str(row + 1) if row else ""
        for trace in own:
            shown = trace.get("showlegend", not row)
            traces.append(
                {"legendgroup": trace.get("name"), **trace, "yaxis": f"y{number}", "showlegend": shown}
            )
        domain = [1 - (row + 1) * height + 0.035 * (row + 1 < len(panels)), 1 - row * height]
        axes[f"yaxis{number}"] = {
            "domain": np.clip(domain, 0, 1),
            "title": {"text": title},
            "zeroline": False,
        }
    return plots.figure(
        traces, x_title=x_title, xaxis={"anchor": f"y{len(panels)}", "zeroline": False}, **axes
    )


def _with_standstills(figure: Figure, run: Run) -> Figure:
    ends = np.flatnonzero(np.diff(run.is_still, prepend=False, append=False)).reshape(-1, 2)
    ends[:, 1] -= 1
    look = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    figure["layout"]["shapes"] = [
        {"x0": start, "x1": end, "fillcolor": plots.translucent(plots.MUTED, 0.15), **look}
        for start, end in _minutes(run)[ends]
    ]
    return figure


def _minutes(run: Run) -> Floats:
    return np.asarray(((run.time_s - run.time_s[0]) / 60).round(3))


def _thinned(epochs: Ints) -> Ints:
    return epochs[:: len(epochs) // _MOST_POINTS + 1]
