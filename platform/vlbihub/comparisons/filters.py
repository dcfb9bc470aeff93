import django_filters
from django.db.models import Q, QuerySet

from vlbihub.comparisons.models import Comparison
from vlbihub.projects.filters import project_filter, search_filter


class ComparisonFilter(django_filters.FilterSet):  # type: ignore[misc]
    search = search_filter("Title, station or series", method="matching")
    project = project_filter()

    def matching(self, comparisons: QuerySet[Comparison], name: str, text: str) -> QuerySet[Comparison]:
        return comparisons.filter(
            Q(title__icontains=text) | Q(stations__icontains=text) | Q(labels__icontains=text)
        )
