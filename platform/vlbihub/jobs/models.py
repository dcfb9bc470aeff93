from datetime import timedelta
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from vlbihub.accounts.models import User
from vlbihub.projects.models import InProject, Project


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (Status.QUEUED, Status.RUNNING)
RETRYABLE = (Status.FAILED, Status.CANCELLED)


class JobQuerySet(InProject["Job"]):
    def active(self) -> Self:
        return self.filter(status__in=ACTIVE)


class Job(models.Model):
    """The truth about a piece of background work. A broker's message is only a hint to look here."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=50)
    arguments = models.JSONField(default=dict)
    title = models.CharField(max_length=200)
    link = models.CharField(max_length=200, blank=True, help_text="The page that shows the result.")
    batch = models.BooleanField(default=False)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    stage = models.CharField(max_length=200, blank=True)
    log = models.TextField(blank=True)
    error = models.TextField(blank=True)
    bad_input = models.BooleanField(default=False, help_text="It failed on its input, and not on a bug.")
    attempt = models.PositiveIntegerField(default=0, help_text="Only the latest attempt may write.")
    worker = models.CharField(max_length=32, default="", help_text="The process tree that last claimed it.")
    workers_lost = models.PositiveIntegerField(default=0)

    created_at = models.DateTimeField(auto_now_add=True)
    announced_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["status", "batch"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def can_retry(self) -> bool:
        return self.status in RETRYABLE

    @property
    def percent(self) -> int:
        return round(100 * self.progress)

    @property
    def duration(self) -> timedelta | None:
        return (self.finished_at or timezone.now()) - self.started_at if self.started_at else None
