"""The figures of a view, by the name in their address."""

from collections.abc import Callable, Mapping

from frontend.figures import comparison as drawing
from frontend.plots import Figure, message_figure
from vlbihub.comparisons.results import Result, Row
from vlbihub.comparisons.sources import QUANTITIES


def _curve(row: Row) -> drawing.Curve:
    return drawing.Curve(row.source.name, row.colour_index, row.values, row.max_gap_s, row.differences)


def _shown(result: Result) -> list[drawing.Curve]:
    """The reference first, so that the others are drawn over it."""
    return [_curve(row) for row in sorted(result.rows, key=lambda row: not row.is_reference) if row.shown]


def _series(result: Result, average_s: float) -> Figure:
    title = QUANTITIES[result.view.quantity]
    return drawing.series_and_differences(_shown(result), title, (result.start, result.end), average_s)


_DRAWERS: Mapping[str, Callable[[Result, float], Figure]] = {
    "series": _series,
    "scatter": lambda result, _: drawing.scatter(_shown(result), result.reference_values),
    "allan": lambda result, _: drawing.allan(_shown(result)),
    "periodogram": lambda result, _: drawing.periodogram(_shown(result)),
}
FIGURES = tuple(_DRAWERS)


def figure_of(name: str, result: Result | None, average_s: float) -> Figure:
    if result is None:
        return message_figure("This station has no such series.")
    return _DRAWERS[name](result, average_s)
