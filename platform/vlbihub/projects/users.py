"""Creating users, each with a project of their own."""

from django.core.exceptions import ValidationError
from django.db import transaction

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.projects.models import Project


@transaction.atomic
def add_user(name: str, password: str | None) -> User:
    """A user with a project of their own. Without a password, they can use only the API."""
    user = User(username=name)
    user.set_password(password)
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(f"User {name!r}: {' '.join(error.messages)}") from None
    user.save()
    add_own_project(user)
    return user


def add_own_project(user: User) -> Project:
    return Project.create_for(user, f"{user.username[:80]}’s project")
