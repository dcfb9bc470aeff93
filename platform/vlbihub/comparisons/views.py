from collections.abc import Sequence

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from frontend.plots import colour
from vlbihub.campaigns.models import Campaign
from vlbihub.comparisons import exports
from vlbihub.comparisons.figures import FIGURES, figure_of
from vlbihub.comparisons.filters import ComparisonFilter
from vlbihub.comparisons.forms import AVERAGES_MIN, SpanForm, ViewForm
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.places import COMPARISON_PAGE
from vlbihub.comparisons.refresh import compare_campaign, compare_session, compare_span, refresh_if_behind
from vlbihub.comparisons.results import Result, network, result_of, worst
from vlbihub.comparisons.signals import badges_wanted
from vlbihub.comparisons.sources import QUANTITIES, Contents
from vlbihub.core.pages import Request, download, figure_response, paginate
from vlbihub.core.signals import answers
from vlbihub.external.models import ExternalFile
from vlbihub.jobs.models import ACTIVE
from vlbihub.projects.choosing import project_field
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.models import Session
from vlbihub.solutions.checking import check_soon
from vlbihub.solutions.models import CAUSES, Solution
from vlbihub.solutions.renewing import solve_again


def with_badges(comparisons: Sequence[Comparison]) -> list[tuple[Comparison, list[tuple[str, str]]]]:
    provided = answers(badges_wanted, comparisons=list(comparisons))
    stale = Comparison.objects.filter(
        pk__in=[one.pk for one in comparisons], solutions__in=Solution.objects.stale()
    )
    provided.append(dict.fromkeys(stale.values_list("pk", flat=True), ("out of date", "warn")))
    return [(one, [badges[one.pk] for badges in provided if one.pk in badges]) for one in comparisons]


def comparison_list(request: Request) -> HttpResponse:
    visible = Comparison.objects.visible_to(request.user).select_related("project")
    chosen = ComparisonFilter(request.GET, visible, request=request)
    page = paginate(request, chosen.qs)
    context = {
        "filter": chosen,
        "page": page,
        "rows": with_badges(list(page)),
        "may_edit": Project.objects.visible_to(request.user, Role.ANALYST).exists(),
    }
    return render(request, "comparisons/list.html", context)


def create(request: Request) -> HttpResponse:
    """Of a session, a campaign or a span of time."""
    if (session := request.POST.get("session", "")).isdecimal():
        return redirect(
            compare_session(Session.objects.get_for(request.user, session, Role.ANALYST), request.user)
        )
    if (campaign := request.POST.get("campaign", "")).isdecimal():
        try:
            return redirect(
                compare_campaign(Campaign.objects.get_for(request.user, campaign, Role.ANALYST), request.user)
            )
        except InputError as error:
            messages.error(request, str(error))
            return redirect("comparisons:create")
    form = SpanForm(request.POST or None)
    form.fields = {"project": project_field(request.user), **form.fields}
    if form.is_valid():
        return redirect(compare_span(**form.cleaned_data, user=request.user))
    sessions = (
        Session.objects.visible_to(request.user, Role.ANALYST).select_related("project").defer("network")
    )
    campaigns = Campaign.objects.visible_to(request.user, Role.ANALYST).select_related("project")
    context = {"form": form, "choices": {"session": sessions[:200], "campaign": campaigns}}
    return render(request, "comparisons/create.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    comparison = Comparison.objects.select_related("project", "session").get_for(request.user, pk)
    n_unchecked = check_soon([comparison.project])
    refresh_if_behind(comparison)
    solutions = comparison.solutions.with_record_mark().select_related("session", "freshness")
    solutions = solutions.defer("session__network").order_by("pk")
    stale = [solution for solution in solutions if solution.stale_because]
    coming = Solution.objects.filter(session__in=[one.session_id for one in stale], job__status__in=ACTIVE)
    form = ViewForm(request.GET)
    view = form.view()
    context = {
        "comparison": comparison,
        "badges": with_badges([comparison])[0][1],
        "view": view,
        "station": view.station
        if view.station in comparison.stations
        else next(iter(comparison.stations), ""),
        "span": {name: str(epoch or "")[:19] for name, epoch in (("from", view.start), ("to", view.end))},
        "stations": sorted(comparison.stations),
        "quantities": QUANTITIES,
        "averages": AVERAGES_MIN,
        "average_min": form.average_s / 60,
        "max_gap_min": "" if view.max_gap_s is None else f"{view.max_gap_s / 60:g}",
        "solutions": solutions,
        "stale": stale,
        "stale_causes": sorted({CAUSES.get(name, name) for one in stale for name in one.stale_because}),
        "is_being_solved": coming.exists(),
        "n_unchecked": n_unchecked,
        "record": comparison.session and comparison.session.adoptions.standing().first(),
        "may_edit": comparison.project.allows(request.user, Role.ANALYST),
        "files": ExternalFile.objects.filter(series__comparisons=comparison)
        .distinct()
        .order_by("label", "start"),
        "may_delete": _may_delete(request, comparison),
        "panels": COMPARISON_PAGE.render(request, comparison),
    }
    return render(request, "comparisons/detail.html", context)


def overview(request: Request, pk: int) -> HttpResponse:
    summaries = network(_contents(request, pk), ViewForm(request.GET).view())
    return render(request, "comparisons/overview.html", {"summaries": summaries, "worst": worst(summaries)})


def figure(request: Request, pk: int, name: str) -> HttpResponse:
    contents, form = _contents(request, pk), ViewForm(request.GET)
    if name not in FIGURES:
        raise Http404
    result = result_of(contents, form.view())
    drawn = figure_of(name, result, form.average_s)
    if result and name == "series":
        # In one answer, since a second request might reach a process that has yet to load the series.
        drawn["statistics"] = _statistics_html(result)
    return figure_response(drawn)


def _statistics_html(result: Result) -> str:
    context = {
        "result": result,
        "rows": [(row, colour(row.colour_index)) for row in result.rows],
        "span": [str(epoch)[:19].replace("T", " ") for epoch in (result.start, result.end)],
    }
    return render_to_string("comparisons/statistics.html", context)


def values_table(request: Request, pk: int) -> HttpResponse:
    contents = _contents(request, pk)
    result = result_of(contents, ViewForm(request.GET).view())
    station = result.view.station if result else "values"
    return download(exports.values_csv(result), f"{contents.comparison.title} {station}.csv")


def statistics_table(request: Request, pk: int) -> HttpResponse:
    contents = _contents(request, pk)
    text = exports.statistics_csv(network(contents, ViewForm(request.GET).view()))
    return download(text, f"{contents.comparison.title} statistics.csv")


@require_POST
def solve(request: Request, pk: int) -> HttpResponse:
    comparison = Comparison.objects.get_for(request.user, pk, Role.ANALYST)
    solve_again(comparison.solutions.stale(), request.user)
    messages.success(
        request, "What is out of date is being solved again. The comparison follows as it is done."
    )
    return redirect(comparison)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    comparison = Comparison.objects.get_for(request.user, pk, Role.OWNER)
    comparison.delete()
    messages.success(request, f"The comparison {comparison} is deleted.")
    return redirect("comparisons:list")


def _may_delete(request: Request, comparison: Comparison) -> bool:
    """An automatic comparison would come back for as long as its series overlap."""
    lasting = comparison.automatic and comparison.external_series.exists()
    return not lasting and comparison.project.allows(request.user, Role.OWNER)


def _contents(request: Request, pk: int) -> Contents:
    return Contents.of(Comparison.objects.get_for(request.user, pk))
