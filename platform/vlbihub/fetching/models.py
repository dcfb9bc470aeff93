from django.db import models

from vlbihub.accounts.models import User
from vlbihub.projects.models import InProject
from vlbihub.sessions.models import Session


class Subscription(models.Model):
    """What an administrator lets the nightly runs fetch. The site has one row at most."""

    earth_orientation = models.BooleanField(
        "Earth orientation", default=False, help_text="C04 and finals2000A from the IERS, once a day."
    )
    weather_model = models.BooleanField(
        "VMF3",
        default=False,
        help_text="From TU Wien, for each session: mapping functions, and wet delays to compare with.",
    )
    loading = models.BooleanField(
        "Atmospheric loading", default=False, help_text="From TU Wien, for each session."
    )
    changed_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    earth_orientation_fetched_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return "What nightly runs fetch"

    @classmethod
    def of_site(cls) -> "Subscription":
        return cls.objects.first() or cls(pk=1)


class RetrievalQuerySet(InProject["Retrieval"]):
    project_path = "session__project"


class Retrieval(models.Model):
    """The last attempt to get one of TU Wien's products for a session."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="+")
    product = models.CharField(max_length=20)
    cause = models.TextField(blank=True, help_text="Why it failed.")
    retry_at = models.DateTimeField(null=True, help_text="Null once it has arrived.")

    objects = RetrievalQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["session", "product"], name="one_retrieval_per_product")
        ]

    def __str__(self) -> str:
        return f"{self.product} for session {self.session_id}"
