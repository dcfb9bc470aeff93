from collections.abc import Mapping

from vlbihub.accounts.models import User
from vlbihub.accounts.places import EVERY_PAGE, FIRST_ACCOUNT_PAGE
from vlbihub.accounts.signals import first_account_created
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.fetching.forms import SubscriptionForm
from vlbihub.fetching.models import Subscription
from vlbihub.fetching.standard_set import FETCH_JOB, fetch_standard_set, lacking, request_standard_set
from vlbihub.fetching.views import offer
from vlbihub.jobs.runner import job_kind
from vlbihub.reference.models import StoredFile
from vlbihub.reference.places import REFERENCE_LIST

job_kind(FETCH_JOB)(fetch_standard_set)
EVERY_PAGE.add(lambda request, _: offer(request))


@FIRST_ACCOUNT_PAGE.add
def _second_button(request: Request, _: None) -> Panel | None:
    return Panel("fetching/first_account.html") if lacking(StoredFile.objects.filter(project=None)) else None


@REFERENCE_LIST.add
def _publishers(request: Request, _: None) -> Panel:
    return Panel("fetching/publishers.html", {"form": SubscriptionForm(instance=Subscription.of_site())})


def _fetch_if_asked(user: User, answers: Mapping[str, str]) -> None:
    if "fetch_catalogues" in answers:
        request_standard_set(user)


listen(first_account_created, _fetch_if_asked)
