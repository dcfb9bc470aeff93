from vlbihub.accounts.models import User
from vlbihub.accounts.places import DASHBOARD
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.jobs.signals import tick
from vlbihub.nightly import runs, steps
from vlbihub.nightly.models import NightlyRun, Schedule
from vlbihub.projects.models import Project
from vlbihub.projects.places import PROJECT_PAGE
from vlbihub.solutions.signals import solution_done

job_kind(runs.START_JOB)(steps.start)
job_kind(runs.REFRESH_JOB)(steps.refresh)
listen(tick, runs.advance_all)
listen(tick, runs.start_due_runs)
listen(solution_done, runs.advance_after)


@PROJECT_PAGE.add
def _schedule(request: Request, project: Project) -> Panel:
    return Panel("nightly/project_panel.html", {"schedule": Schedule.of(project)})


@DASHBOARD.add
def _latest_runs(request: Request, user: User) -> Panel | None:
    latest = NightlyRun.objects.visible_to(user).with_counts().select_related("project")[:3]
    return Panel("nightly/dashboard_panel.html", {"runs": latest}) if latest else None
