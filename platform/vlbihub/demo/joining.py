from vlbihub.accounts.models import User
from vlbihub.core.signals import harmless
from vlbihub.demo.reviews import ask_newcomer
from vlbihub.projects.models import Project, Role


def join_demonstration(project: Project, user: User) -> None:
    """Anyone with an account may. An administrator becomes an owner, and can delete it."""
    role = Role.OWNER if user.is_superuser else Role.ANALYST
    membership, is_new = project.memberships.get_or_create(user=user, defaults={"role": role})
    if is_new:
        harmless(ask_newcomer, membership)
