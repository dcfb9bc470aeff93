"""The first page: what is new, what is running and what needs attention."""

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render

from vlbihub.accounts.places import DASHBOARD
from vlbihub.core.pages import Request
from vlbihub.demo.building import DEMO_JOB
from vlbihub.jobs.models import Job, Status
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import IS_STALE, Solution
from vlbihub.solutions.session_rows import session_rows

_ROWS = 8


def dashboard(request: Request) -> HttpResponse:
    sessions = Session.objects.visible_to(request.user)
    solutions = Solution.objects.visible_to(request.user).done()
    jobs = Job.objects.visible_to(request.user)
    leading = solutions.leading()
    is_poor = ~Q(poor_because=[])
    is_doubtful = is_poor | ~Q(unreliable={})
    states = leading.aggregate(
        n_poor=Count("pk", filter=is_poor),
        n_stale=Count("pk", filter=IS_STALE & Q(session__later_version=None)),
    )
    latest = (
        sessions.select_related("project").defer("network", "notices").order_by("project__is_demo", "-pk")
    )
    running = list(jobs.filter(status=Status.RUNNING)[:_ROWS])
    counts = sessions.aggregate(all=Count("pk"), real=Count("pk", filter=Q(project__is_demo=False)))
    context = {
        "n_sessions": counts["all"],
        "only_simulated": counts["all"] and not counts["real"],
        "n_solutions": solutions.count(),
        "n_active": jobs.active().count(),
        **states,
        "rows": session_rows(latest[:_ROWS]),
        "doubtful": leading.filter(is_doubtful).select_related("session").order_by("-pk")[:_ROWS],
        "jobs": [*running, *jobs.exclude(status=Status.RUNNING)[: _ROWS - len(running)]],
        "demo_build": next((job for job in running if job.kind == DEMO_JOB), None),
        "may_upload": Project.objects.visible_to(request.user, Role.ANALYST).exists(),
        "panels": DASHBOARD.render(request, request.user),
    }
    return render(request, "dashboard.html", context)
