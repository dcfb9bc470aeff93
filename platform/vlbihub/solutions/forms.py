import json
from collections.abc import Mapping
from typing import Any

from django import forms

from estimation.session.settings import PRESETS, Settings
from vlbihub.core.extensions import SETTINGS_CHOICES
from vlbihub.core.forms import SchemaForm, as_text
from vlbihub.projects.models import Project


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
        if data and (preset := data.get(self.add_prefix("preset"))) in PRESETS:
            self._start = Settings.build(preset)
        self.fields["preset"] = self._filler(
            "Preset",
            {name: Settings.build(name).model_dump(exclude={"estimator"}) for name in PRESETS},
            "`default` is the best that we know. `published` is Table 1 of Soja et al. (2015).",
        )
        offers = [offer(project) for offer in SETTINGS_CHOICES] if project else []
        if saved := {name: values for offer in offers for name, values in offer.items()}:
            self.fields["saved"] = self._filler("Saved values", saved, "Such as a noise model.")

    def _filler(self, label: str, choices: Mapping[str, Mapping[str, object]], hint: str) -> forms.Field:
        texts = {
            choice: {self.add_prefix(name): as_text(value) for name, value in values.items()}
            for choice, values in choices.items()
        }
        listed = [("", "Fill in from…"), *((choice, choice) for choice in choices)]
        widget = forms.Select({"data-fills": json.dumps(texts)}, listed)
        return forms.CharField(label=label, widget=widget, required=False, help_text=hint)
