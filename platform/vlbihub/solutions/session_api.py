from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from vlbihub.core.rest import validated
from vlbihub.projects.choosing import project_for
from vlbihub.projects.models import Role
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.sessions.importing import import_session
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import with_latest_solution
from vlbihub.solutions.session_filters import SessionFilter


class SessionSerializer(serializers.ModelSerializer[Session]):
    notices = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Session
        fields = [
            *("id", "project", "name", "format", "start", "end", "stations", "n_sources", "n_scans"),
            *("n_observations", "notices", "file_name", "size_bytes", "checksum", "uploaded_at"),
        ]


class SessionUploadSerializer(serializers.Serializer[None]):
    file = serializers.FileField(allow_empty_file=True, help_text="A vgosDB archive or an NGS file.")
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")


class Sessions(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Session]
):
    """Uploaded sessions. Deleting one needs the owner role, and deletes its solutions too."""

    queryset = with_latest_solution(Session.objects.all()).defer(None).defer("network")
    serializer_class = SessionSerializer
    filterset_class = SessionFilter
    parser_classes = [MultiPartParser]
    writing_role = Role.OWNER

    @extend_schema(
        request=SessionUploadSerializer, responses={201: SessionSerializer, 200: SessionSerializer}
    )
    def create(self, request: Request) -> Response:
        """Upload a session and queue its default KF and LSM solutions. A duplicate comes with status 200."""
        upload = validated(SessionUploadSerializer, request)
        project = project_for(self.user, upload.get("project"))
        file = upload["file"]
        session, is_new = import_session(project, file.file, file.name, user=self.user)
        return Response(SessionSerializer(session).data, 201 if is_new else 200)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def original(self, request: Request, pk: str) -> HttpResponseBase:
        """The file as it was uploaded."""
        session = self.get_object()
        return session.pieces().download(session.file_name)
