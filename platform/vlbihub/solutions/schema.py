"""The settings of a solution as API input, described by the settings model itself."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema_field
from pydantic import BaseModel
from rest_framework import serializers

from estimation.errors import InputError
from estimation.session.settings import PRESETS, Settings
from vlbihub.core.forms import as_text


def _in_openapi(field: Mapping[str, Any]) -> dict[str, Any]:
    """OpenAPI 3.0 has no type `null`, and calls an optional value nullable."""
    described = {key: value for key, value in field.items() if key not in ("group", "anyOf")}
    if "anyOf" in field:
        (own,) = (option for option in field["anyOf"] if option["type"] != "null")
        described |= {key: own[key] for key in ("type", "format") if key in own} | {"nullable": True}
    return described


def settings_schema(model: type[BaseModel]) -> dict[str, Any]:
    properties = model.model_json_schema()["properties"]
    described = {name: _in_openapi(field) for name, field in properties.items()}
    return {"type": "object", "properties": described, "additionalProperties": False}


@extend_schema_field(settings_schema(Settings), component_name="Settings")
class SettingsField(serializers.DictField):
    pass


class WithSettings(serializers.Serializer[Any]):
    preset = serializers.ChoiceField(list(PRESETS), default="default")
    settings = SettingsField(default=dict, help_text="What differs from the preset.")

    def validate(self, attrs: Mapping[str, Any]) -> dict[str, Any]:
        settings = Settings.build(attrs["preset"], attrs["settings"])
        for name, value in settings:
            if not as_text(value).isprintable():
                raise InputError(f"Setting {name} holds a character that cannot be printed.")
        return {**attrs, "settings": settings}
