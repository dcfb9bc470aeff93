from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse

from estimation.codec import from_bytes
from estimation.series.station_noise import NetworkNoise
from vlbihub.accounts.models import User
from vlbihub.jobs.models import Job, Status
from vlbihub.projects.models import InProject, Project
from vlbihub.sessions.models import Session


class NoiseModelQuerySet(InProject["NoiseModel"]):
    def done(self) -> Self:
        return self.filter(job__status=Status.DONE)


class NoiseModel(models.Model):
    """It never changes once it is done. A solution copies its values, so deleting it makes nothing stale."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="noise_models")
    name = models.CharField(max_length=100)
    sessions = models.ManyToManyField(Session, related_name="+")
    job = models.OneToOneField(Job, models.RESTRICT, related_name="+")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    settings = models.JSONField(default=dict, help_text="The settings that make a solution use this model.")
    content = models.BinaryField(null=True)

    objects = NoiseModelQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("noise:detail", args=[self.pk])

    @cached_property
    def result(self) -> NetworkNoise:
        """Without stations until the job is done."""
        return from_bytes(NetworkNoise, bytes(self.content)) if self.content else NetworkNoise((), ())
