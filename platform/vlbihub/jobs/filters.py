import django_filters

from vlbihub.jobs.models import Status
from vlbihub.projects.filters import project_filter, search_filter


class JobFilter(django_filters.FilterSet):  # type: ignore[misc]
    search = search_filter("Title", field_name="title", lookup_expr="icontains")
    project = project_filter()
    status = django_filters.ChoiceFilter(label="Status", choices=Status.choices, empty_label="Any")
