from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.contrib.auth.models import AnonymousUser
from django.core.validators import MaxValueValidator, MinValueValidator

from estimation.filters.estimators import ESTIMATORS, KALMAN
from estimation.formats.table import station_name
from estimation.frames.settings import FrameSettings
from vlbihub.accounts.models import User
from vlbihub.core.forms import ManyCheckboxes, SchemaForm
from vlbihub.frames.catalogues import comparable, published_frames, usual_datum
from vlbihub.frames.models import BreakKind, CoordinateFile, Frame
from vlbihub.projects.models import Project
from vlbihub.solutions.models import Solution

EPOCH_LIMITS = [
    MinValueValidator(datetime(1960, 1, 1, tzinfo=UTC), "The epoch must be after 1960."),
    MaxValueValidator(datetime(2150, 1, 1, tzinfo=UTC), "The epoch must be before 2150."),
]


def _epoch_field(label: str, **options: Any) -> forms.DateTimeField:
    widget = forms.TextInput({"placeholder": "2011-03-11 05:46", "size": 17})
    return forms.DateTimeField(label=label, validators=EPOCH_LIMITS, widget=widget, **options)


class FrameForm(SchemaForm[FrameSettings]):
    """Starts from the frame `like`, if there is one."""

    def __init__(
        self, project: Project, like: Frame | None, preset: str, data: Mapping[str, Any] | None
    ) -> None:
        super().__init__(
            like.parsed_settings() if like and not preset else FrameSettings.build(preset or "default"), data
        )
        kinds = Solution.objects.filter(session__project=project).done().values_list("estimator", "label")
        kinds_with_own = {
            *kinds.distinct().order_by(),
            *([(like.estimator, like.solution_label)] if like else []),
        }
        choices = [
            (
                f"{estimator}:{label}",
                f"{ESTIMATORS[estimator].title}, {label or 'of record or else the newest'}",
            )
            for estimator, label in sorted(
                {(KALMAN.name, ""), *kinds_with_own, *((each, "") for each, _ in kinds_with_own)}
            )
            if estimator
        ]
        self.fields["name"] = forms.CharField(
            max_length=100, initial=like.name if like else f"{project.name} frame"[:100]
        )
        self.fields["solutions"] = forms.ChoiceField(
            label="Session solutions",
            choices=[*choices, (":", "None, only files")],
            initial=f"{like.estimator}:{like.solution_label}" if like else f"{KALMAN.name}:",
            help_text="With their full covariance. Poor ones are left out.",
        )
        self.fields["datum"] = forms.ModelChoiceField(
            published_frames(project),
            required=False,
            empty_label="That of the sessions",
            initial=like.datum_id if like else usual_datum(project),
            help_text="A frame from the reference data.",
        )
        self.fields["keep_current"] = forms.BooleanField(
            required=False,
            initial=like.keep_current if like else True,
            help_text="Add each new session, and rerun in nightly reprocessing.",
        )
        self.fields["files"] = forms.ModelMultipleChoiceField(
            project.coordinate_files.all(),
            label="Files uploaded earlier",
            required=False,
            initial=list(like.files.all()) if like else [],
            widget=ManyCheckboxes,
        )

    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in super().own_fields() if field.name != "files"]

    def save(self, frame: Frame, new_files: list[CoordinateFile]) -> Frame:
        """Leaves alone what a running job writes."""
        given = self.cleaned_data
        estimator, _, label = given["solutions"].partition(":")
        values = {key: given[key] for key in ("name", "datum", "keep_current")}
        values |= {
            "estimator": estimator,
            "solution_label": label,
            "settings": self.value.model_dump(mode="json"),
        }
        for key, value in values.items():
            setattr(frame, key, value)
        frame.save(update_fields=list(values) if frame.pk else None)
        frame.files.set([*given["files"], *new_files])
        return frame


class BreakForm(forms.Form):
    station = forms.CharField(max_length=100, widget=forms.TextInput({"list": "stations", "size": 10}))
    epoch = _epoch_field("Epoch (UTC)")
    kind = forms.ChoiceField(choices=BreakKind.choices)
    comment = forms.CharField(max_length=200, required=False)
    dismissed = forms.BooleanField(required=False)

    def clean_station(self) -> str:
        if not (name := station_name(self.cleaned_data["station"])):
            raise forms.ValidationError("Name a station.")
        return name


class PredictionForm(forms.Form):
    epoch = _epoch_field("Epoch (UTC)")


class ComparisonForm(forms.Form):
    first = forms.ChoiceField(label="From")
    second = forms.ChoiceField(label="To")
    epoch = _epoch_field("At epoch", required=False)
    stations = forms.CharField(
        label="Fitted on",
        required=False,
        widget=forms.TextInput({"placeholder": "The long-observed stations"}),
    )

    def __init__(self, user: User | AnonymousUser, data: Mapping[str, str]) -> None:
        groups = comparable(user)
        keys = [key for group in groups.values() for key in group]
        first = data.get("first") or next(iter(keys), "")
        others = sorted((key for key in keys if key != first), key=lambda key: not key.startswith("file"))
        super().__init__({"first": first, "second": next(iter(others), first)} | dict(data.items()))
        self.has_choice = len(keys) > 1
        for name in ("first", "second"):
            choices = [(title, list(group.items())) for title, group in groups.items()]
            self.fields[name] = forms.ChoiceField(label=self.fields[name].label, choices=choices)
        self.fields["epoch"].widget.attrs["placeholder"] = "That of the first"

    def clean_stations(self) -> list[str]:
        return [name for text in self.cleaned_data["stations"].split(",") if (name := station_name(text))]
