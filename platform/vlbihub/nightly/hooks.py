from vlbihub.accounts.models import User
from vlbihub.core.extensions import (
    DASHBOARD_PANELS,
    DEMO_STEPS,
    NAVIGATION,
    PROJECT_PANELS,
    SOLUTION_DONE,
    TICK,
    NavigationEntry,
    Panel,
)
from vlbihub.core.pages import Request
from vlbihub.demo.building import Demo
from vlbihub.editing.models import Kind
from vlbihub.editing.recording import record
from vlbihub.jobs.runner import job_kind
from vlbihub.nightly import runs, steps
from vlbihub.nightly.models import NightlyRun, Schedule, Trigger
from vlbihub.projects.models import Project

NAVIGATION.add(NavigationEntry("Team", "Nightly runs", "nightly:list"))
job_kind(runs.START_JOB)(steps.start)
job_kind(runs.REFRESH_JOB)(steps.refresh)
TICK.add(runs.advance_all)
TICK.add(runs.start_due_runs)
SOLUTION_DONE.add(runs.advance_after)


@PROJECT_PANELS.add
def _schedule(request: Request, project: Project) -> Panel:
    return Panel("nightly/project_panel.html", {"schedule": Schedule.of(project)})


@DASHBOARD_PANELS.add
def _latest_runs(request: Request, user: User) -> Panel | None:
    latest = NightlyRun.objects.visible_to(user).with_counts().select_related("project")[:3]
    return Panel("nightly/dashboard_panel.html", {"runs": latest}) if latest else None


@DEMO_STEPS.add
def _demonstrate(demo: Demo) -> None:
    session = demo.sessions[1]
    source, _ = session.network["sources"][0]
    note = "An example edit, which gives the nightly run something to do."
    record(session, demo.author, {"kind": Kind.EXCLUDE_SOURCE, "source": source, "note": note})
    runs.start_run(demo.project, Trigger.REQUEST, user=demo.author)
