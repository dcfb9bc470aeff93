from django import forms

from vlbihub.accounts.models import User
from vlbihub.projects.models import Project, Role


class ProjectForm(forms.ModelForm[Project]):
    class Meta:
        model = Project
        fields = ["name", "description", "agency", "contact", "solution_name"]

    def clean_agency(self) -> str:
        return str(self.cleaned_data["agency"]).upper()


class MemberForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        to_field_name="username",
        widget=forms.TextInput,
        label="User name of an existing account",
        error_messages={"invalid_choice": "There is no account with that name."},
    )
    role = forms.ChoiceField(choices=Role.choices, initial=Role.ANALYST)
