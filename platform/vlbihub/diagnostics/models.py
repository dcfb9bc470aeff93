"""The few numbers of each solution that the pages across sessions need, so that they decode no result."""

from django.db import models

from vlbihub.projects.models import InProject
from vlbihub.solutions.models import Solution


class DigestQuerySet(InProject["Digest"]):
    project_path = "solution__session__project"


class Digest(models.Model):
    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True, related_name="digest")
    epoch = models.DateTimeField(help_text="The middle of the session.")
    eop = models.JSONField(help_text="For each estimated parameter, its differences and its sigma.")
    iers_series = models.TextField(blank=True, help_text="Empty while it has only predictions for the day.")
    iers_is_final = models.BooleanField()
    made_at = models.DateTimeField(auto_now=True)

    objects = DigestQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Digest of solution {self.pk}"


class ParticipationQuerySet(InProject["Participation"]):
    project_path = "digest__solution__session__project"


class Participation(models.Model):
    """One station in one solution. A station that was left out has no fit and no position."""

    digest = models.ForeignKey(Digest, models.CASCADE, related_name="participations")
    station = models.TextField(db_index=True)
    n_observations = models.PositiveIntegerField()
    n_used = models.PositiveIntegerField()
    wrms_ps = models.FloatField(null=True)
    n_breaks = models.PositiveIntegerField()
    breaks = models.JSONField(help_text="Each with epoch and size_ns.")
    shift_mm = models.JSONField(null=True, help_text="From the a priori position: up, east and north.")
    sigma_mm = models.JSONField(null=True)
    is_unreliable = models.BooleanField()
    findings = models.JSONField(help_text="Each with severity, subject and text; worst first.")

    objects = ParticipationQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.station} in solution {self.digest_id}"

    @property
    def used_percent(self) -> float:
        return 100 * self.n_used / self.n_observations
