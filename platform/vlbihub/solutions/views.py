from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.session.settings import Settings
from frontend.figures.residuals import baseline_matrix, residual_figure
from frontend.figures.station_series import QUANTITIES, series_figure
from vlbihub.core.pages import Request, figure_response
from vlbihub.editing.net_effect import as_edits, current_effect
from vlbihub.jobs.models import ACTIVE
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session
from vlbihub.solutions import downloads
from vlbihub.solutions.checking import check_if_behind
from vlbihub.solutions.forms import ResidualViewForm, SolveForm
from vlbihub.solutions.models import CAUSES, IS_STALE, Solution
from vlbihub.solutions.places import SOLUTION_PAGE
from vlbihub.solutions.products import file_names
from vlbihub.solutions.renewing import renew
from vlbihub.solutions.requesting import request_solution, request_with_counterpart, stale_because
from vlbihub.solutions.station_data import solved_session
from vlbihub.solutions.tabs import TABS, layers, overlay_of

_KEPT_ACROSS_TABS = ("station", "with")


def detail(request: Request, pk: int, tab: str = "zwd") -> HttpResponse:
    if tab not in TABS:
        raise Http404
    solution = Solution.objects.select_related("job", "session__project").get_for(request.user, pk)
    context = {
        "solution": solution,
        "session": solution.session,
        "may_edit": solution.project.allows(request.user, Role.ANALYST),
        "navigation_path": reverse("sessions:list"),
    }
    if solution.status != "done":
        return render(request, "solutions/waiting.html", context)
    result = solution.result()
    context |= {
        "result": result,
        "tab": tab,
        "tabs": {name: each.title for name, each in TABS.items() if each.applies(result)},
        "kept": urlencode({name: request.GET[name] for name in _KEPT_ACROSS_TABS if name in request.GET}),
        "files": file_names(solution.session),
        **_standing(solution),
        "panels": SOLUTION_PAGE.render(request, solution) if tab == "zwd" else [],
        **TABS[tab].context(request, solution, result),
    }
    return render(request, f"solutions/{TABS[tab].template}.html", context)


def _standing(solution: Solution) -> dict[str, object]:
    """Whether it is stale, found now, and what has taken or will take its place."""
    changes = stale_because(solution)
    context: dict[str, object] = {
        "changes": [CAUSES.get(name, name) for name in changes],
        "record": solution.session.adoptions.standing().select_related("author").first(),
    }
    if changes:
        check_if_behind(solution.session)
        coming = solution.siblings().filter(settings=solution.full_settings, job__status__in=ACTIVE)
        context |= {"successor": solution.successor, "coming": coming.exclude(IS_STALE).first()}
    return context


def solve(request: Request, session_pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, session_pk, Role.ANALYST)
    like = request.GET.get("like", "")
    model = (
        get_object_or_404(session.solutions, pk=like)
        if like.isdecimal()
        else session.solutions.of_record().first()
    )
    start = model.parsed_settings() if model else Settings()
    form = SolveForm(start, request.POST or None, session)
    if form.is_valid():
        solution, is_new = request_solution(session, form.value, user=request.user)
        if form.cleaned_data["counterpart"]:
            request_with_counterpart(session, form.value, user=request.user)
        if not is_new and solution.status == "done":
            messages.info(request, "The session was already solved this way. This is that solution.")
        return redirect(solution)
    context = {"session": session, "form": form, "navigation_path": reverse("sessions:list")}
    return render(request, "solutions/solve.html", context)


@require_POST
def refresh(request: Request, pk: int) -> HttpResponse:
    """The same settings, with today's edits and reference data."""
    old = Solution.objects.get_for(request.user, pk, Role.ANALYST)
    new = renew(old, request.user)[0]
    tab, station = request.POST.get("tab", ""), request.POST.get("station", "")
    if tab not in TABS:
        return redirect(new)
    return redirect(
        reverse("solutions:tab", args=[new.pk, tab], query={"station": station} if station else None)
    )


def series(request: Request, pk: int) -> HttpResponse:
    solution = Solution.objects.done().get_for(request.user, pk)
    quantity, station = request.GET.get("quantity", "zwd_mm"), request.GET.get("station", "")
    if quantity not in QUANTITIES:
        raise Http404
    shown = layers(solution, overlay_of(request, solution))
    return figure_response(series_figure(shown, quantity, station, small="small" in request.GET))


def residuals(request: Request, pk: int) -> HttpResponse:
    solution = Solution.objects.done().get_for(request.user, pk)
    result = solution.result()
    then, now = as_edits(solution.inputs.get("edits", [])), as_edits(current_effect(solution.session))
    edited_since = (then.rejected ^ now.rejected) | (then.restored ^ now.restored)
    return figure_response(
        residual_figure(solved_session(solution), ResidualViewForm(result, request.GET).view(), edited_since)
    )


def baselines(request: Request, pk: int) -> HttpResponse:
    return figure_response(baseline_matrix(Solution.objects.done().get_for(request.user, pk).result()))


def output_file(request: Request, pk: int, name: str) -> HttpResponse:
    solution = Solution.objects.done().get_for(request.user, pk)
    try:
        return downloads.file_response(solution, name)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(solution)
