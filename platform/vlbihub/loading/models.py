from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from estimation.codec import from_bytes
from estimation.formats.catalogues.loading import LoadingSeries
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece, PieceQuerySet
from vlbihub.projects.models import InProject, Project
from vlbihub.reference.models import StoredFile


class Kind(models.TextChoices):
    ATMOSPHERE = "atmosphere"
    OCEAN = "ocean"
    HYDROLOGY = "hydrology"
    OTHER = "other", "Other, or a sum"


class LoadingFileQuerySet(InProject["LoadingFile"]):
    pass


class LoadingFile(models.Model):
    """An upload of non-tidal loading displacements."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="loading_files")
    name = models.CharField(max_length=255)
    checksum = models.CharField(max_length=64)
    kind = models.CharField(max_length=20, choices=Kind)
    start = models.DateTimeField()
    end = models.DateTimeField()
    reference_file = models.ForeignKey(
        StoredFile,
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="Its copy in the delay model's library.",
    )
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = LoadingFileQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["project", "checksum"], name="one_copy_of_a_loading_file")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('loading:list')}?project={self.project_id}"

    @property
    def in_delay_model(self) -> bool:
        return self.reference_file is not None and self.reference_file.is_in_use

    def pieces(self) -> PieceQuerySet:
        return LoadingOriginal.objects.filter(file=self)

    def content(self) -> bytes:
        return self.pieces().read()


class LoadingOriginal(Piece):
    """The uploaded file, byte for byte."""

    file = models.ForeignKey(LoadingFile, models.CASCADE, related_name="+")


class StoredSeries(models.Model):
    """One site's displacements from one file, as arrays."""

    file = models.ForeignKey(LoadingFile, models.CASCADE, related_name="series")
    station = models.CharField(max_length=100, db_index=True)
    position_m = ArrayField(models.FloatField(), null=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.station

    def read(self) -> LoadingSeries:
        return from_bytes(LoadingSeries, bytes(self.content))
