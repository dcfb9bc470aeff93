"""A forgotten password is replaced through a link that works once, and for a day."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.mail import send_mail
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode

from vlbihub.accounts import throttling
from vlbihub.accounts.forms import PASSWORD_RULE
from vlbihub.accounts.models import User

_MAIL = """Somebody asked to reset the password of {name} on vlbihub. To choose a new one, open

{link}

The link works once, and for a day. If it was not you who asked, there is nothing to do.
"""


def reset_link(user: User) -> str:
    parts = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return str(settings.SITE_URL) + reverse("accounts:reset", args=parts)


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    """Answers alike for every address, so that it does not tell who has an account."""
    form = PasswordResetForm(request.POST or None)
    if not (settings.MAIL_IS_CONFIGURED and form.is_valid()):
        return _page(request, form)
    address = form.cleaned_data["email"]
    if not throttling.may_try(request, f"mail to {address}"):
        form.add_error(None, throttling.REFUSAL)
        return _page(request, form, status=429)
    for user in User.objects.filter(email__iexact=address, is_active=True):
        text = _MAIL.format(name=user.username, link=reset_link(user))
        send_mail("Reset your vlbihub password", text, None, [user.email], fail_silently=True)
    messages.info(request, "If an account has this address, a link is on its way to it.")
    return redirect("accounts:login")


def _page(request: HttpRequest, form: forms.Form, status: int = 200) -> HttpResponse:
    context = {"form": form, "sends_mail": settings.MAIL_IS_CONFIGURED}
    return render(request, "accounts/forgotten.html", context, status=status)


class Reset(PasswordResetConfirmView):
    template_name = "accounts/reset.html"
    success_url = reverse_lazy("accounts:login")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = PASSWORD_RULE
        form.fields["new_password2"].help_text = ""
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        throttling.forgive(form.user.username)
        messages.success(self.request, "Your password is changed. Log in with it.")
        return super().form_valid(form)
