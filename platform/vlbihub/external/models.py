from datetime import datetime, timedelta
from typing import Self

import numpy as np
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from estimation.arrays import Floats
from estimation.series.colocation import site_code
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece, PieceQuerySet
from vlbihub.projects.models import InProject, Project

NEIGHBOURING = timedelta(hours=6)
"""Data this far outside a span can still be interpolated into it."""


class Technique(models.TextChoices):
    """In the order in which they are preferred as a reference."""

    WVR = "wvr", "Radiometer"
    GNSS = "gnss", "GNSS"
    OTHER = "other", "Other"
    NWM = "nwm", "Weather model"


class Kind(models.TextChoices):
    SERIES = "series"
    GRID = "grid"
    OROGRAPHY = "orography"


class Match(models.TextChoices):
    NONE = "none", "no VLBI station nearby"
    NAME = "name", "by name"
    POSITION = "position", "by position"
    USER = "user", "set by a user"


class ExternalFileQuerySet(InProject["ExternalFile"]):
    pass


class ExternalFile(models.Model):
    """An upload. Until it is saved it is only a preview, and enters no comparison or solution."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="external_files")
    name = models.CharField(max_length=255)
    checksum = models.CharField(max_length=64, help_text="SHA-256 of the file.")
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.SERIES)
    format = models.CharField(max_length=50, blank=True)
    label = models.CharField(
        max_length=60, help_text="The instrument or product. Files with the same label are joined."
    )
    technique = models.CharField(max_length=10, choices=Technique, default=Technique.OTHER)
    for_filter = models.BooleanField(
        "offer to the filter", default=True, help_text="To solutions whose setting `external_zwd` is not off."
    )
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)
    notices = models.JSONField(default=list)
    question = models.JSONField(null=True, help_text="What must be answered first: key, text and choices.")
    answers = models.JSONField(default=dict)
    saved = models.BooleanField(default=False)
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = ExternalFileQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["project", "checksum"], name="one_external_copy")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("external:detail", args=[self.pk])

    def pieces(self) -> PieceQuerySet:
        return ExternalOriginal.objects.filter(file=self)

    def content(self) -> bytes:
        return self.pieces().read()


class ExternalOriginal(Piece):
    """The uploaded file, byte for byte."""

    file = models.ForeignKey(ExternalFile, models.CASCADE, related_name="+")


class ExternalSeriesQuerySet(InProject["ExternalSeries"]):
    project_path = "file__project"

    def saved_in(self, project: Project) -> Self:
        return self.filter(file__project=project, file__saved=True).select_related("file")

    def near(self, start: datetime, end: datetime) -> Self:
        return self.filter(start__lte=end + NEIGHBOURING, end__gte=start - NEIGHBOURING)


class ExternalSeries(models.Model):
    """One site of one file. Its arrays never change, and are in `StoredSite`."""

    file = models.ForeignKey(ExternalFile, models.CASCADE, related_name="series")
    site = models.CharField(max_length=100, blank=True)
    position_m = ArrayField(models.FloatField(), size=3, null=True)
    quantities = ArrayField(models.TextField())
    start = models.DateTimeField(db_index=True)
    end = models.DateTimeField()
    n_epochs = models.PositiveIntegerField()
    stations = ArrayField(
        models.CharField(max_length=100),
        default=list,
        blank=True,
        help_text="Where it is compared. A site with no VLBI station nearby stands under its own name.",
    )
    match = models.CharField(max_length=10, choices=Match, default=Match.NONE)
    distance_m = models.FloatField(null=True, help_text="To the first of the stations.")

    objects = ExternalSeriesQuerySet.as_manager()

    class Meta:
        ordering = ["site", "pk"]
        constraints = [models.UniqueConstraint(fields=["file", "site"], name="one_series_per_site")]

    def __str__(self) -> str:
        return f"{self.file.label} {self.code}".strip()

    @property
    def code(self) -> str:
        return site_code(self.site)

    @property
    def position(self) -> Floats | None:
        return None if self.position_m is None else np.array(self.position_m)


class StoredSite(models.Model):
    series = models.OneToOneField(ExternalSeries, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Arrays of external series {self.pk}"
