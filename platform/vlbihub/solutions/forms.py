import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from django import forms

from estimation.session.settings import PRESETS, Settings
from estimation.session.solution import Solution as Result
from frontend.figures.residuals import View
from vlbihub.core.forms import SchemaForm, as_text
from vlbihub.core.signals import answers
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.signals import settings_wanted


class SettingsForm(SchemaForm[Settings]):
    """Every setting of a session solution. Choosing a preset or a project's saved values fills them in."""

    def __init__(
        self,
        start: Settings,
        data: Mapping[str, Any] | None = None,
        *,
        project: Project | None = None,
        **options: Any,
    ) -> None:
        super().__init__(start, data, **options)
        if data and (preset := data.get(self.add_prefix("preset"), "")) in PRESETS:
            self._start = Settings.build(preset)
        self.fields["preset"] = self._filler(
            "Preset",
            {name: Settings.build(name).model_dump(exclude={"estimator"}) for name in PRESETS},
            "`default` is the best that we know. `published` is Table 1 of Soja et al. (2015).",
        )
        offers = answers(settings_wanted, project=project) if project else []
        if saved := {name: values for offer in offers for name, values in offer.items()}:
            self.fields["saved"] = self._filler("Saved values", saved, "Such as a noise model.")
        self.order_fields(["preset", "saved"])

    def _filler(self, label: str, choices: Mapping[str, Mapping[str, object]], hint: str) -> forms.Field:
        texts = {
            choice: {self.add_prefix(name): as_text(value) for name, value in values.items()}
            for choice, values in choices.items()
        }
        listed = [("", "Fill in from…"), *((choice, choice) for choice in choices)]
        widget = forms.Select({"data-fills": json.dumps(texts)}, listed)
        return forms.CharField(label=label, widget=widget, required=False, help_text=hint)


class SolveForm(SettingsForm):
    counterpart = forms.BooleanField(
        label="Solve by both estimators",
        initial=True,
        required=False,
        help_text="Kalman filter and least squares, to be overlaid in the plots.",
    )

    def __init__(self, start: Settings, data: Mapping[str, Any] | None, session: Session) -> None:
        super().__init__(start, data, project=session.project)
        clock = self.fields["reference_clock"]
        choices = [("", "auto"), *((name, name) for name in sorted(session.stations))]
        clock.widget = forms.Select(clock.widget.attrs, choices)
        clock.help_text = "`auto` leaves the choice to the editing or the file."


class ResidualViewForm(forms.Form):
    by = forms.ChoiceField(
        label="Against", choices=[(by, by) for by in ("time", "elevation", "azimuth", "baseline")]
    )
    station = forms.ChoiceField()
    other_station = forms.ChoiceField(label="To station")
    source = forms.ChoiceField()
    scale = forms.ChoiceField(
        label="Shown", choices=[("ps", "in ps"), ("bars", "with error bars"), ("normalised", "normalised")]
    )
    colour = forms.ChoiceField(choices=[("use", "by use"), ("baseline", "by baseline")])
    rejected = forms.ChoiceField(
        choices=[("edge", "at the edge"), ("true", "at their true size"), ("hidden", "hidden")]
    )

    def __init__(self, result: Result, data: Mapping[str, Any] | None = None, **options: Any) -> None:
        super().__init__(data, **options)
        stations, sources = np.unique(result.residuals.station), np.unique(result.residuals.source)
        for name, values in (("station", stations), ("other_station", stations), ("source", sources)):
            choices = [("", "All"), *((value, value) for value in values.tolist())]
            self.fields[name] = forms.ChoiceField(label=self.fields[name].label, choices=choices)
        for field in self.fields.values():
            field.required = False

    def view(self) -> View:
        """A choice that is missing or unknown keeps its default."""
        self.full_clean()
        return View(**{name: value for name, value in self.cleaned_data.items() if value})
