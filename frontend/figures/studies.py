"""A continuous solution's series, and recovered sub-daily motion."""

from estimation.campaign.continuous import ContinuousSolution
from estimation.campaign.motion import Motion
from estimation.series.sampling import for_plotting
from frontend.figures.local_panels import in_panel, local_panels
from frontend.figures.station_series import QUANTITIES
from frontend.plots import MUTED, Figure, band, colour, figure, line, message_figure

_LONGEST_STEP_S = 3 * 3600
_BINS = 2000


def continuous_figure(solution: ContinuousSolution, station: str, quantity: str) -> Figure:
    """Beside the sessions' own solutions. Without a station, Earth orientation is shown."""
    if quantity not in solution.series.get(station, {}):
        return message_figure("This was not estimated.")
    alone, joined = (
        for_plotting(source[station][quantity], _LONGEST_STEP_S, _BINS)
        for source in (solution.alone, solution.series)
    )
    whole = solution.series[station][quantity]
    traces = [line(alone.epoch, alone.value.round(4), "Each session alone", colour(1))]
    for part in solution.parts:
        step = max(len(whole.epoch) // _BINS, 1)
        rows = ((whole.epoch >= part.start) & (whole.epoch <= part.end)).nonzero()[0][::step]
        traces.append(
            band(whole.epoch[rows], whole.value[rows].round(4), whole.sigma[rows].round(4), colour(0))
        )
    traces.append(line(joined.epoch, joined.value.round(4), "Continuous", colour(0)))
    boundary = {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": MUTED, "width": 1, "dash": "dot"},
    }
    return figure(
        traces,
        x_title="UTC",
        y_title=QUANTITIES[quantity],
        xaxis={"type": "date"},
        hovermode="x unified",
        shapes=[boundary | {"x0": part.start, "x1": part.start} for part in solution.parts[1:]],
    )


def motion_figure(motion: Motion, name: str) -> Figure:
    station = next((station for station in motion.stations if station.name == name), motion.stations[0])
    curves = [
        ("Difference", station.recovered_mm - station.model_mm, MUTED),
        ("Model", station.model_mm, colour(1)),
        ("Recovered", station.recovered_mm, colour(0)),
    ]
    traces = [
        in_panel(component, line(station.epoch, values_mm[:, component].round(2), title, shade))
        for component in range(3)
        for title, values_mm, shade in curves
    ]
    return local_panels(traces, "mm")
