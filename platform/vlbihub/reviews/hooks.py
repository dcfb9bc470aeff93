from vlbihub.accounts.models import User
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.refresh import COMPARISON_CHANGED
from vlbihub.comparisons.views import COMPARISON_BADGES, COMPARISON_PANELS
from vlbihub.core.extensions import (
    DASHBOARD_PANELS,
    DEMO_JOINED,
    DEMO_STEPS,
    NAVIGATION,
    PROJECT_PANELS,
    TICK,
    NavigationEntry,
    Panel,
)
from vlbihub.core.pages import Request
from vlbihub.projects.models import Project, Role
from vlbihub.reviews.demonstration import ask_newcomer, demonstrate
from vlbihub.reviews.forms import InvitationForm
from vlbihub.reviews.models import Notification, Review
from vlbihub.reviews.notifying import mail_notifications
from vlbihub.reviews.views import for_listing
from vlbihub.reviews.workflow import catch_up


def _n_waiting(user: User) -> int:
    return Review.objects.waiting_for(user).count()


def _n_unread(user: User) -> int:
    return Notification.objects.of(user).filter(is_read=False).count()


NAVIGATION.add(NavigationEntry("Team", "Reviews", "reviews:list", _n_waiting))
NAVIGATION.add(NavigationEntry("Team", "Notifications", "reviews:notifications", _n_unread))
TICK.add(mail_notifications)
DEMO_STEPS.add(demonstrate)
DEMO_JOINED.add(ask_newcomer)


@COMPARISON_CHANGED.add
def _outdate(comparison: Comparison) -> None:
    catch_up(comparison)


@COMPARISON_PANELS.add
def _review(request: Request, comparison: Comparison) -> Panel:
    return Panel("reviews/panel.html", {"comparison": comparison})


@COMPARISON_BADGES.add
def _states(comparisons: list[Comparison]) -> dict[int, tuple[str, str]]:
    reviews = Review.objects.filter(comparison__in=comparisons)
    return {review.pk: (review.get_state_display(), review.tone) for review in reviews}


@DASHBOARD_PANELS.add
def _waiting(request: Request, user: User) -> Panel | None:
    waiting = for_listing(Review.objects.waiting_for(user))
    return Panel("reviews/waiting.html", {"waiting": waiting}) if waiting else None


@PROJECT_PANELS.add
def _invitations(request: Request, project: Project) -> Panel | None:
    if not project.allows(request.user, Role.OWNER):
        return None
    context = {
        "project": project,
        "form": InvitationForm(auto_id="invitation-%s"),
        "invitations": project.invitations.valid(),
    }
    return Panel("reviews/invitations.html", context)
