"""One station across sessions."""

from collections.abc import Sequence

from estimation.arrays import Bools, Epochs, Floats
from estimation.timeseries import Series
from frontend.figures.campaign_series import stacked_panels, with_error_bars
from frontend.figures.local_panels import in_panel, local_panels
from frontend.plots import ALERT, PALETTE, Figure, label, message_figure, points


def health_figure(
    epoch: Epochs, sessions: Sequence[str], columns: dict[str, Floats], unreliable: Bools
) -> Figure:
    """A panel for each of `columns`, which are by title."""
    groups = (("Reliable", ~unreliable, PALETTE[0]), ("Unreliable", unreliable, ALERT))
    traces = [
        in_panel(index, points(epoch[rows], values[rows].round(1), name, shade, 6, cliponaxis=False))
        | {
            "text": [label(sessions[i]) for i in rows.nonzero()[0].tolist()],
            "hovertemplate": "%{text}: %{y}<extra></extra>",
        }
        for index, values in enumerate(columns.values())
        for name, rows, shade in groups
        if rows.any()
    ]
    content = stacked_panels(traces, list(columns))
    for axis, settings in content["layout"].items():
        if axis.startswith("yaxis"):
            settings["rangemode"] = "tozero"
    return content


def position_figure(series: Sequence[Series]) -> Figure:
    """Up, east and north."""
    if not series:
        return message_figure("No solution has a reliable position of this station.")
    traces = [
        in_panel(i, with_error_bars(each, "Less a priori", PALETTE[0])) for i, each in enumerate(series)
    ]
    return local_panels(traces, "mm")
