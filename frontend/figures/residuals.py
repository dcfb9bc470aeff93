"""A solution's residuals by time, direction or baseline. Each point carries its observation's number."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.arrays import Bools, Floats, Ints, Texts
from estimation.formats.sessions.records import Observations
from estimation.session.solution import Residuals, Solution
from estimation.session.station_data import SolvedSession
from frontend.figures.station_series import TIME_AXIS, break_mark
from frontend.plots import (
    ALERT,
    MUTED,
    PALETTE,
    Figure,
    Trace,
    figure,
    label,
    message_figure,
    points,
    style_of,
    translucent,
)

MOST_POINTS = 8000
_MOST_WITH_BARS = 2500
_MOST_IN_LEGEND = 21
"""The baselines of seven stations. With more, the hover names each."""
_BARS = {"thickness": 1, "width": 0}
_SELECTION: Trace = {
    "selected": {"marker": {"opacity": 1, "size": 7}},
    "unselected": {"marker": {"opacity": 0.35}},
}


@dataclass(frozen=True)
class View:
    by: str = "time"
    station: str = ""
    other_station: str = ""
    source: str = ""
    rejected: str = "edge"
    """Rejected points stay within the "edge" of the used ones, have their "true" size, or are "hidden"."""
    scale: str = "ps"
    """Residuals are in "ps", in ps with error "bars", or "normalised" by their sigmas."""
    colour: str = "use"
    """Used points have one colour, or one for each "baseline"."""


def residual_figure(solved: SolvedSession, view: View, edited_since: Collection[int] = ()) -> Figure:
    """`edited_since` are observations whose hand edits this solution does not have yet."""
    result, residuals = solved.result, solved.result.residuals
    chosen = _chosen(residuals, view)
    if not chosen.any():
        return message_figure("No observation with a residual matches this choice.")
    # A station's own faults keep their sign on all its baselines.
    residual_ps = np.where(residuals.station[:, 0] == view.station, -1, 1) * residuals.residual_ps
    normalised = residual_ps / residuals.sigma_ps
    y, y_title = (
        (normalised, "Residual (σ)") if view.scale == "normalised" else (residual_ps, "Residual (ps)")
    )
    used = chosen & residuals.used
    edge = 1.3 * np.abs(y[used]).max() if used.any() and view.rejected == "edge" else np.inf
    x, x_axis = _abscissa(solved, view, chosen)
    rejected, beyond = chosen & ~used, np.abs(y) > edge
    pending = np.isin(np.arange(len(chosen)), list(edited_since))
    groups = (
        ("Used", used, {"color": PALETTE[0], "size": 3.5 if used.sum() > 1500 else 5, "opacity": 0.55}),
        ("Rejected", rejected & ~beyond, {"color": ALERT, "size": 4, "opacity": 0.7}),
        ("Rejected, off the scale", rejected & beyond, {"color": MUTED, "size": 5, "symbol": "diamond-open"}),
        ("Edited since", chosen & pending, {"color": PALETTE[4], "size": 9, "symbol": "circle-open"}),
    )

    def trace(name: str, rows: Ints, marker: Trace, *, has_bars: bool) -> Trace:
        options: Trace = {**_details(solved, rows, residual_ps), **_SELECTION, "marker": marker}
        if has_bars and view.scale == "bars":
            shade = translucent(marker["color"], 0.35)
            options["error_y"] = {"array": residuals.sigma_ps[rows].round(1), "color": shade, **_BARS}
        return points(x[rows], np.clip(y[rows], -edge, edge).round(2), name, MUTED, **options)

    most, traces = _MOST_WITH_BARS if view.scale == "bars" else MOST_POINTS, []
    for name, members, marker in groups:
        rows = _thinned(np.flatnonzero(members), np.abs(normalised), most)
        if members is used and view.colour == "baseline":
            baselines = baseline_names(residuals)[rows]
            names = np.unique(baselines)
            traces += [
                trace(each, rows[baselines == each], marker | style_of(i) | {"opacity": 0.8}, has_bars=True)
                | {"showlegend": len(names) <= _MOST_IN_LEGEND}
                for i, each in enumerate(names)
            ]
        elif len(rows):
            count = f"{len(rows):,}" + (f" of {members.sum():,}" if len(rows) < members.sum() else "")
            traces.append(trace(f"{name} ({count})", rows, marker, has_bars=name in ("Used", "Rejected")))
    breaks = [step.epoch for step in result.clock_breaks if view.station in ("", step.station)]
    return figure(
        traces,
        y_title=y_title,
        xaxis=x_axis,
        showlegend=True,
        legend={"itemsizing": "constant"},
        dragmode="select",
        clickmode="event+select",
        shapes=[break_mark(epoch) for epoch in breaks if view.by == "time"],
    ) | {"selectable": True, "thinned": max(members.sum() for _, members, _ in groups) > most}


def baseline_matrix(result: Solution) -> Figure:
    """The WRMS of every baseline."""
    residuals = result.residuals
    names = sorted(station.name for station in result.stations)
    wrms_ps = np.full((len(names), len(names)), np.nan)
    for baseline, fit in fits_by(residuals, baseline_names(residuals)).items():
        if fit.n_used:
            first, second = (names.index(name) for name in baseline.split(" – "))
            wrms_ps[first, second] = wrms_ps[second, first] = round(fit.wrms_ps, 1)
    labels = [label(name) for name in names]
    matrix = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "z": wrms_ps,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, "#eaf2fa"], [0.5, "#5ba3d4"], [1, "#083d6b"]],
        "colorbar": {"title": {"text": "ps"}, "thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{y} – %{x}: %{z} ps<extra></extra>",
        "hoverongaps": False,
    }
    axis = {"type": "category", "showgrid": False, "showline": False, "tickfont": {"size": 10}, "dtick": 1}
    return figure(
        [matrix], xaxis=axis | {"tickangle": -45}, yaxis=axis | {"autorange": "reversed"}, margin={"t": 4}
    )


@dataclass(frozen=True)
class Fit:
    n_observations: int
    n_used: int
    wrms_ps: float


def fits_by(residuals: Residuals, group: Texts) -> dict[str, Fit]:
    """How well each group of observations fits, given each observation's group."""
    names, member = np.unique(group, return_inverse=True)
    weight = np.where(residuals.used, residuals.sigma_ps, np.inf) ** -2.0
    square_sum = np.bincount(member, weight * np.where(residuals.used, residuals.residual_ps, 0) ** 2)
    with np.errstate(invalid="ignore"):
        wrms_ps = np.sqrt(square_sum / np.bincount(member, weight))
    columns = names.tolist(), np.bincount(member), np.bincount(member, residuals.used), wrms_ps
    return {name: Fit(int(n), int(used), float(wrms)) for name, n, used, wrms in zip(*columns, strict=True)}


def baseline_names(residuals: Residuals) -> Texts:
    first, second = np.sort(residuals.station, axis=1).T
    return np.strings.add(np.strings.add(first, " – "), second)


def _chosen(residuals: Residuals, view: View) -> Bools:
    chosen = np.isfinite(residuals.residual_ps)
    for station in filter(None, (view.station, view.other_station)):
        chosen &= (residuals.station == station).any(axis=1)
    if view.source:
        chosen &= residuals.source == view.source
    return chosen & residuals.used if view.rejected == "hidden" else chosen


def _abscissa(solved: SolvedSession, view: View, chosen: Bools) -> tuple[Any, dict[str, Any]]:
    residuals = solved.result.residuals
    if view.by == "time":
        return residuals.epoch, TIME_AXIS | {"title": {"text": "UTC"}}
    if view.by in ("elevation", "azimuth"):
        own = residuals.station == view.station if view.station else True
        at = np.arange(len(chosen)), np.where(own, residuals.elevation_deg, np.inf).argmin(axis=1)
        place = label(view.station) or "the station with the lower elevation"
        if view.by == "azimuth":
            axis = {"title": {"text": f"Azimuth at {place} (°)"}, "range": [0, 360], "dtick": 45}
            return solved.azimuth_deg[at].round(1), axis
        title = f"Elevation at {place} (°)" if view.station else "Lower elevation (°)"
        return residuals.elevation_deg[at].round(2), {"title": {"text": title}, "rangemode": "tozero"}
    baselines = baseline_names(residuals)
    names = np.unique(baselines[chosen])
    # Within its baseline's column, an observation stands by its time.
    elapsed = (residuals.epoch - residuals.epoch.min()).astype(float)
    x = np.searchsorted(names, baselines) + 0.6 * (elapsed / max(elapsed.max(), 1) - 0.5)
    ticks = np.arange(0, len(names), -(-len(names) // 60))
    axis = {
        "tickvals": ticks,
        "ticktext": [label(name) for name in names[ticks]],
        "tickfont": {"size": 9},
        "tickangle": -90,
    }
    return x.round(3), axis | {"zeroline": False, "range": [-0.6, len(names) - 0.4]}


def _thinned(rows: Ints, size: Floats, most: int) -> Ints:
    """Keeps the largest, which are the ones worth a look, and an even sample of the rest."""
    if len(rows) <= most:
        return rows
    largest = rows[np.argsort(-size[rows])[: most // 8]]
    return np.union1d(largest, rows[np.linspace(0, len(rows) - 1, most - len(largest)).astype(int)])


def _details(solved: SolvedSession, rows: Ints, residual_ps: Floats) -> Trace:
    residuals = solved.result.residuals
    texts = [
        f"{label(first)} – {label(second)}, {label(source)}<br>{epoch:%H:%M:%S}: {value:.0f} ± {sigma:.0f} ps"
        f"<br>elevations {elevation[0]:.1f}° and {elevation[1]:.1f}°{fringes}"
        + (f"<br>{label(reason)}" if reason else "")
        for (first, second), source, epoch, value, sigma, elevation, fringes, reason in zip(
            residuals.station[rows].tolist(),
            residuals.source[rows].tolist(),
            residuals.epoch[rows].astype("datetime64[s]").tolist(),
            residual_ps[rows].tolist(),
            residuals.sigma_ps[rows].tolist(),
            residuals.elevation_deg[rows].tolist(),
            _fringe_texts(solved.session.observations, rows),
            residuals.reason[rows].tolist(),
            strict=True,
        )
    ]
    return {"customdata": rows, "hovertext": texts, "hoverinfo": "text"}


def _fringe_texts(observations: Observations, rows: Ints) -> list[str]:
    """The signal-to-noise ratio and the quality code, as far as the file gives them."""
    snr = np.full(len(rows), np.nan) if observations.snr is None else observations.snr[rows]
    codes = np.full(len(rows), "") if observations.quality_code is None else observations.quality_code[rows]
    return [
        (f", SNR {ratio:.0f}" if ratio > 0 else "") + (f", quality code {label(code)}" if code else "")
        for ratio, code in zip(snr.tolist(), codes.tolist(), strict=True)
    ]
