from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from frontend.figures.network import network_map
from vlbihub.core.extensions import SESSION_PANELS, rendered_panels
from vlbihub.core.pages import Request, download, figure_response, paginate
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.filters import SessionFilter
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import with_latest_solution


def session_list(request: Request) -> HttpResponse:
    sessions = with_latest_solution(Session.objects.visible_to(request.user)).select_related("project")
    chosen = SessionFilter(
        request.GET, sessions.order_by("project__is_demo", "-start", "-pk"), request=request
    )
    context = {
        "filter": chosen,
        "page": paginate(request, chosen.qs),
        "may_upload": Project.objects.visible_to(request.user, Role.ANALYST).exists(),
    }
    return render(request, "sessions/list.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.select_related("project", "uploaded_by").get_for(request.user, pk)
    solutions = list(session.solutions.select_related("job", "created_by").defer("job__log", "settings"))
    context = {
        "session": session,
        "solutions": solutions,
        "any_active": any(solution.job.is_active for solution in solutions),
        "may_edit": session.project.allows(request.user, Role.ANALYST),
        "is_owner": session.project.allows(request.user, Role.OWNER),
        "panels": rendered_panels(SESSION_PANELS, request, session),
    }
    return render(request, "sessions/detail.html", context)


def network_figure(request: Request, pk: int) -> HttpResponse:
    network = Session.objects.get_for(request.user, pk).network
    return figure_response(network_map(network["stations"], network["baselines"]))


def original(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, pk)
    return download(session.content(), session.file_name)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    session = Session.objects.get_for(request.user, pk, Role.OWNER)
    session.delete()
    messages.success(request, f"{session.name} and its solutions are deleted.")
    return redirect("sessions:list")
