"""The one-time link. It is derived from the site's secret, and works only while there is no administrator."""

from django.conf import settings
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from vlbihub.accounts.models import User


def setup_link() -> str | None:
    return None if _has_administrator() else settings.SITE_URL + reverse("accounts:setup", args=[_code()])


def opens_setup(code: str) -> bool:
    return constant_time_compare(code, _code()) and not _has_administrator()


def _code() -> str:
    return salted_hmac("vlbihub.first-account", "", algorithm="sha256").hexdigest()[:32]


def _has_administrator() -> bool:
    return User.objects.filter(is_superuser=True).exists()
