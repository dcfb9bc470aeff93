"""A global solution's stations, sources and sessions."""

from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.campaign.global_solution import GlobalSolution, GlobalStation
from estimation.geodesy.ellipsoid import up_east_north
from estimation.timeseries import Series
from frontend.figures.campaign_series import EOP_TITLES, stacked_panels, with_error_bars
from frontend.figures.local_panels import in_panel
from frontend.plots import MUTED, Figure, colour, figure, label, line, message_figure, points
from frontend.world_map import longitude_latitude_deg, world_map

_LONGEST_ARROW_DEG = 25
_WELL_KNOWN_MM_PER_YEAR = 15
_WELL_KNOWN_MAS = 1.0


@dataclass(frozen=True)
class LocalFigures:
    """Up, east and north, in mm and mm/year."""

    shift: Floats
    sigma: Floats
    velocity: Floats
    velocity_sigma: Floats


def local_figures_mm(station: GlobalStation) -> LocalFigures:
    axes = 1000 * up_east_north(station.position_m)
    return LocalFigures(
        shift=axes @ (station.position_m - station.apriori_position_m),
        sigma=np.sqrt((axes @ station.position_covariance_m2 @ axes.T).diagonal()),
        velocity=axes @ station.velocity_m_per_year,
        velocity_sigma=np.sqrt((axes @ station.velocity_covariance @ axes.T).diagonal()),
    )


def velocity_map(solution: GlobalSolution) -> Figure:
    """Each station, with a line for its horizontal velocity where that is known."""
    local = [local_figures_mm(station) for station in solution.stations]
    place_deg = np.column_stack(longitude_latitude_deg(np.array([s.position_m for s in solution.stations])))
    known = np.array([each.velocity_sigma[1:].max() < _WELL_KNOWN_MM_PER_YEAR for each in local])
    velocity = np.array([each.velocity[1:] for each in local]) * known[:, None]
    tip_deg = place_deg + velocity * _LONGEST_ARROW_DEG / max(np.hypot(*velocity.T).max(), 10)
    x, y = np.stack([place_deg, tip_deg, place_deg * np.nan], axis=1).reshape(-1, 2).T
    texts = [
        f"{label(station.name)}<br>east {each.velocity[1]:.1f} ± {each.velocity_sigma[1]:.1f},"
        f" north {each.velocity[2]:.1f} ± {each.velocity_sigma[2]:.1f} mm/year"
        for station, each in zip(solution.stations, local, strict=True)
    ]
    stations = points(
        place_deg[:, 0], place_deg[:, 1], "Stations", colour(0), 8, text=texts, hoverinfo="text"
    )
    stations["marker"]["color"] = [colour(0) if station.in_datum else MUTED for station in solution.stations]
    return world_map([line(x, y, "Velocity", colour(1), hoverinfo="skip"), stations])


def source_figure(solution: GlobalSolution) -> Figure:
    traces = []
    for name, in_datum, shade in [("Others", False, MUTED), ("In the datum", True, colour(0))]:
        sources = [
            s for s in solution.sources if s.in_datum == in_datum and s.sigma_mas.max() < _WELL_KNOWN_MAS
        ]
        if sources:
            east, north = np.array([source.shift_mas for source in sources]).round(3).T
            texts = [label(f"{source.name}, {source.n_sessions} sessions") for source in sources]
            traces.append(
                points(east, north, name, shade, text=texts, hovertemplate="%{text}<br>%{x}, %{y} mas")
            )
    if not traces:
        return message_figure("No source's position is known to 1 mas.")
    # A few sources with much structure lie ten times as far out, and would squeeze the rest into a dot.
    shifts_mas = np.concatenate([trace[axis] for trace in traces for axis in "xy"])
    reach_mas = 1.5 * max(np.percentile(np.abs(shifts_mas), 98), 0.01)
    axis = {"range": [-reach_mas, reach_mas]}
    return figure(
        traces,
        x_title="Δα cos δ (mas)",
        y_title="Δδ (mas)",
        xaxis=axis,
        yaxis=axis | {"scaleanchor": "x"},
        showlegend=True,
    )


def session_figure(solution: GlobalSolution) -> Figure:
    epoch = np.array([fit.epoch for fit in solution.sessions])
    names = np.array([label(fit.session) for fit in solution.sessions])
    correction = np.array([fit.eop_correction for fit in solution.sessions]).T
    sigma = np.array([fit.eop_sigma for fit in solution.sessions]).T
    misfit = np.array([fit.misfit for fit in solution.sessions]).round(2)
    panels = {"Misfit": points(epoch, misfit, "", colour(1), 6, text=names)}
    for title, values, sigmas in zip(EOP_TITLES, correction, sigma, strict=True):
        if (known := sigmas > 0).any():
            series = Series(epoch[known], values[known], sigmas[known])
            panels[title] = with_error_bars(series, "", colour(0)) | {"text": names[known]}
    traces = [in_panel(index, trace | {"showlegend": False}) for index, trace in enumerate(panels.values())]
    return stacked_panels(traces, list(panels))
