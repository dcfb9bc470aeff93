from vlbihub.core.extensions import SESSION_PANELS, SOLVE_INPUTS, Panel, SolveInput
from vlbihub.core.pages import Request
from vlbihub.editing.net_effect import as_edits, current_effect
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session

SOLVE_INPUTS.add(
    SolveInput(
        "edits",
        select=lambda session, _: current_effect(session),
        load=lambda _, effect: as_edits(effect),
    )
)


@SESSION_PANELS.add
def _history(request: Request, session: Session) -> Panel | None:
    edits = list(session.edits.select_related("author", "undone_by"))
    if not edits:
        return None
    may_edit = session.project.allows(request.user, Role.ANALYST)
    return Panel("editing/history.html", {"edits": edits, "may_edit": may_edit})
