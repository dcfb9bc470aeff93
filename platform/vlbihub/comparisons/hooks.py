from vlbihub.comparisons.refresh import after_adoption, after_solution, refresh_between
from vlbihub.comparisons.views import with_badges
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.external.signals import series_changed
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session
from vlbihub.sessions.places import SESSION_PAGE
from vlbihub.solutions.models import Solution
from vlbihub.solutions.places import SOLUTION_PAGE
from vlbihub.solutions.signals import record_changed, solution_done

listen(solution_done, after_solution)
listen(record_changed, after_adoption)
listen(series_changed, refresh_between, essential=True)


@SESSION_PAGE.add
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


@SOLUTION_PAGE.add
def solution_panel(request: Request, solution: Solution) -> Panel | None:
    rows = with_badges(list(solution.comparisons.select_related("project")))
    return Panel("comparisons/session_panel.html", {"rows": rows}) if rows else None
