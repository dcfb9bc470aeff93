from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.gravity.settings import GravitySettings
from vlbihub.core.rest import validated
from vlbihub.core.uploads import refusals_for_api
from vlbihub.jobs.models import Status
from vlbihub.loading.api import ByProject
from vlbihub.projects.choosing import project_for
from vlbihub.projects.viewsets import ProjectViewSet
from vlbihub.solutions.schema import settings_schema
from vlbihub.surveys.computing import delete_survey, request_profile, save_survey
from vlbihub.surveys.importing import delete_file, import_file
from vlbihub.surveys.models import FileKind, Survey, SurveyFile, SurveyOriginal
from vlbihub.surveys.views import file_response


@extend_schema_field(settings_schema(GravitySettings), component_name="GravitySettings")
class GravitySettingsField(serializers.DictField):
    pass


class SurveySerializer(serializers.ModelSerializer[Survey]):
    status = serializers.ChoiceField(
        Status.choices, source="job.status", allow_null=True, help_text="Of its last job."
    )
    error = serializers.CharField(source="job.error", allow_null=True)
    settings = GravitySettingsField()
    is_stale = serializers.BooleanField()

    class Meta:
        model = Survey
        fields = [
            *("id", "project", "name", "runs", "model", "keep_current", "settings"),
            *("job", "status", "error", "is_stale", "computed_at", "summary"),
        ]


class SurveyChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100, required=False)
    runs = serializers.ListField(child=serializers.IntegerField(), min_length=1, required=False)
    model = serializers.IntegerField(allow_null=True, required=False, help_text="A gravity model's file.")
    keep_current = serializers.BooleanField(required=False, allow_null=True, default=None)
    settings = GravitySettingsField(required=False, help_text="Only those to change.")


class NewSurveySerializer(SurveyChangeSerializer):
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")
    name = serializers.CharField(max_length=100)
    runs = serializers.ListField(child=serializers.IntegerField(), min_length=1, help_text="Of survey-files.")


class SurveyFileSerializer(serializers.ModelSerializer[SurveyFile]):
    kind = serializers.CharField(help_text="`run` or `model`.")

    class Meta:
        model = SurveyFile
        fields = ["id", "project", "kind", "name", "size", "checksum", "uploaded_at"]


class SurveyUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="A run's archive, or a gravity model.")
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")


class Surveys(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[Survey]
):
    """Gravity profiles from runs with an inertial unit in a car."""

    queryset = Survey.objects.select_related("job", "model").prefetch_related("runs")
    serializer_class = SurveySerializer
    filterset_class = ByProject

    @extend_schema(request=NewSurveySerializer, responses={201: SurveySerializer})
    def create(self, request: Request) -> Response:
        """Queue a survey of runs that were uploaded before."""
        given = validated(NewSurveySerializer, request)
        survey = Survey(project=project_for(self.user, given.get("project")), created_by=self.user)
        return Response(self._saved(survey, given), 201)

    @extend_schema(request=SurveyChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a survey. It is solved again if that makes it stale."""
        return Response(self._saved(self.get_object(), validated(SurveyChangeSerializer, request)))

    def perform_destroy(self, instance: Survey) -> None:
        delete_survey(instance, self.user)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def rerun(self, request: Request, pk: str) -> Response:
        """Solve it again."""
        survey = self.get_object()
        request_profile(survey, self.user)
        return Response(SurveySerializer(survey).data)

    @extend_schema(
        operation_id="surveys_file",
        responses={(200, "text/csv"): OpenApiTypes.STR, 409: OpenApiResponse(description="No result yet.")},
    )
    def file(self, request: Request, pk: int, name: str) -> HttpResponse:
        """An output file as `vlbihub gravity solve` writes it, such as `profile.csv` or `profile.geojson`."""
        survey = self.get_object()
        return (
            file_response(survey, name)
            if survey.version
            else Response({"detail": "It has no result yet."}, 409)
        )

    @transaction.atomic
    def _saved(self, survey: Survey, given: dict[str, Any]) -> Any:
        files = survey.project.survey_files
        runs = files.filter(kind=FileKind.RUN, pk__in=given.get("runs", []))
        if len(runs) < len(set(given.get("runs", []))):
            raise InputError("Not all of `runs` are runs of this project.")
        if "model" in given:
            survey.model = files.filter(kind=FileKind.MODEL, pk=given["model"]).first()
            if given["model"] is not None and survey.model is None:
                raise InputError("`model` must be the id of a gravity model of this project.")
        settings = GravitySettings.build("default", survey.settings | given.get("settings", {}))
        survey.name, survey.settings = given.get("name", survey.name), settings.model_dump(mode="json")
        if given["keep_current"] is not None:
            survey.keep_current = given["keep_current"]
        save_survey(survey, list(runs) or survey.ordered_runs(), self.user)
        return SurveySerializer(survey).data


class SurveyFiles(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ProjectViewSet[SurveyFile]
):
    """Runs and gravity models, for surveys."""

    queryset = SurveyFile.objects.all()
    serializer_class = SurveyFileSerializer
    filterset_class = ByProject
    parser_classes = [MultiPartParser]

    @extend_schema(request=SurveyUploadSerializer, responses={201: SurveyFileSerializer})
    def create(self, request: Request) -> Response:
        """Store a file, and solve nothing yet. One that the project already has is answered with 200."""
        given = validated(SurveyUploadSerializer, request)
        project, sent = project_for(self.user, given.get("project")), given["file"]
        with refusals_for_api(sent.name):
            file, is_new = import_file(project, InputFile(sent.file, sent.name), self.user)
        return Response(SurveyFileSerializer(file).data, 201 if is_new else 200)

    def perform_destroy(self, instance: SurveyFile) -> None:
        delete_file(instance)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def original(self, request: Request, pk: str) -> HttpResponseBase:
        """The file as it was uploaded."""
        file = self.get_object()
        return SurveyOriginal.objects.filter(file=file).download(file.name)


router = SimpleRouter()
router.register("surveys", Surveys, "api-survey")
router.register("survey-files", SurveyFiles, "api-survey-file")
urlpatterns = [
    *router.urls,
    path("surveys/<int:pk>/<str:name>", Surveys.as_view({"get": "file"}), name="api-survey-output"),
]
