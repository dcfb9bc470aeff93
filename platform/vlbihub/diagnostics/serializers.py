import math
from typing import Any

from rest_framework import serializers

from estimation.epochs import iso_text
from vlbihub.diagnostics.models import Participation
from vlbihub.diagnostics.overviews import eop_is_reliable
from vlbihub.solutions.api import FindingSerializer


class Number(serializers.FloatField):
    """Null in place of NaN, which JSON lacks."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_null=True, **options)

    def to_representation(self, value: float) -> Any:
        return float(value) if math.isfinite(value) else None


class Epoch(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return iso_text(value)


class ReadingsSerializer(serializers.Serializer[Any]):
    recorded = serializers.ListField(child=Number(), help_text="As the file has it.")
    used = serializers.ListField(child=Number(), help_text="As the solution took it.")


class StationDataSerializer(serializers.Serializer[Any]):
    """Each list has an entry for each of the station's scans."""

    name = serializers.CharField()
    cable_factor = serializers.FloatField(help_text="1 applied, 0 not applied, −1 with the opposite sign.")
    epoch = serializers.ListField(child=Epoch())
    sources = serializers.ListField(child=serializers.CharField(), source="source")
    azimuth_deg = serializers.ListField(child=Number())
    elevation_deg = serializers.ListField(child=Number())
    n_observations = serializers.ListField(child=serializers.IntegerField())
    n_used = serializers.ListField(child=serializers.IntegerField())
    cable_ps = ReadingsSerializer(help_text="About its median.")
    pressure_hpa = ReadingsSerializer()
    temperature_c = ReadingsSerializer()
    humidity_percent = ReadingsSerializer()


class ObservationsSerializer(serializers.Serializer[Any]):
    """Each list has an entry for each row of residuals.csv. Pairs are at station 1 and at station 2."""

    normalised_residual = serializers.ListField(child=Number())
    elevation_deg = serializers.ListField(child=serializers.ListField(child=Number()))
    azimuth_deg = serializers.ListField(child=serializers.ListField(child=Number()))
    ionosphere_ps = serializers.ListField(child=Number())
    snr = serializers.ListField(child=Number(), allow_null=True)
    quality_code = serializers.ListField(child=serializers.CharField(), allow_null=True)


class DifferenceSerializer(serializers.Serializer[Any]):
    """In µas, or for UT1 in µs."""

    parameter = serializers.CharField(help_text="`xp`, `yp`, `ut1`, `dx` or `dy`.")
    less_apriori = Number()
    less_iers = Number()
    sigma = Number()


class DifferencesSerializer(serializers.Serializer[Any]):
    iers_series = serializers.CharField(source="origin", help_text="Empty while it has only predictions.")
    eop = DifferenceSerializer(many=True, source="rows")


class EopHistorySerializer(serializers.Serializer[Any]):
    solution = serializers.IntegerField(source="solution_id")
    session_name = serializers.CharField()
    epoch = serializers.DateTimeField()
    is_reliable = serializers.SerializerMethodField()
    iers_series = serializers.CharField()
    eop = DifferenceSerializer(many=True)

    def get_is_reliable(self, row: Any) -> bool:
        return eop_is_reliable(row)


class StationSummarySerializer(serializers.Serializer[Any]):
    station = serializers.CharField()
    n_sessions = serializers.IntegerField()
    percent_used = Number()
    mean_wrms_ps = Number()
    n_clock_breaks = serializers.IntegerField()
    n_unreliable = serializers.IntegerField()
    latest = serializers.DateTimeField()


class ParticipationSerializer(serializers.ModelSerializer[Participation]):
    solution = serializers.IntegerField(source="digest_id")
    session_name = serializers.CharField()
    epoch = serializers.DateTimeField()
    findings = FindingSerializer(many=True)

    class Meta:
        model = Participation
        fields = [
            *("solution", "session_name", "epoch", "n_observations", "n_used", "wrms_ps", "breaks"),
            *("shift_mm", "sigma_mm", "is_unreliable", "findings"),
        ]
