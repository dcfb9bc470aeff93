"""Velocity maps, and a station's series and process noise in one frame or several."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import from_mjd, to_mjd
from estimation.frames.catalogue import Catalogue
from estimation.frames.comparison import Comparison
from estimation.frames.model import breaks_before
from estimation.frames.observations import local_variance
from estimation.frames.prediction import predict
from estimation.frames.process import applied_psd, is_integrated
from estimation.frames.records import Frame, FrameStation, StationSeries
from estimation.geodesy.ellipsoid import up_east_north
from estimation.reference.station_motion import years_since
from frontend.figures.local_panels import in_panel, local_panels
from frontend.plots import ALERT, MUTED, Figure, Trace, band, colour, label, line, message_figure, points
from frontend.world_map import longitude_latitude_deg, name_labels, world_map

_LONGEST_ARROW_DEG = 24.0
_KEY_DEG = (-172.0, -52.0)
_COLOUR_BAR = {
    "title": {"text": "Up (mm/year)", "side": "top", "font": {"size": 11}},
    **{"orientation": "h", "x": 0.56, "y": 0.02, "yanchor": "bottom", "ypad": 2, "thickness": 6, "len": 0.3},
    "tickangle": 0,
}
_CURVE_POINTS = 700
_PREDICTED_SHARE = 0.06


@dataclass(frozen=True)
class NamedFrame:
    name: str
    frame: Frame


def velocity_map(frame: Frame) -> Figure:
    """Each station's last segment."""
    position_m = np.array([station.origin_m for station in frame.stations])
    velocity = np.array(
        [up_east_north(s.origin_m) @ s.segments[-1].velocity_mm_per_year for s in frame.stations]
    )
    return _arrow_map([station.name for station in frame.stations], position_m, velocity)


def difference_map(comparison: Comparison) -> Figure:
    return _arrow_map(
        comparison.station.tolist(), comparison.position_m, comparison.velocity_difference_mm_per_year
    )


def _arrow_map(names: Sequence[str], position_m: Floats, velocity: Floats) -> Figure:
    """Arrows for east and north, and colour for up. A few wild values do not set the scale."""
    place = np.column_stack(longitude_latitude_deg(position_m))
    speed = np.hypot(*velocity[:, 1:].T)
    usual = max(1.3 * float(np.percentile(speed, 80)), 0.01)
    key = float(f"{usual:.1g}")
    shortened = np.minimum(1, 2 * usual / np.maximum(speed, 1e-9))[:, None]
    tail = np.vstack([place, _KEY_DEG])
    tip = tail + np.vstack([velocity[:, 1:] * shortened, [key, 0]]) * _LONGEST_ARROW_DEG / usual
    x, y = np.stack([tail, tip, tail * np.nan], axis=1).reshape(-1, 2).round(2).T
    head = {"symbol": "arrow", "angleref": "previous", "size": [0, 8, 0] * len(tail), "color": "#26374d"}
    arrows = line(x, y, "", "#26374d", hoverinfo="skip") | {
        "mode": "lines+markers",
        "marker": head | {"opacity": 1},
    }
    limit = max(float(np.percentile(np.abs(velocity[:, 0]), 85)), 0.01)
    along_arrows = np.linspace(tail, tip, 20).reshape(-1, 2)
    dots = points(place[:, 0], place[:, 1], "", MUTED, **name_labels(names, place, along_arrows)) | {
        "hovertext": [label(name) for name in names],
        "customdata": velocity.round(2),
        "hovertemplate": "<b>%{hovertext}</b><br>up %{customdata[0]}, east %{customdata[1]}, "
        "north %{customdata[2]} mm/year<extra></extra>",
        "marker": {
            "size": 9,
            "color": velocity[:, 0].round(2),
            "colorscale": [[0, colour(0)], [0.5, "#ffffff"], [1, colour(1)]],
            "cmin": -limit,
            "cmax": limit,
            "line": {"width": 1, "color": "#26374d"},
            "colorbar": _COLOUR_BAR,
        },
    }
    note = {
        "x": _KEY_DEG[0],
        "y": _KEY_DEG[1] - 2,
        "text": f"{key:g} mm/year",
        "xanchor": "left",
        "yanchor": "top",
        "showarrow": False,
    }
    result = world_map([arrows, dots], annotations=[note])
    result["layout"]["xaxis"]["range"] = [min(-180, tip[:, 0].min() - 2), max(180, tip[:, 0].max() + 2)]
    return result


def series_figure(
    frames: Sequence[NamedFrame], published: Sequence[Catalogue], name: str, *, detrended: bool
) -> Figure:
    """The first frame's input, and the curves of all. `detrended` takes its mean segments off each."""
    first, station = frames[0].frame, frames[0].frame.station(name)
    series, rotation, epoch = station.series, up_east_north(station.origin_m), _curve_epochs(station)

    def local_mm(offset_mm: Floats, at: Epochs) -> Floats:
        trend_mm = _mean_line_mm(first, station, at) if detrended else 0
        return np.asarray(((offset_mm - trend_mm) @ rotation.T).round(2))

    observed_mm, (offset_mm, covariance_mm2) = (
        local_mm(series.aligned_mm, series.epoch),
        predict(first, name, epoch),
    )
    centre_mm, sigma_mm = (
        local_mm(offset_mm, epoch),
        np.sqrt(local_variance(rotation, covariance_mm2)).round(2),
    )
    traces = [in_panel(i, band(epoch, centre_mm[:, i], sigma_mm[:, i], colour(0))) for i in range(3)]
    traces += _session_points(series, observed_mm)
    for number, (title, curve_mm) in enumerate(_curves_mm(frames, published, station, epoch)):
        for index, values in enumerate(local_mm(curve_mm, epoch).T):
            traces.append(in_panel(index, line(epoch, values, title, colour(number))))

    result = _with_breaks(local_panels(traces, "mm"), station, epoch)
    for index, axis in enumerate(("yaxis", "yaxis2", "yaxis3")):
        result["layout"][axis]["range"] = _range(observed_mm[series.used, index], centre_mm[:, index])
    return result


def _session_points(series: StationSeries, observed_mm: Floats) -> Iterator[Trace]:
    for rows, title, hex_colour in ((series.used, "Sessions", MUTED), (~series.used, "Rejected", ALERT)):
        hover = {
            "text": [label(each) for each in series.session[rows]],
            "hovertemplate": "%{text}<br>%{x|%Y-%m-%d}: %{y} ± %{customdata} mm<extra></extra>",
        }
        for index in range(3):
            dots = points(series.epoch[rows], observed_mm[rows, index], title, hex_colour, size=4)
            yield in_panel(
                index, dots | hover | {"customdata": series.observed_sigma_mm[rows, index].round(1)}
            )


def _curves_mm(
    frames: Sequence[NamedFrame], published: Sequence[Catalogue], station: FrameStation, epoch: Epochs
) -> Iterator[tuple[str, Floats]]:
    """Where each frame puts the station, from `station`'s origin. One that lacks it says so in its title."""
    nowhere = np.full((len(epoch), 3), np.nan)
    for each in frames:
        if own := next((own for own in each.frame.stations if own.name == station.name), None):
            yield (
                each.name,
                predict(each.frame, own.name, epoch)[0] + 1000 * (own.origin_m - station.origin_m),
            )
        else:
            yield f"{each.name} (lacks this station)", nowhere
    for catalogue in published:
        if point := catalogue.matches(station.origin_m[None], epoch[len(epoch) // 2])[0]:
            yield catalogue.name, 1000 * (catalogue.positions_m(point, epoch) - station.origin_m)
        else:
            yield f"{catalogue.name} (lacks this station)", nowhere


def noise_figure(frames: Sequence[NamedFrame], name: str) -> Figure:
    """The PSD that each frame's filter applied, with its scale and post-seismic factors."""
    first = frames[0].frame
    epoch = _curve_epochs(first.station(name))
    traces = [
        in_panel(index, line(epoch, values.round(8), each.name, colour(number)))
        for number, each in enumerate(frames)
        if is_integrated(each.frame.settings) == is_integrated(first.settings)
        for station in each.frame.stations
        if station.name == name and not each.frame.settings.is_linear
        for index, values in enumerate(
            applied_psd(station.noise, station.breaks, each.frame.settings, to_mjd(epoch)).T
        )
    ]
    if not traces:
        return message_figure("A strictly linear frame has no process noise.")
    unit = "mm²/day³" if is_integrated(first.settings) else "mm²/day"
    return _with_breaks(local_panels(traces, unit, rangemode="tozero"), first.station(name), epoch)


def velocity_figure(frame: Frame, name: str) -> Figure:
    """The instantaneous velocity of an integrated random walk."""
    station = frame.station(name)
    velocity = (station.series.velocity_mm_per_year @ up_east_north(station.origin_m).T).round(2)
    traces = [
        in_panel(i, line(station.series.epoch, velocity[:, i], "Velocity", colour(0))) for i in range(3)
    ]
    return _with_breaks(local_panels(traces, "mm/year"), station, station.series.epoch)


def _curve_epochs(station: FrameStation) -> Epochs:
    """Every session, an even grid that reaches a little into the future, and both sides of each break."""
    mjd = to_mjd(station.series.epoch)
    last_mjd = mjd.max() + _PREDICTED_SHARE * np.ptp(mjd)
    break_mjd = [float(to_mjd(each.epoch)) for each in station.breaks]
    last_mjd = min([last_mjd, *(each - 1e-3 for each in break_mjd if each > mjd.max())])
    sides = [each + step for each in break_mjd if mjd.min() < each < mjd.max() for step in (-1e-3, 1e-3)]
    grid = np.linspace(mjd.min(), last_mjd, _CURVE_POINTS)
    return from_mjd(np.unique(np.concatenate([mjd, grid, sides]))).astype("datetime64[ns]")


def _mean_line_mm(frame: Frame, station: FrameStation, epoch: Epochs) -> Floats:
    starts = breaks_before(station.breaks, to_mjd(np.array([segment.start for segment in station.segments])))
    index = np.maximum(
        np.searchsorted(starts, breaks_before(station.breaks, to_mjd(epoch)), side="right") - 1, 0
    )
    position_mm, velocity = np.array([[s.position_mm, s.velocity_mm_per_year] for s in station.segments])[
        index
    ].swapaxes(0, 1)
    return np.asarray(position_mm + velocity * years_since(frame.epoch, epoch)[:, None])


def _range(observed_mm: Floats, curve_mm: Floats) -> list[float]:
    """Outliers and the odd weak session stay outside; a double click shows them."""
    low = min(float(np.percentile(observed_mm, 1.5)), float(np.percentile(curve_mm, 0.5)))
    high = max(float(np.percentile(observed_mm, 98.5)), float(np.percentile(curve_mm, 99.5)))
    margin = 0.2 * (high - low) + 1
    return [low - margin, high + margin]


def _with_breaks(content: Figure, station: FrameStation, epoch: Epochs) -> Figure:
    content["layout"]["shapes"] = [
        {
            "type": "line",
            **{"x0": each.epoch, "x1": each.epoch, "yref": "paper", "y0": 0, "y1": 1},
            "line": {"width": 1, "dash": "dot", "color": ALERT if each.kind == "earthquake" else MUTED},
        }
        for each in station.breaks
        if epoch[0] < each.epoch < epoch[-1]
    ]
    return content
