from vlbihub.accounts.models import User
from vlbihub.accounts.places import DASHBOARD
from vlbihub.accounts.signals import first_account_created
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.demo.building import DEMO_JOB, build
from vlbihub.demo.joining import join_demonstration
from vlbihub.jobs.runner import job_kind
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session

job_kind(DEMO_JOB)(build)


@DASHBOARD.add
def _offer(request: Request, user: User) -> Panel | None:
    return None if Session.objects.visible_to(user).exists() else Panel("demo/offer.html")


def _join(user: User, **_: object) -> None:
    for demonstration in Project.objects.filter(is_demo=True):
        join_demonstration(demonstration, user)


listen(first_account_created, _join)
