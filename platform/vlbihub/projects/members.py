"""Changes of membership. None may leave a project without an owner."""

from django.db import transaction

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.projects.models import Project, Role


@transaction.atomic
def set_role(project: Project, user: User, role: Role | None) -> None:
    """Add a member or change their role. None removes them."""
    Project.objects.select_for_update(no_key=True).get(pk=project.pk)
    if role is None:
        project.memberships.filter(user=user).delete()
    else:
        project.memberships.update_or_create(user=user, defaults={"role": role})
    if not project.is_demo and not project.memberships.filter(role=Role.OWNER).exists():
        raise InputError("A project needs an owner. Make someone else one first.")
