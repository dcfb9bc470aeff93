from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from vlbihub.projects.models import Project

LONGEST_DAYS = 36_500


class Retention(models.Model):
    """A project without this row keeps everything."""

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="+")
    keep_days = models.PositiveIntegerField(
        "days to keep a superseded solution",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(LONGEST_DAYS)],
        help_text="Counted from when it was superseded. Leave it empty to keep everything.",
    )
    checked_at = models.DateTimeField(
        null=True, help_text="When solutions that are due were last looked for."
    )

    def __str__(self) -> str:
        return f"Retention in project {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("retention:project", args=[self.pk])

    @classmethod
    def of(cls, project: Project) -> Self:
        return cls.objects.filter(project=project).first() or cls(project=project)
