import django_filters
from django.db.models import Q, QuerySet

from vlbihub.comparisons.models import Comparison, ComparisonQuerySet
from vlbihub.projects.filters import project_filter, search_filter


class ComparisonFilter(django_filters.FilterSet):  # type: ignore[misc]
    search = search_filter("Title, station or series", method="matching")
    project = project_filter()
    state = django_filters.ChoiceFilter(
        label="Solutions",
        choices=[("stale", "Out of date"), ("current", "Up to date"), ("adopted", "Of record")],
        empty_label="Any",
        method="in_state",
    )

    def in_state(self, comparisons: ComparisonQuerySet, name: str, state: str) -> ComparisonQuerySet:
        if state == "adopted":
            return comparisons.filter(is_of_record=True)
        stale = comparisons.stale()
        return stale if state == "stale" else comparisons.exclude(pk__in=stale.values("pk"))

    def matching(self, comparisons: QuerySet[Comparison], name: str, text: str) -> QuerySet[Comparison]:
        return comparisons.filter(
            Q(title__icontains=text) | Q(stations__icontains=text) | Q(labels__icontains=text)
        )
