"""Earth orientation from many sessions, less some reference."""

from collections.abc import Mapping

from estimation.timeseries import Series
from frontend.figures.campaign_series import stacked_panels, with_error_bars
from frontend.figures.local_panels import in_panel
from frontend.plots import Figure, colour, message_figure

PARAMETERS = {
    "xp": ("x pole", "µas"),
    "yp": ("y pole", "µas"),
    "ut1": ("UT1", "µs"),
    "dx": ("dX", "µas"),
    "dy": ("dY", "µas"),
}


def differences_figure(series: Mapping[str, Mapping[str, Series]]) -> Figure:
    """`series` is by kind of session, and then by parameter."""
    shown = [name for name in PARAMETERS if any(name in own for own in series.values())]
    if not shown:
        return message_figure("No solution has Earth orientation to compare.")
    traces = [
        in_panel(shown.index(name), with_error_bars(each, kind, colour(index))) | {"showlegend": not place}
        for index, (kind, own) in enumerate(series.items())
        for place, (name, each) in enumerate(own.items())
    ]
    return stacked_panels(traces, ["{} ({})".format(*PARAMETERS[name]) for name in shown])
