from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from estimation.filters.estimators import KALMAN, estimator_titles
from estimation.formats.table import station_name
from estimation.frames.settings import FrameSettings
from vlbihub.frames.forms import EPOCH_LIMITS
from vlbihub.frames.models import BreakKind, CoordinateFile, Frame, StationBreak
from vlbihub.jobs.models import Status
from vlbihub.solutions.schema import settings_schema


@extend_schema_field(settings_schema(FrameSettings), component_name="FrameSettings")
class FrameSettingsField(serializers.DictField):
    pass


class _InProjectSerializer(serializers.Serializer[Any]):
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")


class FrameSerializer(serializers.ModelSerializer[Frame]):
    status = serializers.ChoiceField(
        Status.choices, source="job.status", allow_null=True, help_text="Of its last job."
    )
    error = serializers.CharField(source="job.error", allow_null=True)
    settings = FrameSettingsField()
    is_apriori = serializers.BooleanField()

    class Meta:
        model = Frame
        fields = [
            *("id", "project", "name", "estimator", "solution_label", "files", "datum", "keep_current"),
            *("settings", "job", "status", "error", "computed_at", "summary", "is_apriori"),
        ]


class NewFrameSerializer(_InProjectSerializer):
    name = serializers.CharField(max_length=100)
    estimator = serializers.ChoiceField(
        list(estimator_titles().items()),
        default=KALMAN.name,
        allow_blank=True,
        help_text="Whose solutions it takes; empty for none.",
    )
    solution_label = serializers.CharField(max_length=200, default="", allow_blank=True)
    files = serializers.ListField(
        child=serializers.IntegerField(), default=list, help_text="Coordinate files."
    )
    datum = serializers.IntegerField(
        required=False,
        allow_null=True,
        help_text="A reference file. By default the newest frame; null for none.",
    )
    keep_current = serializers.BooleanField(default=True)
    preset = serializers.ChoiceField(list(FrameSettings.presets()), default="default")
    settings = FrameSettingsField(default=dict, help_text="What differs from the preset.")


class EpochSerializer(serializers.Serializer[Any]):
    epoch = serializers.DateTimeField(validators=EPOCH_LIMITS)


class CoordinateFileSerializer(serializers.ModelSerializer[CoordinateFile]):
    class Meta:
        model = CoordinateFile
        fields = ["id", "project", "name", "n_sessions", "start", "end", "notices", "uploaded_at"]


class StationBreakSerializer(serializers.ModelSerializer[StationBreak]):
    class Meta:
        model = StationBreak
        fields = ["id", "project", "station", "epoch", "kind", "comment", "list_name", "dismissed"]


class NewStationBreakSerializer(_InProjectSerializer, EpochSerializer):
    station = serializers.CharField(max_length=100)
    kind = serializers.ChoiceField(BreakKind.choices, default=BreakKind.POSITION)
    comment = serializers.CharField(max_length=200, default="", allow_blank=True)
    dismissed = serializers.BooleanField(default=False)

    def validate_station(self, text: str) -> str:
        if not (name := station_name(text)):
            raise serializers.ValidationError("Name a station.")
        return name


class BreakListSerializer(_InProjectSerializer):
    file = serializers.FileField()
