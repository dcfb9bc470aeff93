from typing import Any

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from estimation.epochs import from_datetime
from estimation.timeseries import Series
from frontend.figures.earth_orientation import PARAMETERS, differences_figure
from frontend.figures.station_history import health_figure, position_figure
from vlbihub.core.pages import Request, paginate
from vlbihub.diagnostics import overviews
from vlbihub.diagnostics.digests import leading_digests
from vlbihub.projects.models import Project

_DIFFERENCES = {"less_iers": "Less the IERS series", "less_apriori": "Less the a priori values"}
_FEWEST_FOR_SCATTER = 5
"""Sessions. The scatter of fewer is uncertain by more than a third."""


def stations(request: Request) -> HttpResponse:
    if (project := _chosen_project(request)) is None:
        return redirect("projects:list")
    digests, n_missing = leading_digests(project)
    context = _common(request, project, n_missing) | {"stations": overviews.station_summaries(digests)}
    return render(request, "diagnostics/stations.html", context)


def station(request: Request, project_pk: int) -> HttpResponse:
    project, name = Project.objects.get_for(request.user, project_pk), request.GET.get("station", "")
    digests, n_missing = leading_digests(project)
    summary = overviews.station_summaries(digests).filter(station=name.replace("\0", "")).first()
    if summary is None:
        raise Http404
    history = overviews.station_history(digests, summary["station"])
    rows: list[Any] = list(history.defer("findings", "breaks"))[::-1]
    epoch = np.array([from_datetime(row.epoch) for row in rows])
    columns = {
        "Used (%)": np.array([row.used_percent for row in rows]),
        "WRMS (ps)": np.array([row.wrms_ps for row in rows], dtype=float),
        "Clock breaks": np.array([row.n_breaks for row in rows], dtype=float),
    }
    unreliable = np.array([row.is_unreliable for row in rows])
    placed = [i for i, row in enumerate(rows) if row.shift_mm and not row.is_unreliable]
    shift_mm, sigma_mm = (
        np.array([getattr(rows[i], key) for i in placed]).T for key in ("shift_mm", "sigma_mm")
    )
    context = _common(request, project, n_missing) | {
        "summary": summary,
        "page": paginate(request, history),
        "health": health_figure(epoch, [row.session_name for row in rows], columns, unreliable),
        "position": position_figure(
            [Series(epoch[placed], *both) for both in zip(shift_mm, sigma_mm, strict=True)]
        ),
    }
    return render(request, "diagnostics/station.html", context)


def earth_orientation(request: Request) -> HttpResponse:
    if (project := _chosen_project(request)) is None:
        return redirect("projects:list")
    digests, n_missing = leading_digests(project)
    difference = request.GET["show"] if request.GET.get("show") in _DIFFERENCES else "less_iers"
    history = list(overviews.eop_history(digests))
    series = overviews.eop_series(history, difference)
    context = _common(request, project, n_missing) | {
        "differences": _DIFFERENCES,
        "difference": difference,
        "figure": differences_figure(series),
        "statistics": [
            _statistics(kind, name, each) for kind, own in series.items() for name, each in own.items()
        ],
        "left_out": [row for row in history if not overviews.eop_is_reliable(row)],
    }
    return render(request, "diagnostics/earth_orientation.html", context)


def _statistics(kind: str, name: str, series: Series) -> dict[str, object]:
    weight, n = np.maximum(series.sigma, 1e-3) ** -2.0, len(series.value)
    mean = np.average(series.value, weights=weight)
    squares = np.average((series.value - mean) ** 2, weights=weight)
    wrms = np.sqrt(squares * n / (n - 1)) if n >= _FEWEST_FOR_SCATTER else None
    title, unit = PARAMETERS[name]
    return {"kind": kind, "title": title, "unit": unit, "n": n, "mean": mean, "wrms": wrms}


def _chosen_project(request: Request) -> Project | None:
    """The one that the address names, or else the one with the newest upload."""
    if (chosen := request.GET.get("project", "")).isdecimal():
        return Project.objects.get_for(request.user, chosen)
    projects = Project.objects.visible_to(request.user)
    return projects.filter(sessions__isnull=False).order_by("-sessions__pk").first() or projects.first()


def _common(request: Request, project: Project, n_missing: int) -> dict[str, object]:
    return {"project": project, "projects": Project.objects.visible_to(request.user), "n_missing": n_missing}
