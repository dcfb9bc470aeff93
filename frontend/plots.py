"""Figures as plain dictionaries for plotly.js, which is far quicker than plotly's validating objects."""

import json
import math
from collections.abc import Iterable, Mapping
from datetime import date
from html import escape
from typing import Any

import numpy as np

from estimation.arrays import Epochs, Floats, Ints
from estimation.filters.estimators import ESTIMATORS

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's colours, which stay apart for colour-blind readers, and a few more.
PALETTE = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#6f4e9c", "#8c6d31", "#444f5a", "#a3a800"),
)
ESTIMATOR_COLOURS = dict(zip(ESTIMATORS, PALETTE, strict=False))
MUTED = "#8894a3"
ALERT = "#c62f3e"

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
_GAP = np.array(None)
_SHORTEST_GAP = np.timedelta64(45, "m")
"""A station may pass this long between two scans and still be observing."""
_GAP_STEPS = 5
"""A longer step is a gap if it is this many times the upper quartile of the series' steps."""
_AXIS = {
    "gridcolor": "#e9edf2",
    "linecolor": "#c9d1db",
    "zerolinecolor": "#c9d1db",
    "showline": True,
    "automargin": True,
    "exponentformat": "power",
    "title": {"standoff": 8, "font": {"size": 12}},
}
_THEME = {
    "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": "#3b4757"},
    "colorway": PALETTE,
    "margin": {"l": 56, "r": 12, "t": 32, "b": 40},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    "hovermode": "closest",
    "hoverlabel": {"namelength": -1},
    "modebar": {"bgcolor": "rgba(255,255,255,0.8)", "color": MUTED, "activecolor": PALETTE[0]},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def figure(traces: Iterable[Trace], *, x_title: str = "", y_title: str = "", **layout: Any) -> Figure:
    """Traces in the site's theme. `layout` is plotly's; without a `height`, the page's tag decides."""
    for axis, title in (("xaxis", x_title), ("yaxis", y_title)):
        if title:
            layout[axis] = {"title": {"text": label(title)}, **layout.get(axis, {})}
    return {"data": list(traces), "layout": {"template": {"layout": _THEME}, **layout}}


def message_figure(text: str) -> Figure:
    """Stands in for a figure that has nothing to show."""
    return {"message": text}


def label(text: object) -> str:
    """Any text that a user or a file supplied must pass through here: plotly reads labels as markup."""
    return escape(str(text), quote=False).replace("%{", "%&#123;")


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def style_of(index: int) -> dict[str, str]:
    """A marker's colour and symbol, for more groups than there are colours."""
    return {"color": colour(index), "symbol": _SYMBOLS[index // len(PALETTE) % len(_SYMBOLS)]}


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def line(x: Any, y: Any, name: str, hex_colour: str, **options: Any) -> Trace:
    """Over epochs it is interrupted at each gap in them, and a value that stands alone gets a marker."""
    style = {"color": hex_colour, "width": 1.6}
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "name": label(name),
        "line": style,
        **options,
    }
    if not len(after := _after_gaps(x)):
        return trace
    trace |= {"x": np.insert(x, after, x[after - 1]), "y": np.insert(np.asarray(y, float), after, np.nan)}
    if "customdata" in trace:
        trace["customdata"] = np.insert(trace["customdata"], after, 0, axis=0)
    drawn = np.pad(np.isfinite(trace["y"]), 1)
    if (alone := drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]).any() and trace["mode"] == "lines":
        marker = {"color": hex_colour, "size": 4 * alone, "opacity": 1, "line": {"width": 0}}
        trace |= {"mode": "lines+markers", "marker": marker}
    return trace


def _after_gaps(x: Any) -> Ints:
    """Where epochs go on after a gap. Nowhere for any other abscissa."""
    if not (isinstance(x, np.ndarray) and x.dtype.kind == "M" and len(x) > 2):
        return np.zeros(0, dtype=np.intp)
    steps = np.diff(x)
    usual = np.sort(steps)[3 * (len(steps) - 1) // 4]
    return np.flatnonzero(steps > max(_GAP_STEPS * usual, _SHORTEST_GAP)) + 1


def points(x: Any, y: Any, name: str, hex_colour: str, size: float = 5, **options: Any) -> Trace:
    """Drawn as SVG, since WebGL traces need `unsafe-eval`. Thin anything above 10,000 points."""
    style = {"color": hex_colour, "size": size}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "name": label(name),
        "marker": style,
    } | options


def band(x: Epochs | Floats, value: Floats, sigma: Floats, hex_colour: str, **options: Any) -> Trace:
    """The area within one sigma of a line, with the same gaps."""
    known = np.flatnonzero(np.isfinite(value + sigma))
    cuts = np.union1d(_after_gaps(x[known]), np.flatnonzero(np.diff(known) > 1) + 1)
    parts = [part for part in np.split(known, cuts) if len(part)]
    # Each stretch is an outline of its own: along the top, back along the bottom, and then a NaN.
    rows = np.concatenate([known[:0], *(np.concatenate([part, part[::-1], part[:1]]) for part in parts)])[:-1]
    side = np.concatenate([[], *(np.repeat([1, -1, np.nan], [len(part), len(part), 1]) for part in parts)])[
        :-1
    ]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x[rows],
        "y": (value[rows] + side * sigma[rows]).round(6),
        "fill": "toself",
        "fillcolor": translucent(hex_colour, 0.16),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
        **options,
    }


def figure_json(content: Figure) -> str:
    """Arrays become lists, epochs ISO text, and NaN a gap."""
    return json.dumps(_plain(content), separators=(",", ":"), allow_nan=False)


def _plain(value: Any) -> Any:
    match value:
        case Mapping():
            return {key: _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case np.ndarray() | np.generic():
            return _plain_array(np.asarray(value))
        case float():
            return value if math.isfinite(value) else None
        case date():
            return value.isoformat()
    return value


def _plain_array(array: np.ndarray[Any, Any]) -> Any:
    match array.dtype.kind:
        case "M":
            return np.where(np.isnat(array), _GAP, np.datetime_as_string(array, unit="s")).tolist()
        case "f":
            return np.where(np.isfinite(array), array, _GAP).tolist()
        case "O":
            return _plain(array.tolist())
    return array.tolist()
