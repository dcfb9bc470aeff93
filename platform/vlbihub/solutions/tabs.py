"""The tabs of a solution's page, and what each needs beside the solution itself."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from django.urls import reverse
from django.utils.http import urlencode

from estimation.session.solution import Solution as Result
from frontend.figures.residuals import fits_by
from frontend.figures.station_series import QUANTITIES, Layer
from frontend.plots import ESTIMATOR_COLOURS, PALETTE
from vlbihub.core.pages import Request
from vlbihub.editing.forms import edit_forms
from vlbihub.projects.models import Role
from vlbihub.sessions.comments import CommentForm
from vlbihub.solutions import station_data, tables
from vlbihub.solutions.eop_differences import differences_of
from vlbihub.solutions.forms import ResidualViewForm
from vlbihub.solutions.models import Solution
from vlbihub.solutions.products import report_of

Context = dict[str, object]


@dataclass(frozen=True)
class Tab:
    title: str
    template: str
    context: Callable[[Request, Solution, Result], Context]
    applies: Callable[[Result], bool] = lambda _: True


def overlay_of(request: Request, solution: Solution) -> Solution | None:
    """The solution that the address names, or by default the counterpart. It may not be done yet."""
    if "with" not in request.GET:
        return solution.counterpart()
    chosen = request.GET["with"]
    return solution.siblings().filter(pk=chosen).first() if chosen.isdecimal() else None


def layers(solution: Solution, overlay: Solution | None) -> list[Layer]:
    first = Layer(solution.estimator.upper(), ESTIMATOR_COLOURS[solution.estimator], solution.result())
    if overlay is None or overlay.status != "done":
        return [first]
    if overlay.estimator == solution.estimator:
        return [first, Layer(f"{first.name}, solution {overlay.pk}", PALETTE[3], overlay.result())]
    return [first, Layer(overlay.estimator.upper(), ESTIMATOR_COLOURS[overlay.estimator], overlay.result())]


def _series(
    quantities: list[str], note: str, request: Request, solution: Solution, result: Result
) -> Context:
    names = sorted(station.name for station in result.stations if quantities[0] in station.series)
    station = request.GET.get("station", "") if request.GET.get("station") in names else ""
    quantity = request.GET["quantity"] if request.GET.get("quantity") in quantities else quantities[0]
    overlay = overlay_of(request, solution)
    shown = [(station, each) for each in quantities] if station else [(name, quantity) for name in names]
    is_estimated = any(own.series[quantity].sigma.any() for own in result.stations if quantity in own.series)
    return {
        "note": note if is_estimated else f"Not estimated, but held at the a priori values. {note}",
        "stations": names,
        "station": station,
        "quantities": {each: QUANTITIES[each] for each in quantities},
        "quantity": quantity,
        "overlay": overlay,
        "siblings": solution.siblings().done(),
        "layers": layers(solution, overlay),
        "plots": [(name, _series_url(solution, overlay, name, each, not station)) for name, each in shown],
    }


def _series_url(
    solution: Solution, overlay: Solution | None, station: str, quantity: str, small: bool
) -> str:
    query = {"station": station, "quantity": quantity, "with": overlay.pk if overlay else ""}
    return f"{reverse('solutions:series', args=[solution.pk])}?{urlencode(query)}" + "&small" * small


def _residuals(request: Request, solution: Solution, result: Result) -> Context:
    residuals = result.residuals
    sources = fits_by(residuals, residuals.source)
    return {
        "view_form": ResidualViewForm(result, initial=request.GET.dict()),
        "sources": sorted(sources.items()),
        "baselines": np.unique(
            np.sort(residuals.station[np.isfinite(residuals.residual_ps)]), axis=0
        ).tolist(),
    }


def _coordinates(request: Request, solution: Solution, result: Result) -> Context:
    return {
        "stations": tables.station_rows(result),
        "baselines": tables.baseline_rows(result),
        "sources": tables.source_rows(result),
    }


def _earth_orientation(request: Request, solution: Solution, result: Result) -> Context:
    overlay = solution.counterpart()
    urls = [
        _series_url(solution, overlay, "", name, False) for name in QUANTITIES if name in result.eop.series
    ]
    differences = differences_of(solution.session, result)
    return {"rows": tables.eop_rows(result), "plots": urls, "differences": differences}


def _editing(request: Request, solution: Solution, result: Result) -> Context:
    return {
        "rejections": tables.rejection_counts(result),
        "edits": solution.session.edits.select_related("author", "undone_by"),
        "edit_forms": edit_forms(solution.session),
    }


def _report(request: Request, solution: Solution, result: Result) -> Context:
    return {
        "report": report_of(solution),
        "comments": solution.session.comments.select_related("author"),
        "comment_form": CommentForm(),
        "is_owner": solution.project.allows(request.user, Role.OWNER),
    }


def _details(request: Request, solution: Solution, result: Result) -> Context:
    return {"settings": tables.setting_rows(solution.parsed_settings())}


def _moves(result: Result) -> bool:
    return any("up_mm" in station.series for station in result.stations)


_ZWD = partial(_series, ["zwd_mm"], "Total zenith wet delays.")
_GRADIENTS = partial(_series, ["north_gradient_mm", "east_gradient_mm"], "Total horizontal gradients.")
_CLOCKS = partial(
    _series, ["clock_ps"], "Against the reference clock, less the polynomial and the breaks (dotted)."
)
_MOTION = partial(_series, ["up_mm", "east_mm", "north_mm"], "About the position at mid-session.")

TABS = {
    "zwd": Tab("Wet delays", "series", _ZWD),
    "gradients": Tab("Gradients", "series", _GRADIENTS),
    "clocks": Tab("Clocks", "series", _CLOCKS),
    "residuals": Tab("Residuals", "residuals", _residuals),
    "station-data": Tab("Station data", "station_data", station_data.tab_context),
    "editing": Tab("Editing", "editing", _editing),
    "coordinates": Tab("Coordinates", "coordinates", _coordinates),
    "motion": Tab("Motion", "series", _MOTION, _moves),
    "earth-orientation": Tab("Earth orientation", "earth_orientation", _earth_orientation),
    "report": Tab("Report", "report", _report),
    "details": Tab("Details", "details", _details),
}
