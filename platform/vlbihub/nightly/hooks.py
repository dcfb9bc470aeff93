from django.db.models import Case, When

from vlbihub.accounts.models import User
from vlbihub.accounts.places import DASHBOARD
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.jobs.signals import tick
from vlbihub.nightly import runs, steps
from vlbihub.nightly.models import Entry, NightlyRun, Schedule
from vlbihub.projects.models import Project, Role
from vlbihub.projects.places import PROJECT_PAGE
from vlbihub.solutions.signals import solution_done

_ROWS_ON_DASHBOARD = 10

job_kind(runs.START_JOB)(steps.start)
job_kind(runs.REFRESH_JOB)(steps.refresh)
listen(tick, runs.advance_all)
listen(tick, runs.start_due_runs)
listen(solution_done, runs.advance_after)


@PROJECT_PAGE.add
def _schedule(request: Request, project: Project) -> Panel:
    return Panel("nightly/project_panel.html", {"schedule": Schedule.of(project)})


@DASHBOARD.add
def _open_rows(request: Request, user: User) -> Panel | None:
    """The user's own come first, then those that nobody has, each from the oldest."""
    waiting = Entry.objects.visible_to(user).open().select_related("run__project", "assignee").defer("change")
    whose = Case(When(assignee=user, then=0), When(assignee=None, then=1), default=2)
    if not (rows := list(waiting.order_by(whose, "pk")[:_ROWS_ON_DASHBOARD])):
        return None
    workable = set(Project.objects.visible_to(user, Role.ANALYST).values_list("pk", flat=True))
    return Panel("nightly/open_panel.html", {"rows": rows, "count": waiting.count(), "workable": workable})


@DASHBOARD.add
def _latest_runs(request: Request, user: User) -> Panel | None:
    latest = NightlyRun.objects.visible_to(user).with_counts().select_related("project")[:3]
    return Panel("nightly/dashboard_panel.html", {"runs": latest}) if latest else None
