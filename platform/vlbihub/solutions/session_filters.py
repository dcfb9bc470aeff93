from collections.abc import Callable

import django_filters
from django import forms
from django.db.models import Q

from vlbihub.jobs.models import ACTIVE
from vlbihub.projects.filters import project_filter, search_filter
from vlbihub.sessions.models import FORMATS, SessionQuerySet
from vlbihub.solutions.models import Solution, SolutionQuerySet
from vlbihub.solutions.session_rows import last_failed

_STATES: dict[str, tuple[str, Callable[[SolutionQuerySet], SolutionQuerySet]]] = {
    "done": ("Solved", lambda solutions: solutions.done()),
    "stale": ("Out of date", lambda solutions: solutions.leading().due()),
    "poor": ("Marked poor", lambda solutions: solutions.leading().exclude(poor_because=[])),
    "unreliable": ("Partly unreliable", lambda solutions: solutions.leading().exclude(unreliable={})),
    "adopted": ("Of record", lambda solutions: solutions.of_record()),
    "unadopted": (
        "Not yet adopted",
        lambda solutions: solutions.leading().exclude(pk__in=solutions.of_record()),
    ),
    "active": ("Under way", lambda solutions: solutions.filter(job__status__in=ACTIVE)),
    "failed": ("Failed", last_failed),
}
_SEARCHED = ("name", "code", "type", "file_name", "stations")
_ORDERS = {
    "start": ("Oldest first", "start"),
    "uploaded": ("Latest upload", "-pk"),
    "name": ("Name", "name"),
    "observations": ("Largest first", "-n_observations"),
}


def _day(label: str, lookup: str) -> django_filters.DateFilter:
    return django_filters.DateFilter("start", lookup, label=label, widget=forms.DateInput({"type": "date"}))


class SessionFilter(django_filters.FilterSet):  # type: ignore[misc]
    search = search_filter("Name, code, type or station", method="_search")
    project = project_filter()
    format = django_filters.ChoiceFilter(label="Format", choices=FORMATS, empty_label="Any")
    state = django_filters.ChoiceFilter(
        label="Solution",
        choices=[(name, label) for name, (label, _) in _STATES.items()],
        empty_label="Any",
        method="_in_state",
    )
    code = django_filters.CharFilter(lookup_expr="iexact", widget=forms.HiddenInput)
    type = django_filters.CharFilter(lookup_expr="iexact", widget=forms.HiddenInput)
    current = django_filters.BooleanFilter(
        "later_version", "isnull", widget=forms.HiddenInput, help_text="No later version of it is stored."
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
                Q(*((f"{field}__icontains", word) for field in _SEARCHED), _connector=Q.OR)
            )
        return sessions

    def _in_state(self, sessions: SessionQuerySet, _: str, state: str) -> SessionQuerySet:
        return sessions.filter(pk__in=_STATES[state][1](Solution.objects.all()).values("session"))

    def _ordered(self, sessions: SessionQuerySet, _: str, order: str) -> SessionQuerySet:
        return sessions.order_by(_ORDERS[order][1], "-pk")
