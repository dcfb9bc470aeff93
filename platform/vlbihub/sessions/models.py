from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models, transaction
from django.urls import reverse

from estimation.formats.sessions import records as session_records
from estimation.formats.sessions.reading import read_session_bytes
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece, PieceQuerySet
from vlbihub.projects.models import InProject, Project

FORMATS = [("vgosdb", "vgosDB"), ("ngs", "NGS")]


class SessionQuerySet(InProject["Session"]):
    pass


class Session(models.Model):
    """What lists and searches need to know of a session. The file itself is in `Original`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="sessions")
    name = models.CharField(max_length=100, db_index=True)
    format = models.CharField(max_length=10, choices=FORMATS)
    file_name = models.CharField(max_length=255)
    size_bytes = models.BigIntegerField()
    checksum = models.CharField(max_length=64, help_text="SHA-256 of the file.")
    start = models.DateTimeField(db_index=True)
    end = models.DateTimeField()
    stations = ArrayField(models.TextField())
    n_sources = models.PositiveIntegerField()
    n_scans = models.PositiveIntegerField()
    n_observations = models.PositiveIntegerField()
    network = models.JSONField(
        default=dict, help_text="Positions and counts by station, baseline and source."
    )
    notices = models.JSONField(default=list)
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = SessionQuerySet.as_manager()

    class Meta:
        ordering = ["-start", "-pk"]
        constraints = [models.UniqueConstraint(fields=["project", "checksum"], name="one_copy_per_project")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("sessions:detail", args=[self.pk])

    @transaction.atomic
    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        """Takes the jobs of its solutions along, which also stops any that is running."""
        jobs = list(self.solutions.values_list("job", flat=True))
        deleted = super().delete(*args, **options)
        self.project.jobs.filter(pk__in=jobs).delete()
        return deleted

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600

    def pieces(self) -> PieceQuerySet:
        return Original.objects.filter(session=self)

    def content(self) -> bytes:
        return self.pieces().read()

    def read(self) -> session_records.Session:
        with self.pieces().open() as stream:
            return read_session_bytes(stream, self.file_name)


class Original(Piece):
    """The uploaded file, byte for byte."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="+")
