"""Bringing people into a project by link."""

import secrets

from django.db import transaction
from django.urls import reverse

from vlbihub.accounts.models import User, token_digest
from vlbihub.projects.members import set_role
from vlbihub.projects.models import Project, Role
from vlbihub.reviews.models import Invitation, InvitationQuerySet
from vlbihub.reviews.notifying import send_notification


def invite(project: Project, owner: User, role: str = Role.ANALYST, note: str = "") -> tuple[Invitation, str]:
    """The invitation, and the only copy of its link's path."""
    secret = secrets.token_urlsafe(24)
    invitation = project.invitations.create(
        role=role, note=note, digest=token_digest(secret), created_by=owner
    )
    return invitation, reverse("reviews:join", args=[secret])


def invitations_with(secret: str) -> InvitationQuerySet:
    return Invitation.objects.valid().filter(digest=token_digest(secret))


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """A member who has the role already, or a higher one, keeps it and leaves the link unused."""
    project, role = invitation.project, Role(invitation.role)
    if not project.allows(user, role):
        set_role(project, user, role)
        text = f"{user} joined {project} as {role}"
        send_notification([invitation.created_by], project, text, project.get_absolute_url())
        invitation.delete()
