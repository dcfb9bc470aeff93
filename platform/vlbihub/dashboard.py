"""The first page: what is new, what is running and what needs attention."""

from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import render

from vlbihub.accounts.places import DASHBOARD
from vlbihub.core.pages import Request
from vlbihub.demo.building import DEMO_JOB
from vlbihub.jobs.models import Job, Status
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution, with_latest_solution

_ROWS = 8


def dashboard(request: Request) -> HttpResponse:
    sessions = Session.objects.visible_to(request.user)
    solutions = Solution.objects.visible_to(request.user).done()
    jobs = Job.objects.visible_to(request.user)
    newer = Solution.objects.done().filter(
        session=OuterRef("session"), requested_at__gt=OuterRef("requested_at")
    )
    poor = solutions.exclude(poor_because=[]).exclude(Exists(newer))
    running = list(jobs.filter(status=Status.RUNNING)[:_ROWS])
    counts = sessions.aggregate(all=Count("pk"), real=Count("pk", filter=Q(project__is_demo=False)))
    context = {
        "n_sessions": counts["all"],
        "only_simulated": counts["all"] and not counts["real"],
        "n_solutions": solutions.count(),
        "n_active": jobs.active().count(),
        "n_poor": poor.count(),
        "sessions": with_latest_solution(sessions)
        .select_related("project")
        .order_by("project__is_demo", "-pk")[:_ROWS],
        "poor": poor.select_related("session").order_by("-pk")[:_ROWS],
        "jobs": [*running, *jobs.exclude(status=Status.RUNNING)[: _ROWS - len(running)]],
        "demo_build": next((job for job in running if job.kind == DEMO_JOB), None),
        "may_upload": Project.objects.visible_to(request.user, Role.ANALYST).exists(),
        "panels": DASHBOARD.render(request, request.user),
    }
    return render(request, "dashboard.html", context)
