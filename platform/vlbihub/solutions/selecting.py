"""The sessions that a bulk action is for, on the site and in the API alike."""

from collections.abc import Collection, Mapping
from types import SimpleNamespace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.projects.models import Role
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions.session_filters import SessionFilter


def chosen_sessions(
    user: User, role: Role, *, ids: Collection[int] = (), filters: Mapping[str, Any] | None = None
) -> SessionQuerySet:
    """Those with these ids, in each of which the user needs the role; or all such that pass the filters."""
    allowed = Session.objects.visible_to(user, role)
    if filters is not None:
        passing = SessionFilter(filters, allowed, request=SimpleNamespace(user=user))
        if not passing.is_valid():
            raise InputError(" ".join(f"{name}: {errors[0]}" for name, errors in passing.errors.items()))
        if not (ids := list(passing.qs.values_list("pk", flat=True))):
            raise InputError(f"No session matches among those in which you have the {role} role.")
    elif not ids:
        raise InputError("Choose at least one session.")
    elif Session.objects.visible_to(user).filter(pk__in=ids).count() < len(set(ids)):
        raise Http404("Not all of these sessions exist.")
    elif allowed.filter(pk__in=ids).count() < len(set(ids)):
        raise PermissionDenied(f"This needs the {role} role in the project of every chosen session.")
    return allowed.filter(pk__in=ids)
