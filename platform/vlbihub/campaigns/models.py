import re
from datetime import timedelta

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.jobs.models import Job
from vlbihub.projects.models import InProject, Project
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions.models import Solution, SolutionQuerySet


class CampaignQuerySet(InProject["Campaign"]):
    pass


class Campaign(models.Model):
    """A named set of sessions: those picked by hand, or else all that meet a rule, now and later."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="campaigns")
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True, max_length=2000)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    by_rule = models.BooleanField(default=False)
    sessions = models.ManyToManyField(Session, blank=True, related_name="+", help_text="Picked by hand.")
    name_patterns = models.CharField(
        "session names",
        max_length=200,
        blank=True,
        help_text="Such as `19*XA, 19*XE`. `*` stands for anything.",
    )
    session_types = models.CharField(
        max_length=200,
        blank=True,
        help_text="Such as `IVS-R1, IVS-R4` or `VGOS*`. The master files give them.",
    )
    since = models.DateField("from", null=True, blank=True)
    until = models.DateField("to", null=True, blank=True)
    with_stations = ArrayField(
        models.CharField(max_length=40), default=list, blank=True, help_text="All of these must take part."
    )
    fewest_stations = models.PositiveSmallIntegerField(null=True, blank=True)
    shortest_hours = models.PositiveSmallIntegerField("shortest length (h)", null=True, blank=True)

    objects = CampaignQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("campaigns:detail", args=[self.pk])

    def member_sessions(self) -> SessionQuerySet:
        """Oldest first. Each stands once, in its latest version."""
        if self.by_rule:
            chosen = self._rule()
        else:
            chosen = Q(pk__in=self.sessions.values("pk")) | Q(pk__in=self.sessions.values("later_version"))
        return Session.objects.current().filter(chosen, project=self.project_id).order_by("start", "pk")

    def rule_text(self) -> str:
        parts = {
            "named {}": self.name_patterns,
            "of type {}": self.session_types,
            "from {}": self.since,
            "to {}": self.until,
            "with {}": ", ".join(self.with_stations),
            "of {} or more stations": self.fewest_stations,
            "of {} h or more": self.shortest_hours,
        }
        return " ".join(["All sessions", *(text.format(value) for text, value in parts.items() if value)])

    def _rule(self) -> Q:
        conditions = {
            "name__iregex": _any_of(self.name_patterns),
            "type__iregex": _any_of(self.session_types),
            "start__date__gte": self.since,
            "start__date__lte": self.until,
            "stations__contains": ["_".join(name.upper().split()) for name in self.with_stations],
            "stations__len__gte": self.fewest_stations,
            "end__gte": self.shortest_hours and F("start") + timedelta(hours=self.shortest_hours),
        }
        return Q(*((lookup, value) for lookup, value in conditions.items() if value))


def _any_of(patterns: str) -> str:
    """A regular expression for a list of patterns with `*` and `?`; empty for an empty list."""
    choices = [
        ".*".join(map(re.escape, re.split(r"\*+", pattern))).replace(r"\?", ".")
        for pattern in patterns.replace(",", " ").split()
    ]
    return f"^({'|'.join(choices)})$" if choices else ""


class VariantQuerySet(InProject["Variant"]):
    project_path = "campaign__project"


class Variant(models.Model):
    """One set of settings with which all of a campaign's sessions are solved."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="variants")
    name = models.CharField(max_length=60)
    settings = models.JSONField()
    of_record = models.BooleanField(
        default=False,
        help_text="A session that has a solution of record enters with that, and not these settings.",
    )
    solutions = models.ManyToManyField(Solution, related_name="variants", help_text="One for each session.")

    objects = VariantQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["campaign", "name"], name="one_variant_per_name")]

    def __str__(self) -> str:
        return self.name

    def parsed_settings(self) -> Settings:
        return Settings.model_validate(self.settings)


class StoredSnapshot(models.Model):
    """A solution's coordinates and Earth orientation, so that a campaign's pages need not open all of it."""

    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Snapshot of solution {self.pk}"


class Kind(models.TextChoices):
    GLOBAL = "global", "Global solution"
    CONTINUOUS = "continuous", "Continuous solution"
    MOTION = "motion", "Sub-daily motion"


class StudyQuerySet(InProject["Study"]):
    project_path = "variant__campaign__project"


class Study(models.Model):
    """A computation on top of a variant. Its last result stays until the next one is done."""

    variant = models.ForeignKey(Variant, models.CASCADE, related_name="studies")
    kind = models.CharField(max_length=12, choices=Kind)
    options = models.JSONField(default=dict)
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="+", help_text="For motion.")
    job = models.OneToOneField(Job, models.RESTRICT, related_name="+")
    key = models.CharField(max_length=64, default="", help_text="Of what its latest job was asked to do.")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = StudyQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.variant.campaign} ({self.variant})"

    def get_absolute_url(self) -> str:
        return reverse("campaigns:study", args=[self.pk])

    def solutions(self) -> SolutionQuerySet:
        """Those of the variant that it takes today, oldest first."""
        conditions = {
            "session": self.session_id,
            "session__start__date__gte": self.options.get("since"),
            "session__start__date__lte": self.options.get("until"),
        }
        chosen = {lookup: value for lookup, value in conditions.items() if value}
        return Solution.objects.filter(variants=self.variant_id, **chosen).order_by("session__start", "pk")


class StudyResult(models.Model):
    study = models.OneToOneField(Study, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()
    stack = models.BinaryField(null=True, help_text="A global solution's information array, to go on from.")
    stack_key = models.CharField(
        max_length=64, default="", help_text="Of the study with just those solutions."
    )
    stacked = models.JSONField(default=list, help_text="The solutions in it.")

    def __str__(self) -> str:
        return f"Result of study {self.pk}"
