from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session
from vlbihub.sessions.places import SESSION_PAGE


@SESSION_PAGE.add
def _history(request: Request, session: Session) -> Panel | None:
    edits = list(session.edits.select_related("author", "undone_by"))
    if not edits:
        return None
    may_edit = session.project.allows(request.user, Role.ANALYST)
    return Panel("editing/history.html", {"edits": edits, "may_edit": may_edit})
