from typing import ClassVar, Self, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import RegexValidator
from django.db import models, transaction
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

from vlbihub.accounts.models import User

Row = TypeVar("Row", bound=models.Model)


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer"
    ANALYST = "analyst"
    OWNER = "owner"

    def and_above(self) -> list[str]:
        return Role.values[Role.values.index(self) :]


class InProject(models.QuerySet[Row]):
    """The base of every model's queries: a row is reached only through a membership of its project."""

    project_path: ClassVar[str] = "project"

    def visible_to(self, user: User | AnonymousUser, role: Role = Role.VIEWER) -> Self:
        """The rows in projects where the user has at least this role."""
        if not isinstance(user, User):
            return self.none()
        projects = Membership.objects.filter(user=user, role__in=role.and_above()).values("project")
        return self.filter(**{f"{self.project_path}__in": projects})

    def get_for(self, user: User | AnonymousUser, pk: int | str, role: Role = Role.VIEWER) -> Row:
        """One row. An outsider gets 404, and a member whose role is too low 403."""
        try:
            row = get_object_or_404(self.visible_to(user), pk=pk)
        except ValueError:  # No number, or one of thousands of digits.
            raise Http404 from None
        if role != Role.VIEWER and not self.visible_to(user, role).filter(pk=pk).exists():
            raise PermissionDenied(f"This needs the {role} role in the project.")
        return row


def validate_one_line(text: str) -> None:
    if not text.isprintable():
        raise ValidationError("Give one line of plain text.")


class ProjectQuerySet(InProject["Project"]):
    project_path = "pk"


class Project(models.Model):
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=2000)
    agency = models.CharField(
        max_length=3,
        blank=True,
        validators=[RegexValidator(r"\A[A-Z][A-Z0-9]{2}\Z", "Give three capitals or digits, such as GSF.")],
        help_text="Your centre’s code, such as `GSF`. With it, downloads get the IVS’s names.",
    )
    contact = models.CharField(
        max_length=60,
        blank=True,
        validators=[validate_one_line],
        help_text="A name and an address, for the headers of the products.",
    )
    solution_name = models.CharField(
        max_length=20,
        blank=True,
        validators=[
            RegexValidator(r"\A[A-Za-z0-9][A-Za-z0-9_-]*\Z", "Use letters, digits, hyphens or underscores.")
        ],
        help_text="Such as `gsf2023a`. By default the agency, the project’s first year, and `a`.",
    )
    is_demo = models.BooleanField(default=False)
    members = models.ManyToManyField(User, through="Membership", related_name="projects")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ProjectQuerySet.as_manager()

    class Meta:
        ordering = ["is_demo", "name", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["is_demo"], condition=models.Q(is_demo=True), name="one_demo")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("projects:detail", args=[self.pk])

    @classmethod
    @transaction.atomic
    def create_for(cls, owner: User, name: str, description: str = "", **producer: str) -> Self:
        project = cls.objects.create(name=name, description=description, **producer)
        Membership.objects.create(project=project, user=owner, role=Role.OWNER)
        return project

    def allows(self, user: User | AnonymousUser, role: Role) -> bool:
        return Project.objects.visible_to(user, role).filter(pk=self.pk).exists()


class Membership(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_role_per_member")]

    def __str__(self) -> str:
        return f"{self.user} in {self.project}"
