from collections.abc import Mapping, Sequence
from typing import Any, Self

from django.contrib.postgres.fields import ArrayField
from django.db import models, transaction
from django.urls import reverse

from estimation.formats.sessions import records as session_records
from estimation.formats.sessions.reading import read_session_bytes
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece, PieceQuerySet
from vlbihub.projects.models import InProject, Project
from vlbihub.sessions.versions import rank_versions, versions_of

FORMATS = [("vgosdb", "vgosDB"), ("ngs", "NGS")]


class SessionQuerySet(InProject["Session"]):
    def current(self) -> Self:
        """Each session once: without the versions that a later one has replaced."""
        return self.filter(later_version=None)


class Session(models.Model):
    """What lists and searches need to know of a session. The file itself is in `Original`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="sessions")
    name = models.CharField(max_length=100, db_index=True)
    code = models.CharField(max_length=12, blank=True, db_index=True, help_text="The IVS's, such as C1401.")
    type = models.CharField(max_length=20, blank=True, help_text="From the master file, such as IVS-R1.")
    dropped_stations = ArrayField(
        models.TextField(),
        default=list,
        help_text="Codes of those that were scheduled, but did not take part.",
    )
    version = models.PositiveIntegerField(default=0, help_text="Of the database; 0 where it is not known.")
    resolved = models.BooleanField(default=True, help_text="False for a correlator's database.")
    later_version = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="The version that counts in its place.",
    )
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
        rank_versions(self)
        return deleted

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600

    def other_versions(self) -> SessionQuerySet:
        return versions_of(self).exclude(pk=self.pk).defer("network", "notices")

    def placed_stations(self) -> list[dict[str, Any]]:
        """A correlator's first database gives no positions. Its stations get them when it is solved."""
        return [station for station in self.network.get("stations", ()) if any(station["position_m"])]

    def place_stations(self, positions_m: Mapping[str, Sequence[float]]) -> None:
        unplaced = [station for station in self.network["stations"] if not any(station["position_m"])]
        for station in unplaced:
            station["position_m"] = list(positions_m.get(station["name"], station["position_m"]))
        if unplaced:
            self.save(update_fields=["network"])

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


class ReportCommentQuerySet(InProject["ReportComment"]):
    project_path = "session__project"


class ReportComment(models.Model):
    """An analyst's own words on a session, for its analysis report."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="comments")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    text = models.TextField(max_length=2000)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ReportCommentQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Comment {self.pk} on session {self.session_id}"
