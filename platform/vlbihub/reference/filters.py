import django_filters
from django.db.models import Q, QuerySet

from vlbihub.projects.filters import project_filter, search_filter
from vlbihub.projects.models import Project
from vlbihub.reference.models import StoredFile, StoredFileQuerySet


def _kinds() -> list[tuple[str, str]]:
    from estimation.reference.kinds import KINDS

    return [(kind.name, kind.title) for kind in KINDS.values()]


class FileFilter(django_filters.FilterSet):  # type: ignore[misc]
    search = search_filter("File or station", method="matching")
    project = project_filter(method="serving")
    kind = django_filters.ChoiceFilter(choices=_kinds, empty_label="All kinds")
    state = django_filters.ChoiceFilter(
        label="State",
        choices=[("in_use", "In use"), ("retired", "Replaced or withdrawn")],
        empty_label="Any state",
        method="in_state",
    )

    def matching(self, rows: QuerySet[StoredFile], _name: str, text: str) -> QuerySet[StoredFile]:
        return rows.filter(Q(name__icontains=text) | Q(stations__icontains=text))

    def serving(self, rows: StoredFileQuerySet, _name: str, project: Project) -> QuerySet[StoredFile]:
        return rows.serving(project)

    def in_state(self, rows: QuerySet[StoredFile], _name: str, state: str) -> QuerySet[StoredFile]:
        return rows.filter(in_use_since__isnull=state == "retired")
