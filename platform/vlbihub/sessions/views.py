from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from frontend.figures.network import network_map
from vlbihub.core.pages import Request, figure_response
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session
from vlbihub.sessions.places import SESSION_PAGE, SESSION_SOLUTIONS


def detail(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.select_related("project", "uploaded_by").get_for(request.user, pk)
    context = {
        "session": session,
        "versions": list(session.other_versions()),
        "solution_panels": SESSION_SOLUTIONS.render(request, session),
        "may_edit": session.project.allows(request.user, Role.ANALYST),
        "is_owner": session.project.allows(request.user, Role.OWNER),
        "panels": SESSION_PAGE.render(request, session),
    }
    return render(request, "sessions/detail.html", context)


def network_figure(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, pk)
    stations = session.placed_stations()
    names = {station["name"] for station in stations}
    baselines = [baseline for baseline in session.network["baselines"] if names.issuperset(baseline[:2])]
    if not baselines:
        raise Http404("The session's stations have no positions yet.")
    return figure_response(network_map(stations, baselines))


def original(request: Request, pk: int) -> HttpResponseBase:
    session = Session.objects.get_for(request.user, pk)
    return session.pieces().download(session.file_name)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, pk, Role.OWNER)
    session.delete()
    messages.success(request, f"{session.name} and its solutions are deleted.")
    return redirect("sessions:list")
