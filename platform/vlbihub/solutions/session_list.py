"""The list of sessions, each with its solution."""

from django.http import HttpResponse
from django.shortcuts import render

from vlbihub.core.pages import Request, paginate
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import with_latest_solution
from vlbihub.solutions.session_filters import SessionFilter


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
