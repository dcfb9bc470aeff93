from vlbihub.accounts.models import User
from vlbihub.core.extensions import DASHBOARD_PANELS, Panel
from vlbihub.core.pages import Request
from vlbihub.demo.building import DEMO_JOB, build
from vlbihub.jobs.runner import job_kind
from vlbihub.sessions.models import Session

job_kind(DEMO_JOB)(build)


@DASHBOARD_PANELS.add
def _offer(request: Request, user: User) -> Panel | None:
    return None if Session.objects.visible_to(user).exists() else Panel("demo/offer.html")
