"""Which project something new goes into."""

from django import forms
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.projects.models import Project, Role


def project_for(user: User | AnonymousUser, pk: int | None, role: Role = Role.ANALYST) -> Project:
    """The project that an API call names, or else the user's only one. The demonstration does not count."""
    if pk is not None:
        return Project.objects.get_for(user, pk, role)
    candidates = list(Project.objects.visible_to(user, role).filter(is_demo=False)[:2])
    if not candidates:
        raise PermissionDenied(f"This needs the {role} role in a project.")
    if len(candidates) > 1:
        raise InputError("You have several projects; give the id of one as `project`.")
    return candidates[0]


def project_field(user: User | AnonymousUser, role: Role = Role.ANALYST) -> "forms.ModelChoiceField[Project]":
    return forms.ModelChoiceField(Project.objects.visible_to(user, role), empty_label=None, label="Project")
