"""What frames every page: the menu and the banners."""

from collections.abc import Callable
from typing import NamedTuple

from django import template
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from vlbihub.accounts.models import User
from vlbihub.accounts.places import EVERY_PAGE
from vlbihub.jobs.models import Job
from vlbihub.manual.topics import topic_of
from vlbihub.reviews.models import Notification, Review

register = template.Library()


class Entry(NamedTuple):
    section: str
    label: str
    url_name: str
    number: Callable[[User], int] | None = None
    """To show beside the label; one query at most."""


MENU = (
    Entry("Analysis", "Sessions", "sessions:list"),
    Entry("Analysis", "Calendar", "calendar:year"),
    Entry("Analysis", "Real time", "realtime:list"),
    Entry("Analysis", "Jobs", "jobs:list", lambda user: Job.objects.visible_to(user).active().count()),
    Entry("Troposphere", "External data", "external:list"),
    Entry("Troposphere", "Comparisons", "comparisons:list"),
    Entry("Troposphere", "Noise models", "noise:list"),
    Entry("Long term", "Stations", "diagnostics:stations"),
    Entry("Long term", "Earth orientation", "diagnostics:earth-orientation"),
    Entry("Long term", "Campaigns", "campaigns:list"),
    Entry("Long term", "Loading", "loading:list"),
    Entry("Long term", "Reference frames", "frames:list"),
    Entry("Gravity", "Surveys", "surveys:list"),
    Entry("Team", "Projects", "projects:list"),
    Entry("Team", "Reviews", "reviews:list", lambda user: Review.objects.waiting_for(user).count()),
    Entry(
        "Team",
        "Notifications",
        "reviews:notifications",
        lambda user: Notification.objects.of(user).filter(is_read=False).count(),
    ),
    Entry("Team", "Nightly runs", "nightly:list"),
    Entry("Data", "Reference data", "reference:list"),
)


@register.inclusion_tag("ui/navigation.html", takes_context=True)
def navigation(context: template.Context) -> dict[str, object]:
    request, urls = context["request"], [reverse(entry.url_name) for entry in MENU]
    links = [
        {"entry": entry, "url": url, "count": entry.number and entry.number(request.user)}
        for entry, url in zip(MENU, urls, strict=True)
    ]
    place = context.get("navigation_path") or request.path
    current = max(filter(place.startswith, urls), key=len, default="")
    return {"links": links, "current": current, "at_home": place == "/", "user": request.user}


@register.simple_tag(takes_context=True)
def manual_url(context: template.Context) -> str:
    match = context["request"].resolver_match
    return reverse("manual:page", args=[topic_of(match.view_name if match else "")])


@register.simple_tag(takes_context=True)
def banners(context: template.Context) -> SafeString:
    request = context["request"]
    return mark_safe("".join(EVERY_PAGE.render(request, request.user)))
