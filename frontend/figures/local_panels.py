"""Three panels, one above the other, for up, east and north over a common time axis."""

from collections.abc import Iterable
from typing import Any

from frontend.plots import Figure, Trace, figure

COMPONENTS = ("Up", "East", "North")
_GAP = 0.04


def in_panel(component: int, trace: Trace) -> Trace:
    """The legend lists a name once, and switches it in all panels."""
    shown = component == 0 and trace.get("showlegend", True)
    return {"legendgroup": trace.get("name")} | trace | {"yaxis": f"y{component + 1}", "showlegend": shown}


def local_panels(traces: Iterable[Trace], unit: str, **axis: Any) -> Figure:
    height = (1 - 2 * _GAP) / 3
    axes: dict[str, Any] = {
        f"yaxis{index + 1 if index else ''}": {
            "title": {"text": f"{name} ({unit})"},
            "domain": [(2 - index) * (height + _GAP), (2 - index) * (height + _GAP) + height],
            **axis,
        }
        for index, name in enumerate(COMPONENTS)
    }
    return figure(traces, xaxis={"anchor": "y3", "type": "date"}, showlegend=True, **axes)
