from vlbihub.comparisons.refresh import after_solution, compare_span, refresh_between
from vlbihub.comparisons.views import with_badges
from vlbihub.core.extensions import (
    DEMO_STEPS,
    NAVIGATION,
    SESSION_PANELS,
    SOLUTION_DONE,
    SOLUTION_PANELS,
    NavigationEntry,
    Panel,
)
from vlbihub.core.pages import Request
from vlbihub.demo.building import Demo
from vlbihub.external.importing import EXTERNAL_CHANGED
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

NAVIGATION.add(NavigationEntry("Troposphere", "Comparisons", "comparisons:list"))
SOLUTION_DONE.add(after_solution)
EXTERNAL_CHANGED.add(refresh_between)


@SESSION_PANELS.add
def session_panel(request: Request, session: Session) -> Panel:
    showing = session.project.comparisons.filter(solutions__session=session).select_related("project")
    comparisons = list(showing.distinct())
    has_own = any(comparison.session_id for comparison in comparisons)
    context = {
        "session": session,
        "rows": with_badges(comparisons),
        "may_create": not has_own and session.project.allows(request.user, Role.ANALYST),
    }
    return Panel("comparisons/session_panel.html", context)


@SOLUTION_PANELS.add
def solution_panel(request: Request, solution: Solution) -> Panel | None:
    rows = with_badges(list(solution.comparisons.select_related("project")))
    return Panel("comparisons/session_panel.html", {"rows": rows}) if rows else None


@DEMO_STEPS.add
def compare_first_days(demo: Demo) -> None:
    sessions = demo.sessions[:3]
    compare_span(demo.project, sessions[0].start, sessions[-1].end, "The first three sessions", demo.author)
