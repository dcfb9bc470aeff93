from functools import lru_cache

from django.db import models
from django.urls import reverse

from estimation.codec import from_bytes
from estimation.epochs import from_datetime
from estimation.filters.estimators import estimator_titles
from estimation.frames import records
from estimation.frames.settings import FrameSettings
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece
from vlbihub.jobs.models import Job
from vlbihub.projects.models import InProject, Project
from vlbihub.reference.models import StoredFile
from vlbihub.solutions.models import Solution


class CoordinateFile(models.Model):
    """An uploaded table of session coordinates, or a session's SINEX file."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="coordinate_files")
    name = models.CharField(max_length=255)
    checksum = models.CharField(max_length=64)
    n_sessions = models.PositiveIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    notices = models.JSONField(default=list)
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = InProject["CoordinateFile"].as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["project", "checksum"], name="one_copy_of_a_coordinate_file")
        ]

    def __str__(self) -> str:
        return self.name


class CoordinateOriginal(Piece):
    file = models.ForeignKey(CoordinateFile, models.CASCADE, related_name="+")


class CoordinateContent(models.Model):
    file = models.OneToOneField(CoordinateFile, models.CASCADE, primary_key=True, related_name="+")
    sessions = models.BinaryField(help_text="As they were read.")

    def __str__(self) -> str:
        return f"Content of coordinate file {self.pk}"


class SolutionCoordinates(models.Model):
    """A solution's positions and their covariance, so that a frame need not open whole results."""

    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Coordinates of solution {self.pk}"


class BreakKind(models.TextChoices):
    POSITION = "position", "Position, such as a repair"
    EARTHQUAKE = "earthquake"


class StationBreak(models.Model):
    """A break that all frames of a project share, or a suggestion that was turned down."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="station_breaks")
    station = models.CharField(max_length=100)
    epoch = models.DateTimeField()
    kind = models.CharField(max_length=20, choices=BreakKind, default=BreakKind.POSITION)
    comment = models.CharField(max_length=200, blank=True)
    list_name = models.CharField(max_length=255, blank=True, help_text="The discontinuity list it came from.")
    dismissed = models.BooleanField(default=False, help_text="There is no break here; do not suggest one.")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = InProject["StationBreak"].as_manager()

    class Meta:
        ordering = ["station", "epoch"]
        constraints = [
            models.UniqueConstraint(fields=["project", "station", "epoch"], name="one_break_at_an_epoch")
        ]

    def __str__(self) -> str:
        return f"{self.station} {self.epoch:%Y-%m-%d}"

    def record(self) -> records.Break:
        kind: records.BreakKind = "earthquake" if self.kind == BreakKind.EARTHQUAKE else "position"
        return records.Break(
            self.station, from_datetime(self.epoch), kind, "list" if self.list_name else "user", self.comment
        )


class Frame(models.Model):
    """What a frame is made of. Its latest result stays in place while a newer one is computed."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="frames")
    name = models.CharField(max_length=100)
    settings = models.JSONField()
    estimator = models.CharField(
        max_length=10,
        choices=estimator_titles,
        blank=True,
        help_text="Whose session solutions it takes; empty for none.",
    )
    solution_label = models.CharField(
        max_length=200,
        blank=True,
        help_text="Only solutions with these settings; empty for each session's newest.",
    )
    files = models.ManyToManyField(CoordinateFile, blank=True, related_name="frames")
    datum = models.ForeignKey(StoredFile, models.SET_NULL, null=True, blank=True, related_name="+")
    keep_current = models.BooleanField(default=True, help_text="Follow new solutions, and rerun at night.")
    apriori_file = models.ForeignKey(
        StoredFile,
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="Its last copy in the reference library.",
    )
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    version = models.BigIntegerField(
        default=0, help_text="The id of the job that made the result; 0 before any."
    )
    fingerprint = models.CharField(max_length=64, blank=True, help_text="The key of its result.")
    solution_ids = models.JSONField(default=list)
    summary = models.JSONField(default=dict)
    computed_at = models.DateTimeField(null=True)

    objects = InProject["Frame"].as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("frames:detail", args=[self.pk])

    @property
    def is_apriori(self) -> bool:
        return self.apriori_file is not None and self.apriori_file.is_in_use

    def parsed_settings(self) -> FrameSettings:
        return FrameSettings.model_validate(self.settings)

    def result(self) -> records.Frame:
        """Of a frame that has a `version`. The last few are cached, so never write to their arrays."""
        return _decoded(self.pk, self.version, self.fingerprint)


class FrameResult(models.Model):
    frame = models.OneToOneField(Frame, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Result of frame {self.pk}"


@lru_cache(maxsize=4)
def _decoded(pk: int, version: int, fingerprint: str) -> records.Frame:
    return from_bytes(records.Frame, bytes(FrameResult.objects.get(frame=pk).content))
