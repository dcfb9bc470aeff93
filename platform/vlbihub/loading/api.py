from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from vlbihub.core.rest import validated
from vlbihub.core.uploads import parsed_answers, refusals_for_api
from vlbihub.loading import store
from vlbihub.loading.models import Kind, LoadingFile
from vlbihub.projects.choosing import project_for
from vlbihub.projects.filters import project_filter
from vlbihub.projects.viewsets import ProjectViewSet


class ByProject(django_filters.FilterSet):  # type: ignore[misc]
    project = project_filter()


class LoadingFileSerializer(serializers.ModelSerializer[LoadingFile]):
    stations = serializers.SerializerMethodField()
    in_delay_model = serializers.BooleanField()

    class Meta:
        model = LoadingFile
        fields = [
            "id",
            "project",
            "name",
            "kind",
            "start",
            "end",
            "stations",
            "in_delay_model",
            "uploaded_at",
        ]

    def get_stations(self, file: LoadingFile) -> list[str]:
        return list(file.series.order_by("station").values_list("station", flat=True))


class TableUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")
    assume = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="What the file leaves open, such as `unit=mm`."
    )


class LoadingUploadSerializer(TableUploadSerializer):
    kind = serializers.ChoiceField(Kind.choices, default="", help_text="By default, as the file says.")
    in_delay_model = serializers.BooleanField(default=True, help_text="Subtract it in session solutions.")


class LoadingFiles(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[LoadingFile]
):
    """Non-tidal loading: the series of the IMLS, TU Wien, EOST and GFZ, and tables of up, east and north."""

    queryset = LoadingFile.objects.select_related("reference_file")
    serializer_class = LoadingFileSerializer
    parser_classes = [MultiPartParser]
    filterset_class = ByProject

    @extend_schema(request=LoadingUploadSerializer, responses={201: LoadingFileSerializer})
    def create(self, request: Request) -> Response:
        """A file that the project already has is answered with 200."""
        given = validated(LoadingUploadSerializer, request)
        project = project_for(self.user, given.get("project"))
        options = {key: given[key] for key in ("kind", "in_delay_model")}
        sent, answers = given["file"], parsed_answers(given["assume"])
        with refusals_for_api(sent.name):
            file, is_new = store.import_loading(
                project, sent.read(), sent.name, self.user, answers=answers, **options
            )
        return Response(LoadingFileSerializer(file).data, 201 if is_new else 200)

    def perform_destroy(self, instance: LoadingFile) -> None:
        store.delete_loading(instance)


router = SimpleRouter()
router.register("loading-files", LoadingFiles, "api-loading-file")
urlpatterns = router.urls
