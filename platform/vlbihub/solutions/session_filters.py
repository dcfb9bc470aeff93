import django_filters
from django import forms
from django.db.models import Q

from vlbihub.jobs.models import ACTIVE, RETRYABLE, Status
from vlbihub.projects.filters import project_filter, search_filter
from vlbihub.sessions.models import FORMATS, SessionQuerySet

_IS_SOUND = Q(latest__poor_because=[])
_STATES = {
    "done": ("Solved", Q(latest__status=Status.DONE)),
    "poor": ("Marked poor", Q(latest__status=Status.DONE) & ~_IS_SOUND),
    "active": ("Under way", Q(latest__status__in=ACTIVE)),
    "failed": ("Failed", Q(latest__status__in=RETRYABLE)),
}
_ORDERS = {
    "start": ("Oldest first", "start"),
    "uploaded": ("Latest upload", "-pk"),
    "name": ("Name", "name"),
    "observations": ("Largest first", "-n_observations"),
}


def _day(label: str, lookup: str) -> django_filters.DateFilter:
    return django_filters.DateFilter("start", lookup, label=label, widget=forms.DateInput({"type": "date"}))


class SessionFilter(django_filters.FilterSet):  # type: ignore[misc]
    """For sessions that have passed through `with_latest_solution`."""

    search = search_filter("Session, file or station", method="_search")
    project = project_filter()
    format = django_filters.ChoiceFilter(label="Format", choices=FORMATS, empty_label="Any")
    state = django_filters.ChoiceFilter(
        label="Solution",
        choices=[(name, label) for name, (label, _) in _STATES.items()],
        empty_label="Any",
        method="_in_state",
    )
    since = _day("From", "date__gte")
    until = _day("To", "date__lte")
    order = django_filters.ChoiceFilter(
        label="Order",
        choices=[(name, label) for name, (label, _) in _ORDERS.items()],
        empty_label="Newest first",
        method="_ordered",
    )

    def _search(self, sessions: SessionQuerySet, _: str, text: str) -> SessionQuerySet:
        for word in text.split():
            sessions = sessions.filter(
                Q(name__icontains=word) | Q(file_name__icontains=word) | Q(stations__icontains=word)
            )
        return sessions

    def _in_state(self, sessions: SessionQuerySet, _: str, state: str) -> SessionQuerySet:
        return sessions.filter(_STATES[state][1])

    def _ordered(self, sessions: SessionQuerySet, _: str, order: str) -> SessionQuerySet:
        return sessions.order_by(_ORDERS[order][1], "-pk")
