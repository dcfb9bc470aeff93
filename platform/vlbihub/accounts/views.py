from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.core.exceptions import NON_FIELD_ERRORS
from django.db import connection, transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from vlbihub.accounts.first_account import opens_setup
from vlbihub.accounts.forms import PASSWORD_RULE, LoginForm, NewAccountForm, ProfileForm, TokenForm
from vlbihub.accounts.models import ApiToken
from vlbihub.accounts.places import FIRST_ACCOUNT_PAGE
from vlbihub.accounts.signals import first_account_created
from vlbihub.core.pages import Request

_SETUP_LOCK = 0x73657475


class Login(LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_invalid(form)
        if form.has_error(NON_FIELD_ERRORS, "throttled"):
            response.status_code = 429
        return response


@login_not_required
@transaction.atomic
def setup(request: Request, code: str) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_SETUP_LOCK])
    if not opens_setup(code):
        raise Http404
    form = NewAccountForm(request.POST or None)
    if not form.is_valid():
        return render(
            request, "accounts/setup.html", {"form": form, "offers": FIRST_ACCOUNT_PAGE.render(request, None)}
        )
    form.instance.is_superuser = True
    user = form.save()
    first_account_created.send(None, user=user, answers=request.POST)
    login(request, user)
    return redirect("dashboard")


def profile(request: Request) -> HttpResponse:
    form = ProfileForm(request.POST or None, instance=request.user)
    if form.is_valid():
        form.save()
        messages.success(request, "Your profile is saved.")
        return redirect("accounts:profile")
    return render(request, "accounts/profile.html", {"form": form})


def password(request: Request) -> HttpResponse:
    form = PasswordChangeForm(request.user, request.POST or None)
    form.fields["new_password1"].help_text = PASSWORD_RULE
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is changed.")
        return redirect("accounts:profile")
    return render(request, "accounts/password.html", {"form": form})


@never_cache
def tokens(request: Request) -> HttpResponse:
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        form, secret = TokenForm(), ApiToken.issue(request.user, form.cleaned_data["name"])
    context = {"form": form, "secret": secret, "tokens": request.user.api_tokens.all()}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    get_object_or_404(request.user.api_tokens, pk=pk).delete()
    messages.success(request, "The token is revoked.")
    return redirect("accounts:tokens")
