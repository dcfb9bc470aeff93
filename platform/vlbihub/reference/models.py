from typing import Self

from django.contrib.auth.models import AnonymousUser
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece, PieceQuerySet
from vlbihub.projects.models import InProject, Project, Role
from vlbihub.sessions.models import Session


class StoredFileQuerySet(InProject["StoredFile"]):
    def visible_to(self, user: User | AnonymousUser, role: Role = Role.VIEWER) -> Self:
        """Everyone may read the site's own files, and administrators may change them."""
        in_projects = super().visible_to(user, role)
        if isinstance(user, User) and (role == Role.VIEWER or user.is_superuser):
            return in_projects | self.filter(project=None)
        return in_projects

    def serving(self, project: Project) -> Self:
        """The demonstration was simulated without the site's files, which would spoil its solutions."""
        own = models.Q(project=project)
        return self.filter(own if project.is_demo else own | models.Q(project=None))

    def in_use(self) -> Self:
        """In rising precedence: the site's files and then the project's, each from old to new."""
        site_first = models.F("project").asc(nulls_first=True)
        return self.filter(in_use_since__isnull=False).order_by(site_first, "in_use_since", "pk")


class StoredFile(models.Model):
    """One version of a reference file. It never changes, and is kept for the solutions that used it."""

    project = models.ForeignKey(
        Project,
        models.CASCADE,
        null=True,
        related_name="reference_files",
        help_text="Null for the whole site.",
    )
    name = models.CharField(max_length=255)
    kind = models.CharField(max_length=40)
    version = models.PositiveIntegerField()
    checksum = models.CharField(max_length=64, db_index=True, help_text="SHA-256 of the file.")
    size_bytes = models.BigIntegerField()
    summary = models.TextField(help_text="What it covers, in words.")
    stations = ArrayField(models.TextField())
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)
    in_use_since = models.DateTimeField(null=True, help_text="Null once it is replaced or withdrawn.")
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = StoredFileQuerySet.as_manager()

    class Meta:
        ordering = ["kind", "name", "-version", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "checksum"], name="one_copy_of_a_reference_file", nulls_distinct=False
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("reference:detail", args=[self.pk])

    @property
    def title(self) -> str:
        from estimation.reference.kinds import KINDS

        return KINDS[self.kind].title

    @property
    def is_in_use(self) -> bool:
        return self.in_use_since is not None

    def versions(self) -> StoredFileQuerySet:
        return StoredFile.objects.filter(project=self.project_id, name=self.name, kind=self.kind)

    def pieces(self) -> PieceQuerySet:
        return Content.objects.filter(file=self)

    def content(self) -> bytes:
        return self.pieces().read()


class Content(Piece):
    """The uploaded file, byte for byte."""

    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")


class SessionFootprint(models.Model):
    """A session's stations, sources and span, so that choosing its reference data need not read it again."""

    session = models.OneToOneField(Session, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Footprint of session {self.pk}"
