"""How forms are drawn, and a form that is built from a pydantic model."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from pydantic import BaseModel, ValidationError

Model = TypeVar("Model", bound=BaseModel)


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"


class ManyCheckboxes(forms.CheckboxSelectMultiple):
    """For thousands of choices, where a template for each would take seconds."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        ticked = set(self.format_value(value))
        boxes = format_html_join(
            "",
            '<div><label><input type="checkbox" name="{}" value="{}"{}> {}</label></div>',
            ((name, key, " checked" * (str(key) in ticked), label) for key, label in self.choices),
        )
        return format_html('<div id="{}" class="choices">{}</div>', (attrs or {}).get("id", name), boxes)


class SchemaForm(forms.Form, Generic[Model]):
    """A field for each of a model's, in the groups that `json_schema_extra={"group": …}` names.

    The model does all the validation. A field that is not submitted keeps its value in `start`. Once the form
    is valid, `value` is the new model. Subclasses may declare more fields, which come first.
    """

    template_name = "ui/schema_form.html"
    value: Model

    def __init__(self, start: Model, data: Mapping[str, Any] | None = None, **options: Any) -> None:
        super().__init__(data, **options)
        self._start = start
        self._schemas = type(start).model_json_schema()["properties"]
        for name, text in form_texts(start).items():
            self.fields[name] = _field(self._schemas[name], text)

    def own_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in self._schemas]

    def groups(self) -> list[dict[str, object]]:
        by_title: dict[str, list[forms.BoundField]] = {}
        for name, schema in self._schemas.items():
            if name in self.fields:
                by_title.setdefault(schema.get("group", "Settings"), []).append(self[name])
        return [
            {"title": title, "fields": fields, "has_errors": any(field.errors for field in fields)}
            for title, fields in by_title.items()
        ]

    def clean(self) -> None:
        given = {
            name: text if text or _accepts_empty_text(self._schemas[name]) else None
            for name, text in self.cleaned_data.items()
            if name in self._schemas and self.add_prefix(name) in self.data
        }
        try:
            self.value = type(self._start).model_validate(self._start.model_dump() | given)
        except ValidationError as error:
            for problem in error.errors():
                name = str(problem["loc"][0]) if problem["loc"] else ""
                self.add_error(name if name in self.fields else None, f"{problem['msg']}.")


def form_texts(model: BaseModel) -> dict[str, str]:
    """Each value as a user would type it."""
    return {name: as_text(value) for name, value in model.model_dump(mode="json").items()}


def as_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float() if abs(value) >= 1e9 and float(f"{value:g}") == value:
            return f"{value:g}"
        case float():
            return repr(value).removesuffix(".0")
        case list() | tuple():
            return ", ".join(map(as_text, value))
        case dict():
            return ", ".join(f"{key}:{as_text(item)}" for key, item in value.items())
    return str(value)


def _accepts_empty_text(schema: Mapping[str, Any]) -> bool:
    return "anyOf" not in schema


def _field(schema: Mapping[str, Any], initial: str) -> forms.Field:
    widget: forms.Widget
    if "enum" in schema:
        widget = forms.Select(choices=[(choice, choice) for choice in schema["enum"]])
    elif schema.get("type") == "boolean":
        widget = forms.Select(choices=[("false", "no"), ("true", "yes")])
    elif schema.get("type") in ("number", "integer"):
        widget = forms.NumberInput({"step": "any" if schema["type"] == "number" else "1"})
    else:
        widget = forms.TextInput()
    if "default" in schema:
        widget.attrs["data-default"] = as_text(schema["default"])
    return forms.CharField(
        label=schema.get("title"),
        help_text=schema.get("description", ""),
        initial=initial,
        required=False,
        widget=widget,
    )


def error_text(form: forms.BaseForm) -> str:
    """For a form that is not shown again with its errors."""
    by_field = (f"{field.label}: {field.errors[0]}" for field in form if field.errors)
    return " ".join([*map(str, form.non_field_errors()), *by_field])
