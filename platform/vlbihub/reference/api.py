from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from vlbihub.projects.choosing import project_for
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.reference.filters import FileFilter
from vlbihub.reference.models import StoredFile
from vlbihub.reference.store import add_file, set_active
from vlbihub.reference.views import require_administrator


class ReferenceFileSerializer(serializers.ModelSerializer[StoredFile]):
    class Meta:
        model = StoredFile
        fields = [
            *("id", "project", "name", "kind", "version", "checksum", "size_bytes"),
            *("summary", "stations", "start", "end", "in_use_since", "uploaded_at"),
        ]


class ReferenceUploadSerializer(serializers.Serializer[StoredFile]):
    file = serializers.FileField()
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")
    site_wide = serializers.BooleanField(default=False, help_text="For every project; administrators only.")


class ReferenceFiles(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet[StoredFile]):
    """Catalogues and model files, in all their versions: the site's, and those of your projects."""

    queryset = StoredFile.objects.all()
    serializer_class = ReferenceFileSerializer
    filterset_class = FileFilter
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=ReferenceUploadSerializer,
        responses={200: ReferenceFileSerializer, 201: ReferenceFileSerializer},
    )
    def create(self, request: Request) -> Response:
        """Store a file, whose kind is told by its content. One that is already there gives 200."""
        upload = ReferenceUploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        given, project = upload.validated_data, None
        if given["site_wide"]:
            require_administrator(self.user)
        else:
            project = project_for(self.user, given.get("project"))
        file, is_new = add_file(project, given["file"].name, given["file"].read(), self.user)
        return Response(ReferenceFileSerializer(file).data, status=201 if is_new else 200)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def original(self, request: Request, pk: str) -> HttpResponseBase:
        """The file as it was uploaded."""
        file = self.get_object()
        return file.pieces().download(file.name)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Keep the file, but use it for no new solution."""
        return self._changed(active=False)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def use(self, request: Request, pk: str) -> Response:
        """Use this version, in preference to every other file of its kind."""
        return self._changed(active=True)

    def _changed(self, active: bool) -> Response:
        file = self.get_object()
        set_active(file, active)
        return Response(ReferenceFileSerializer(file).data)


router = SimpleRouter()
router.register("reference-files", ReferenceFiles, "api-reference-file")
urlpatterns = router.urls
