import math
from datetime import datetime
from typing import Any

from rest_framework import serializers

from vlbihub.realtime.models import FilteredScan, Stream
from vlbihub.realtime.replaying import LONGEST_REPLAY_S
from vlbihub.solutions.schema import SettingsField, WithSettings

MOST_STATIONS = 60
_YEARS = range(1979, 2061)


def _finite(value: float) -> None:
    if not math.isfinite(value):
        raise serializers.ValidationError("A finite number is required.")


def _number(least: float, most: float, **options: Any) -> serializers.FloatField:
    return serializers.FloatField(min_value=least, max_value=most, validators=[_finite], **options)


def _name() -> serializers.CharField:
    return serializers.CharField(max_length=20)


class StreamSerializer(serializers.ModelSerializer[Stream]):
    settings = SettingsField()

    class Meta:
        model = Stream
        fields = [
            *("id", "project", "name", "session", "job", "created_at", "n_scans", "n_observations", "n_used"),
            *("epoch", "latest", "breaks", "stations", "settings"),
        ]


class FilteredScanSerializer(serializers.ModelSerializer[FilteredScan]):
    class Meta:
        model = FilteredScan
        fields = ["number", "epoch", "source", "zwd_mm", "clock_ps", "breaks_ns", "rms_ps", "observations"]


class StreamStationSerializer(serializers.Serializer[None]):
    name = _name()
    position_m = serializers.ListField(child=_number(-7e6, 7e6), min_length=3, max_length=3)
    mount = serializers.ChoiceField(["AZEL", "EQUA", "X-YN", "X-YE", "RICH"], default="AZEL")
    axis_offset_m = _number(-50, 50, default=0.0)


class NewStreamSerializer(WithSettings):
    name = serializers.CharField(max_length=120)
    project = serializers.IntegerField(required=False, help_text="Optional for a user with one project.")
    stations = serializers.ListField(child=StreamStationSerializer(), max_length=MOST_STATIONS)


class ReplaySerializer(WithSettings):
    session = serializers.IntegerField()
    duration_s = _number(0, LONGEST_REPLAY_S, default=0.0, help_text="How long it takes; 0 is full speed.")


class ScanSourceSerializer(serializers.Serializer[None]):
    name = _name()
    right_ascension_deg = _number(0, 360)
    declination_deg = _number(-90, 90)


class ScanObservationSerializer(serializers.Serializer[None]):
    station1 = _name()
    station2 = _name()
    delay_s = _number(-10, 10, help_text="The group delay, with its ambiguity resolved.")
    sigma_s = _number(1e-14, 1e-3)
    ionosphere_s = _number(-1e-3, 1e-3, default=0.0, help_text="It is subtracted from the delay.")
    ionosphere_sigma_s = _number(0, 1e-3, default=0.0)


class ScanReadingsSerializer(serializers.Serializer[None]):
    pressure_hpa = _number(300, 1200, required=False)
    temperature_c = _number(-90, 60, required=False)
    relative_humidity = _number(0, 1.1, required=False, help_text="A fraction.")
    cable_s = _number(-1e-3, 1e-3, required=False)


class NewScanSerializer(serializers.Serializer[None]):
    epoch = serializers.DateTimeField(help_text="Of the arrival at station 1; UTC unless it says otherwise.")
    source = ScanSourceSerializer()  # type: ignore[assignment]
    observations = serializers.ListField(
        child=ScanObservationSerializer(), min_length=1, max_length=math.comb(MOST_STATIONS, 2)
    )
    stations = serializers.DictField(child=ScanReadingsSerializer(), default=dict, help_text="By name.")

    def validate_epoch(self, epoch: datetime) -> datetime:
        if epoch.year not in _YEARS:
            raise serializers.ValidationError(f"The year must lie between {_YEARS[0]} and {_YEARS[-1]}.")
        return epoch
