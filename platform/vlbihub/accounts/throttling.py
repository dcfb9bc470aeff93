"""Limits on guessing passwords and asking for mail. The count is in the database, so all servers share it."""

from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from vlbihub.accounts.models import Attempt
from vlbihub.core.network import client_address

WINDOW = timedelta(minutes=15)
REFUSAL = f"Too many attempts. Try again in {WINDOW.seconds // 60} minutes."
# The strictest limit is on the pair, so that a stranger's guesses do not readily lock a user out.
MOST_FOR_A_NAME_FROM_AN_ADDRESS = 5
MOST_FROM_AN_ADDRESS = 50
MOST_FOR_A_NAME = 100


def may_try(request: HttpRequest, name: str) -> bool:
    """Counts an attempt before it is made, so that many at once gain nothing. A refusal is not counted."""
    Attempt.objects.filter(at__lt=timezone.now() - WINDOW).delete()
    attempt = Attempt.objects.create(name=_digest(name), address=_digest(client_address(request)))
    for_the_name = Attempt.objects.filter(name=attempt.name)
    allowed = (
        for_the_name.filter(address=attempt.address).count() <= MOST_FOR_A_NAME_FROM_AN_ADDRESS
        and Attempt.objects.filter(address=attempt.address).count() <= MOST_FROM_AN_ADDRESS
        and for_the_name.count() <= MOST_FOR_A_NAME
    )
    if not allowed:
        attempt.delete()
    return allowed


def forgive(name: str) -> None:
    """For one who has shown that the account is theirs."""
    Attempt.objects.filter(name=_digest(name)).delete()


def _digest(text: str) -> str:
    """A password is now and then typed into the field for the name."""
    return salted_hmac("vlbihub.attempt", text.casefold(), algorithm="sha256").hexdigest()
