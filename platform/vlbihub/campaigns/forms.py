from collections.abc import Mapping
from typing import Any

from django import forms

from estimation.campaign.options import Options
from estimation.campaign.variants import DEFAULT_VARIANT, STANDARD_VARIANTS
from vlbihub.campaigns.models import Campaign, Kind
from vlbihub.campaigns.overview import Overview
from vlbihub.campaigns.studies import METHODS
from vlbihub.core.forms import ManyCheckboxes, SchemaForm
from vlbihub.sessions.models import Session
from vlbihub.solutions.forms import SettingsForm

RULE_FIELDS = (
    "name_patterns",
    "session_types",
    "since",
    "until",
    "with_stations",
    "fewest_stations",
    "shortest_hours",
)


def _session_label(session: Session) -> str:
    return f"{session.name} · {session.start:%Y-%m-%d} · {len(session.stations)} stations"


def span_problem(values: Mapping[str, Any]) -> str:
    since, until = values.get("since"), values.get("until")
    return "The end lies before the beginning." if since and until and until < since else ""


class CampaignForm(forms.ModelForm[Campaign]):
    by_rule = forms.TypedChoiceField(
        label="Sessions",
        choices=[(True, "All that meet a rule, later ones too"), (False, "Picked by hand")],
        coerce=lambda text: text == "True",
        widget=forms.RadioSelect,
    )
    variants = forms.MultipleChoiceField(
        label="Solve with",
        choices=[(name, name) for name in STANDARD_VARIANTS],
        initial=[DEFAULT_VARIANT],
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
        help_text="The first three are those of Soja et al. (2015). You can add settings of your own later.",
    )

    class Meta:
        model = Campaign
        fields = ["name", "description", "by_rule", "sessions", *RULE_FIELDS]
        widgets = {
            "since": forms.DateInput({"type": "date"}),
            "until": forms.DateInput({"type": "date"}),
            "sessions": ManyCheckboxes,
        }
        labels = {"sessions": "Pick"}
        help_texts = {
            "sessions": "",
            "with_stations": "Such as `KOKEE, WETTZELL`. All of them must take part.",
        }

    def __init__(self, data: Mapping[str, Any] | None, instance: Campaign) -> None:
        super().__init__(data, instance=instance)
        picker: Any = self.fields["sessions"]
        picker.queryset = instance.project.sessions.only("name", "start", "stations", "project")
        picker.label_from_instance = _session_label
        if instance.pk:
            del self.fields["variants"]

    def rule_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in RULE_FIELDS]

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("by_rule") is False and not self.cleaned_data.get("sessions"):
            self.add_error("sessions", "Pick at least one session.")
        if problem := span_problem(self.cleaned_data):
            self.add_error("until", problem)


class VariantForm(SettingsForm):
    variant_name = forms.CharField(label="Name", max_length=60, help_text="For tables and legends.")
    of_record = forms.BooleanField(
        label="Take the solutions of record",
        required=False,
        help_text="These settings then hold only for the sessions that have none.",
    )


class StudyForm(SchemaForm[Options]):
    def __init__(self, campaign: Campaign, kind: str, data: Mapping[str, Any] | None) -> None:
        super().__init__(METHODS[kind].options(), data)
        variants = campaign.variants.all()
        self.fields["variant"] = forms.ModelChoiceField(
            variants,
            empty_label=None,
            initial=variants.filter(name=DEFAULT_VARIANT).first(),
            label="Settings",
        )
        for name in {"since", "until", "epoch"} & set(self.fields):
            self.fields[name].widget = forms.DateInput({"type": "date"})
        if kind == Kind.MOTION:
            sessions = campaign.member_sessions().only("name", "start", "stations")
            picker: Any = forms.ModelChoiceField(sessions, empty_label=None)
            picker.label_from_instance = _session_label
            self.fields["session"] = picker
            names = sorted({name for session in sessions for name in session.stations})
            self.fields["stations"].help_text += f" The campaign has {', '.join(names)}."


class ComparisonForm(forms.Form):
    """How repeatabilities are compared. What is not valid keeps its default."""

    reference = forms.IntegerField(required=False)
    fewest_sessions = forms.IntegerField(required=False, min_value=3, max_value=100_000)

    def overview(self, campaign: Campaign) -> Overview:
        self.is_valid()
        return Overview(
            campaign, self.cleaned_data.get("reference"), self.cleaned_data.get("fewest_sessions")
        )
