from collections.abc import Mapping
from typing import Any

from django import forms

from estimation.gravity.settings import GravitySettings
from vlbihub.core.forms import SchemaForm
from vlbihub.surveys.models import FileKind, Survey, SurveyFile


class SurveyForm(SchemaForm[GravitySettings]):
    name = forms.CharField(max_length=100, required=False, help_text="Empty for that of the first run.")
    keep_current = forms.BooleanField(required=False, label="Solve again at night when stale")

    def __init__(self, survey: Survey, data: Mapping[str, Any] | None) -> None:
        initial = {
            "name": survey.name,
            "keep_current": survey.keep_current,
            "runs": survey.ordered_runs() if survey.pk else [],
            "model": survey.model,
        }
        super().__init__(survey.parsed_settings(), data, initial=initial)
        files = survey.project.survey_files
        self.fields["runs"] = forms.ModelMultipleChoiceField(
            files.filter(kind=FileKind.RUN),
            required=False,
            label="Runs that are here already",
            widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        )
        self.fields["model"] = forms.ModelChoiceField(
            files.filter(kind=FileKind.MODEL),
            required=False,
            empty_label="None",
            label="Gravity model",
            help_text="It is removed before the filter, and restored after it.",
        )

    def own_fields(self) -> list[forms.BoundField]:
        """The runs stand beside the field for new ones."""
        return [field for field in super().own_fields() if field.name != "runs"]

    def files_with(self, uploaded: list[SurveyFile]) -> tuple[list[SurveyFile], SurveyFile | None]:
        """The runs and the model: those chosen, and those that came with the form."""
        runs = {*self.cleaned_data["runs"], *(file for file in uploaded if file.kind == FileKind.RUN)}
        models = [self.cleaned_data["model"], *(file for file in uploaded if file.kind == FileKind.MODEL)]
        return sorted(runs, key=lambda run: run.pk), models[-1]
