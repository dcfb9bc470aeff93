from typing import Any

from django import forms

from vlbihub.accounts.models import User
from vlbihub.projects.models import Project
from vlbihub.reviews.models import DECISIONS, MAX_TEXT_LENGTH, Invitation


class TextForm(forms.Form):
    text = forms.CharField(max_length=MAX_TEXT_LENGTH, error_messages={"required": "Write something first."})


class CommentForm(TextForm):
    reply_to = forms.IntegerField(required=False)
    station = forms.CharField(required=False)
    start = forms.DateTimeField(required=False)
    end = forms.DateTimeField(required=False)


class ResolveForm(forms.Form):
    comment_id = forms.IntegerField()
    resolved = forms.BooleanField(required=False)


class VerdictForm(forms.Form):
    decision = forms.ChoiceField(choices=DECISIONS)
    fingerprint = forms.CharField()
    text = forms.CharField(max_length=MAX_TEXT_LENGTH, required=False)


class ReviewersForm(forms.Form):
    def __init__(self, project: Project, data: Any) -> None:
        super().__init__(data)
        self.fields["reviewers"] = forms.ModelMultipleChoiceField[User](project.members.all(), required=False)


class InvitationForm(forms.ModelForm[Invitation]):
    class Meta:
        model = Invitation
        fields = ["note", "role"]
