from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.jobs.runner import job_kind
from vlbihub.projects.models import Role
from vlbihub.realtime.forms import ReplayForm
from vlbihub.realtime.replaying import REPLAY_JOB, replay
from vlbihub.sessions.models import Session
from vlbihub.sessions.places import SESSION_PAGE

job_kind(REPLAY_JOB)(replay)


@SESSION_PAGE.add
def _offer_replay(request: Request, session: Session) -> Panel | None:
    may_edit = session.project.allows(request.user, Role.ANALYST)
    return Panel("realtime/replay.html", {"session": session, "form": ReplayForm()}) if may_edit else None
