from typing import Self

from django.db import models
from django.urls import reverse

from vlbihub.accounts.models import User
from vlbihub.campaigns.models import Campaign
from vlbihub.external.models import ExternalSeries
from vlbihub.projects.models import InProject, Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution


class ComparisonQuerySet(InProject["Comparison"]):
    def stale(self) -> Self:
        """Those that show a solution which is out of date."""
        return self.filter(
            pk__in=Solution.objects.stale().filter(comparisons__isnull=False).values("comparisons")
        )


class Comparison(models.Model):
    """Every series of a session, a campaign or a span of time, side by side. The address keeps the view."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="comparisons")
    title = models.CharField(max_length=200)
    session = models.OneToOneField(Session, models.CASCADE, null=True, related_name="comparison")
    campaign = models.OneToOneField(Campaign, models.SET_NULL, null=True, related_name="comparison")
    start = models.DateTimeField()
    end = models.DateTimeField()
    solutions = models.ManyToManyField(
        Solution,
        related_name="comparisons",
        help_text="The newest for each session and each set of settings.",
    )
    external_series = models.ManyToManyField(ExternalSeries, related_name="comparisons")
    fingerprint = models.CharField(max_length=64, help_text="Changes whenever what is shown does.")
    subject = models.CharField(
        max_length=64,
        blank=True,
        help_text="Like the fingerprint, but only of what is judged.",
    )
    is_of_record = models.BooleanField(
        default=False, help_text="Each of its sessions has a solution of record."
    )
    stations = models.JSONField(default=list, help_text="Those with at least two series.")
    labels = models.JSONField(default=list, help_text="Of the series, for lists.")
    automatic = models.BooleanField(default=False)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ComparisonQuerySet.as_manager()

    class Meta:
        ordering = ["-start", "-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("comparisons:detail", args=[self.pk])
