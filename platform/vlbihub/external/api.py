from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from estimation.errors import InputError
from vlbihub.external import importing
from vlbihub.external.forms import FileFilter
from vlbihub.external.models import ExternalFile, ExternalSeries, Technique
from vlbihub.projects.choosing import project_for
from vlbihub.projects.viewsets import ProjectViewSet

_SETTABLE = ("label", "technique", "for_filter")


class ExternalSeriesSerializer(serializers.ModelSerializer[ExternalSeries]):
    stations = serializers.ListField(
        child=serializers.CharField(max_length=100),
        allow_null=True,
        max_length=20,
        help_text="Where the site is compared. Send null to go back to the automatic match.",
    )

    class Meta:
        model = ExternalSeries
        read_only_fields = [
            "id",
            "file",
            "site",
            "position_m",
            "quantities",
            "start",
            "end",
            "n_epochs",
            "match",
            "distance_m",
        ]
        fields = [*read_only_fields, "stations"]

    def update(self, instance: ExternalSeries, validated_data: dict[str, Any]) -> ExternalSeries:
        if "stations" in validated_data:
            importing.correct_match(instance, validated_data["stations"])
            instance.refresh_from_db()
        return instance


class ExternalFileSerializer(serializers.ModelSerializer[ExternalFile]):
    series = ExternalSeriesSerializer(many=True, read_only=True)

    class Meta:
        model = ExternalFile
        read_only_fields = [
            "id",
            "project",
            "name",
            "format",
            "start",
            "end",
            "saved",
            "question",
            "answers",
            "notices",
        ]
        fields = [*read_only_fields, *_SETTABLE, "series"]

    def update(self, instance: ExternalFile, validated_data: dict[str, Any]) -> ExternalFile:
        importing.update(super().update(instance, validated_data))
        return instance


class AnswersSerializer(serializers.Serializer[None]):
    answers = serializers.JSONField(required=False, help_text='By the key of the question: {"unit": "cm"}.')

    def validate_answers(self, answers: object) -> dict[str, str]:
        return dict(
            serializers.DictField(child=serializers.CharField(max_length=200)).run_validation(answers)
        )


class ExternalUploadSerializer(AnswersSerializer):
    file = serializers.FileField()
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one.")
    preview = serializers.BooleanField(default=False, help_text="Read the file, but do not save it yet.")
    label = serializers.CharField(required=False, max_length=60)  # type: ignore[assignment]
    technique = serializers.ChoiceField(Technique.choices, required=False)
    station = serializers.CharField(required=False, max_length=100, help_text="For a file with one site.")


class ExternalFiles(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    ProjectViewSet[ExternalFile],
):
    """Series from GNSS, radiometers and weather models, and tables."""

    queryset = ExternalFile.objects.prefetch_related("series")
    serializer_class = ExternalFileSerializer
    filterset_class = FileFilter

    @extend_schema(
        request=ExternalUploadSerializer, responses={201: ExternalFileSerializer, 200: ExternalFileSerializer}
    )
    @transaction.atomic
    def create(self, request: Request) -> Response:
        """Except in a preview, an ambiguous file is refused with its `question`. A known file gives 200."""
        (sent := ExternalUploadSerializer(data=request.data)).is_valid(raise_exception=True)
        given = sent.validated_data
        project = project_for(self.user, given.get("project"))
        file, is_new = importing.preview(
            project, given["file"].file, given["file"].name, self.user, given.get("answers")
        )
        if file.question and not given["preview"]:
            transaction.set_rollback(True)
            refusal = {"detail": f"{file.name}: {file.question['text']}", "question": file.question}
            return Response(refusal, status.HTTP_400_BAD_REQUEST)
        ExternalFileSerializer().update(file, {name: given[name] for name in _SETTABLE if name in given})
        if "station" in given and not file.question:
            if len(rows := file.series.all()) != 1:
                raise InputError(
                    f"{file.name}: `station` is for a file with one site, and this has {len(rows)}."
                )
            importing.correct_match(rows[0], [given["station"]])
        if not given["preview"]:
            importing.save(file)
        return Response(
            ExternalFileSerializer(file).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        )

    def perform_destroy(self, instance: ExternalFile) -> None:
        importing.delete(instance)

    @extend_schema(request=AnswersSerializer)
    @action(["post"], detail=True)
    def answer(self, request: Request, pk: str) -> Response:
        """Read a preview again with further answers. It may then hold another question."""
        file = self.get_object()
        (sent := AnswersSerializer(data=request.data)).is_valid(raise_exception=True)
        importing.answer(file, file.answers | sent.validated_data.get("answers", {}))
        return Response(ExternalFileSerializer(self.get_object()).data)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def save(self, request: Request, pk: str) -> Response:
        """Accept a preview."""
        importing.save(self.get_object())
        return Response(ExternalFileSerializer(self.get_object()).data)


class ExternalSites(mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ProjectViewSet[ExternalSeries]):
    """One site of an external file, and the stations that it is matched to."""

    queryset = ExternalSeries.objects.all()
    serializer_class = ExternalSeriesSerializer


router = SimpleRouter()
router.register("external", ExternalFiles, "api-external")
router.register("external-series", ExternalSites, "api-external-series")
urlpatterns = router.urls
