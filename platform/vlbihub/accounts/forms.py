from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, UserCreationForm

from vlbihub.accounts import throttling
from vlbihub.accounts.models import ApiToken, User

PASSWORD_RULE = "At least 8 characters, and not a common password."


class LoginForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        name = self.cleaned_data.get("username")
        if self.request is None or self.errors or not name:
            return self.cleaned_data
        if not throttling.may_try(self.request, name):
            raise forms.ValidationError(throttling.REFUSAL, code="throttled")
        cleaned = super().clean()
        throttling.forgive(name)
        return cleaned


class NewAccountForm(UserCreationForm[User]):
    class Meta:
        model = User
        fields = ["username", "email"]
        help_texts = {"username": "", "email": "Optional. For notifications and password resets."}

    def __init__(self, *args: object, **options: object) -> None:
        super().__init__(*args, **options)
        self.fields["password1"].help_text = PASSWORD_RULE
        self.fields["password2"].help_text = ""


class ProfileForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email"]


class TokenForm(forms.ModelForm[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ["name"]
        labels = {"name": "What is the token for?"}
