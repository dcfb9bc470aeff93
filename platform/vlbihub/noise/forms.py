from collections.abc import Mapping
from typing import Any

from django import forms

from vlbihub.core.forms import ManyCheckboxes
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session


class _SessionsField(forms.ModelMultipleChoiceField[Session]):
    def label_from_instance(self, session: Session) -> str:
        return f"{session.name} · {session.start:%Y-%m-%d}"


class NoiseModelForm(forms.Form):
    name = forms.CharField(max_length=100)

    def __init__(self, project: Project, data: Mapping[str, Any] | None, **options: Any) -> None:
        super().__init__(data, **options)
        self._project = project
        self.fields["campaign"] = forms.ModelChoiceField(
            project.campaigns.all(), required=False, empty_label="None", help_text="Takes all its sessions."
        )
        self.fields["sessions"] = _SessionsField(
            project.sessions.only("name", "start", "project"),
            required=False,
            widget=ManyCheckboxes,
            help_text="With no campaign and no session chosen, all of the project's sessions are taken.",
        )

    def chosen_sessions(self) -> list[Session]:
        sessions = set(self.cleaned_data["sessions"])
        if campaign := self.cleaned_data["campaign"]:
            return list(sessions.union(campaign.member_sessions()))
        return list(sessions or self._project.sessions.all())
