from calendar import month_abbr, monthrange
from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import urlencode

from vlbihub.calendar.entries import Entry, Stage, entries_of, has_master_file, reached, years_of
from vlbihub.core.pages import Request
from vlbihub.projects.models import Project

_ROWS_PER_PAGE = 100


def year(request: Request) -> HttpResponse:
    projects, asked = Project.objects.visible_to(request.user), request.GET
    project = projects.get_for(request.user, asked["project"]) if asked.get("project") else projects.first()
    years = years_of(project) if project else []
    if project is None or not years:
        return render(request, "calendar/year.html", {"form": _form(projects, project, [], [], {})})
    shown = next((each for each in years if str(each) == asked.get("year")), None) or _usual_year(
        project, years
    )
    entries = entries_of(project, shown)
    types = sorted({entry.type for entry in entries} - {""})
    kind = asked.get("type", "")
    chosen: dict[str, int | str] = {
        "project": project.pk,
        "year": shown,
        "type": kind if kind in types else "",
    }
    entries = [entry for entry in entries if chosen["type"] in ("", entry.type)]
    stage = asked.get("stage", "") if asked.get("stage") in Stage.values else ""
    listed = [entry for entry in entries if stage in ("", entry.stage)]
    context = {
        "form": _form(projects, project, years, types, chosen | {"stage": stage}),
        "project": project,
        "year": shown,
        "query": urlencode(chosen),
        "has_master_file": has_master_file(project, shown),
        "counts": {each: len(reached(entries, each)) for each in Stage.values[1:]},
        "stages": Stage.values,
        "days": range(1, 32),
        "months": _months(listed, shown),
        "page": Paginator(listed, _ROWS_PER_PAGE).get_page(asked.get("page")),
    }
    return render(request, "calendar/year.html", context)


def _usual_year(project: Project, years: Sequence[int]) -> int:
    """That of the project's latest session, or else the last that has begun."""
    latest = project.sessions.values_list("start", flat=True).first()
    return latest.year if latest else max((y for y in years if y <= timezone.now().year), default=years[0])


def _form(
    projects: Any, project: Project | None, years: Sequence[int], types: Sequence[str], chosen: dict[str, Any]
) -> forms.Form:
    form = forms.Form(initial={"project": project} | chosen)
    form.fields["project"] = forms.ModelChoiceField(projects, empty_label=None)
    if years:
        form.fields["year"] = forms.ChoiceField(choices=[(each, each) for each in reversed(years)])
        form.fields["type"] = forms.ChoiceField(
            choices=[("", "Any"), *zip(types, types, strict=True)], required=False
        )
        form.fields["stage"] = forms.ChoiceField(choices=[("", "Any"), *Stage.choices], required=False)
    return form


def _months(entries: Sequence[Entry], year: int) -> dict[str, list[list[Entry]]]:
    """The entries of each day."""
    days: list[list[list[Entry]]] = [
        [[] for _ in range(monthrange(year, month)[1])] for month in range(1, 13)
    ]
    for entry in entries:
        if entry.start.year == year:
            days[entry.start.month - 1][entry.start.day - 1].append(entry)
    return dict(zip(month_abbr[1:], days, strict=True))
