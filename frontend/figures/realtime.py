"""The estimates of a forward filter, as far as it has come."""

from collections.abc import Mapping, Sequence

import numpy as np

from estimation.timeseries import Series
from frontend.figures.station_series import QUANTITIES, TIME_AXIS, break_mark, series_traces
from frontend.plots import PALETTE, Figure, Trace, colour, figure, message_figure

# A station's first scans say almost nothing, and would set the scale of the whole plot.
_LARGEST_SIGMA = {"zwd_mm": 50.0, "clock_ps": np.inf}


def live_figure(
    names: Sequence[str], by_station: Mapping[str, Series], quantity: str, station: str, breaks: Sequence[str]
) -> Figure:
    """All stations, or one with its sigma band. Each keeps its colour as others join."""
    traces: list[Trace] = []
    for index, name in enumerate(names):
        if station in ("", name) and (series := by_station.get(name)):
            settled = series.sigma < _LARGEST_SIGMA[quantity]
            if settled.any():
                shown = Series(series.epoch[settled], series.value[settled], series.sigma[settled])
                style = 0 if station else index
                traces += series_traces(shown, name, colour(style), with_band=bool(station))
                traces[-1]["line"]["dash"] = "solid" if style < len(PALETTE) else "dot"
    if not traces:
        return message_figure("The filter needs a few scans before there is anything to show.")
    return figure(
        traces,
        x_title="UTC",
        y_title=QUANTITIES[quantity],
        xaxis=TIME_AXIS,
        shapes=[break_mark(epoch.rstrip("Z")) for epoch in breaks],
        showlegend=True,
        uirevision=quantity + station,
    )
