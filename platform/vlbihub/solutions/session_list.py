"""The list of sessions, each with its solution, and what can be done with the rows that are ticked."""

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from vlbihub.core.pages import Request, paginate, redirect_back
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions.bulk_adopting import adopt_leading
from vlbihub.solutions.downloads import archive_response
from vlbihub.solutions.freshness import unchecked
from vlbihub.solutions.places import SESSION_ACTIONS
from vlbihub.solutions.products import FILE_NAMES
from vlbihub.solutions.renewing import solve_sessions
from vlbihub.solutions.selecting import chosen_sessions
from vlbihub.solutions.session_filters import SessionFilter
from vlbihub.solutions.session_rows import session_rows


def session_list(request: Request) -> HttpResponse:
    sessions = Session.objects.visible_to(request.user).select_related("project").defer("network", "notices")
    chosen = SessionFilter(
        request.GET, sessions.order_by("project__is_demo", "-start", "-pk"), request=request
    )
    page = paginate(request, chosen.qs)
    rows = session_rows(page)
    may_edit = Project.objects.visible_to(request.user, Role.ANALYST).exists()
    context = {
        "filter": chosen,
        "page": page,
        "rows": rows,
        "may_upload": may_edit,
        "files": FILE_NAMES,
        "actions": SESSION_ACTIONS.render(request, request.user) if may_edit else [],
    }
    if request.GET.get("state") == "stale":
        waiting = unchecked(Project.objects.visible_to(request.user))
        context["n_unchecked"] = waiting.values("session").distinct().count()
    return render(request, "sessions/list.html", context)


def ticked_sessions(request: Request, role: Role = Role.ANALYST) -> SessionQuerySet:
    """Those that the list's form names: by their ticks, or as all that its filters let through."""
    if request.POST.get("all"):
        return chosen_sessions(request.user, role, filters=QueryDict(request.POST.get("filters", "")))
    ids = [int(text) for text in request.POST.getlist("sessions") if text.isdecimal()]
    return chosen_sessions(request.user, role, ids=ids)


def back_to_list(request: Request) -> HttpResponse:
    return redirect_back(request, reverse("sessions:list"))


@require_POST
def solve(request: Request) -> HttpResponse:
    try:
        count = sum(
            len(job.arguments["sessions"]) for job in solve_sessions(ticked_sessions(request), request.user)
        )
        messages.success(
            request,
            f"{count:,} session{pluralize(count, ' is,s are')} being brought up to date. "
            "Each keeps its result until the next is done.",
        )
    except InputError as error:
        messages.error(request, str(error))
    return back_to_list(request)


@require_POST
def adopt(request: Request) -> HttpResponse:
    try:
        outcome = adopt_leading(ticked_sessions(request), request.user, request.POST.get("reason", ""))
        messages.add_message(request, messages.WARNING if outcome.skipped else messages.SUCCESS, str(outcome))
    except InputError as error:
        messages.error(request, str(error))
    return back_to_list(request)


@require_POST
def download(request: Request) -> HttpResponseBase:
    try:
        names = [name for name in request.POST.getlist("file") if name]
        return archive_response(ticked_sessions(request, Role.VIEWER), names)
    except InputError as error:
        messages.error(request, str(error))
        return back_to_list(request)
