"""The settings of a solution as API input, described by the settings model itself."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from estimation.session.settings import PRESETS, Settings


def _settings_schema() -> dict[str, Any]:
    properties = Settings.model_json_schema()["properties"]
    described = {name: {k: v for k, v in field.items() if k != "group"} for name, field in properties.items()}
    return {"type": "object", "properties": described, "additionalProperties": False}


@extend_schema_field(_settings_schema(), component_name="Settings")
class SettingsField(serializers.DictField):
    pass


class WithSettings(serializers.Serializer[Any]):
    preset = serializers.ChoiceField(list(PRESETS), default="default")
    settings = SettingsField(default=dict, help_text="What differs from the preset.")

    def validate(self, attrs: Mapping[str, Any]) -> dict[str, Any]:
        return {**attrs, "settings": Settings.build(attrs["preset"], attrs["settings"])}
