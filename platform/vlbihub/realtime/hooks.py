from estimation.session.settings import Settings
from vlbihub.core.extensions import DEMO_STEPS, NAVIGATION, SESSION_PANELS, NavigationEntry, Panel
from vlbihub.core.pages import Request
from vlbihub.demo.building import Demo
from vlbihub.jobs.runner import job_kind
from vlbihub.projects.models import Role
from vlbihub.realtime.forms import ReplayForm
from vlbihub.realtime.replaying import REPLAY_JOB, replay, start_replay
from vlbihub.sessions.models import Session

NAVIGATION.add(NavigationEntry("Analysis", "Real time", "realtime:list"))
job_kind(REPLAY_JOB)(replay)


@SESSION_PANELS.add
def _offer_replay(request: Request, session: Session) -> Panel | None:
    may_edit = session.project.allows(request.user, Role.ANALYST)
    return Panel("realtime/replay.html", {"session": session, "form": ReplayForm()}) if may_edit else None


@DEMO_STEPS.add
def _demonstrate(demo: Demo) -> None:
    if not demo.project.streams.exists():
        start_replay(demo.sessions[-1], Settings(), demo.author, duration_s=0, batch=True)
