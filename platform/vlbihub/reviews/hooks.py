from vlbihub.accounts.models import User
from vlbihub.accounts.places import DASHBOARD
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.places import COMPARISON_PAGE
from vlbihub.comparisons.signals import badges_wanted, comparison_changed
from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.jobs.signals import tick
from vlbihub.projects.models import Project, Role
from vlbihub.projects.places import PROJECT_PAGE
from vlbihub.reviews.forms import InvitationForm
from vlbihub.reviews.models import Review
from vlbihub.reviews.notifying import mail_notifications
from vlbihub.reviews.views import for_listing
from vlbihub.reviews.workflow import catch_up

listen(tick, mail_notifications)
listen(comparison_changed, catch_up)


@COMPARISON_PAGE.add
def _review(request: Request, comparison: Comparison) -> Panel:
    return Panel("reviews/panel.html", {"comparison": comparison})


def _states(comparisons: list[Comparison]) -> dict[int, tuple[str, str]]:
    reviews = Review.objects.filter(comparison__in=comparisons)
    return {review.pk: (review.get_state_display(), review.tone) for review in reviews}


@DASHBOARD.add
def _waiting(request: Request, user: User) -> Panel | None:
    waiting = for_listing(Review.objects.waiting_for(user))
    return Panel("reviews/waiting.html", {"waiting": waiting}) if waiting else None


@PROJECT_PAGE.add
def _invitations(request: Request, project: Project) -> Panel | None:
    if not project.allows(request.user, Role.OWNER):
        return None
    context = {
        "project": project,
        "form": InvitationForm(auto_id="invitation-%s"),
        "invitations": project.invitations.valid(),
    }
    return Panel("reviews/invitations.html", context)


listen(badges_wanted, _states, essential=True)
