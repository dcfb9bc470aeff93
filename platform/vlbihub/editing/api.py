import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from vlbihub.core.rest import validated
from vlbihub.editing import recording
from vlbihub.editing.models import Edit
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.models import Session


class EditSerializer(serializers.ModelSerializer[Edit]):
    session = serializers.IntegerField(source="session_id")
    author = serializers.CharField(source="author.username", read_only=True, allow_null=True)

    class Meta:
        model = Edit
        fields = [
            *("id", "session", "kind", "observations", "station", "other_station", "source", "epoch", "note"),
            *("author", "created_at", "undone_at"),
        ]
        read_only_fields = ["undone_at"]


class EditFilter(django_filters.FilterSet):  # type: ignore[misc]
    session = django_filters.NumberFilter()


class Edits(mixins.ListModelMixin, ProjectViewSet[Edit]):
    """Hand edits, newest first. They apply to every solution that is asked for afterwards."""

    queryset = Edit.objects.select_related("author")
    serializer_class = EditSerializer
    filterset_class = EditFilter

    def create(self, request: Request) -> Response:
        asked = validated(EditSerializer, request)
        session = Session.objects.get_for(self.user, asked["session_id"], Role.ANALYST)
        return Response(EditSerializer(recording.record(session, self.user, asked)).data, 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Take an edit back. It stays in the history."""
        edit = self.get_object()
        recording.undo(edit, self.user)
        return Response(EditSerializer(edit).data)


router = SimpleRouter()
router.register("edits", Edits, "api-edit")
urlpatterns = router.urls
