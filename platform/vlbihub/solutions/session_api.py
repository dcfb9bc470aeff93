from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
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
from vlbihub.solutions.downloads import file_response
from vlbihub.solutions.session_filters import SessionFilter
from vlbihub.solutions.session_rows import SessionRow, session_rows


class StandingSerializer(serializers.Serializer[SessionRow]):
    """The solution that speaks for a session: that of record, or else the newest Kalman filter's."""

    id = serializers.IntegerField(source="solution.pk")
    status = serializers.CharField(source="solution.status")
    of_record = serializers.BooleanField(source="is_of_record")
    stale_because = serializers.ListField(source="solution.stale_because", child=serializers.CharField())
    is_checked = serializers.BooleanField(help_text="False while `stale_because` may be behind.")
    wrms_ps = serializers.FloatField(source="solution.wrms_ps", allow_null=True)
    poor_because = serializers.ListField(source="solution.poor_because", child=serializers.CharField())
    unreliable = serializers.DictField(source="solution.unreliable", child=serializers.CharField())
    worst_finding = serializers.CharField(source="worst_finding.text", allow_null=True)
    next = serializers.IntegerField(
        source="next.pk", allow_null=True, help_text="One that is under way, or has failed since."
    )


class SessionSerializer(serializers.ModelSerializer[Session]):
    solution = serializers.SerializerMethodField()
    notices = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Session
        fields = [
            *("id", "project", "name", "format", "start", "end", "stations", "n_sources", "n_scans"),
            *("n_observations", "notices", "file_name", "size_bytes", "checksum", "uploaded_at", "solution"),
            *("code", "type", "version", "resolved", "later_version"),
        ]

    @extend_schema_field(StandingSerializer(allow_null=True))
    def get_solution(self, session: Session) -> dict[str, object] | None:
        if "rows" not in self.context:
            shown = self.parent.instance if self.parent else [session]
            self.context["rows"] = {row.session.pk: row for row in session_rows(shown)}  # type: ignore[index, arg-type]
        row = self.context["rows"][session.pk]
        return StandingSerializer(row).data if row.solution else None


class SessionUploadSerializer(serializers.Serializer[None]):
    file = serializers.FileField(allow_empty_file=True, help_text="A vgosDB archive or an NGS file.")
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")


class Sessions(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Session]
):
    """Uploaded sessions. Deleting one needs the owner role, and deletes its solutions too."""

    queryset = Session.objects.select_related("project").defer("network")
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

    @extend_schema(operation_id="sessions_file", responses={(200, "text/csv"): OpenApiTypes.STR})
    def file(self, request: Request, pk: int, name: str) -> HttpResponseBase:
        """An output file of the solution of record, or without one of the newest Kalman filter solution."""
        if solution := self.get_object().solutions.leading().first():
            return file_response(solution, name)
        return Response({"detail": "The session has no solution that is done."}, 409)
