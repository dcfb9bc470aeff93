from datetime import datetime, time, timedelta
from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils import timezone

from estimation.filters.estimators import USUAL, estimator_titles
from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.jobs.models import Job
from vlbihub.nightly.timetable import WEEKDAYS, Timetable
from vlbihub.projects.models import InProject, Project
from vlbihub.solutions.models import Solution


def every_day() -> list[int]:
    return list(range(len(WEEKDAYS)))


def usual_estimators() -> list[str]:
    return list(USUAL)


class ScheduleQuerySet(InProject["Schedule"]):
    pass


class Schedule(models.Model):
    """When and how a project is reprocessed. A project without a row has the defaults, switched off."""

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="+")
    enabled = models.BooleanField("Run on schedule", default=False)
    local_time = models.TimeField("Time of day", default=time(2))
    time_zone = models.CharField(max_length=64, default="UTC")
    weekdays = ArrayField(
        models.PositiveSmallIntegerField(choices=list(enumerate(WEEKDAYS))), default=every_day
    )
    estimators = ArrayField(
        models.CharField(max_length=10, choices=estimator_titles), default=usual_estimators
    )
    settings = models.JSONField(default=dict, help_text="What differs from the default preset.")
    watched_folder = models.CharField(max_length=1000, blank=True, help_text="Named by an administrator.")
    covered_until = models.DateTimeField(default=timezone.now, help_text="Nothing before this is still owed.")

    objects = ScheduleQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Schedule of {self.project}"

    def get_absolute_url(self) -> str:
        return reverse("nightly:project", args=[self.project_id])

    @classmethod
    def of(cls, project: Project) -> "Schedule":
        return cls.objects.filter(project=project).first() or cls(project=project)

    @property
    def timetable(self) -> Timetable:
        return Timetable(self.local_time, self.time_zone, frozenset(self.weekdays))

    @property
    def next_run_at(self) -> datetime | None:
        return self.timetable.next_due(timezone.now()) if self.enabled else None

    @property
    def days(self) -> str:
        names = [WEEKDAYS[day][:3] for day in sorted(set(self.weekdays))]
        return "every day" if len(names) == len(WEEKDAYS) else ", ".join(names)

    def settings_by_estimator(self) -> list[Settings]:
        return [Settings.build(overrides=self.settings | {"estimator": name}) for name in self.estimators]


class SeenFile(models.Model):
    """A file of the watched folder that has been dealt with, and is not read again until it changes."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    path = models.TextField(help_text="Within the watched folder.")
    signature = models.CharField(max_length=100, help_text="Size and time of the last change.")
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["path"]
        constraints = [models.UniqueConstraint(fields=["project", "path"], name="one_row_per_watched_file")]

    def __str__(self) -> str:
        return self.path


class Trigger(models.TextChoices):
    SCHEDULE = "schedule", "On schedule"
    MADE_UP = "made_up", "Made up"
    REQUEST = "request", "On request"


class Stage(models.TextChoices):
    TAKING_IN = "taking_in", "taking in files"
    SOLVING = "solving", "solving"
    REFRESHING = "refreshing", "refreshing"
    DONE = "done", "done"
    FAILED = "failed", "failed"
    CANCELLED = "cancelled", "cancelled"


class Topic(models.TextChoices):
    TAKEN_IN = "taken_in"
    SOLVED = "solved"
    REFRESHED = "refreshed"
    FAILED = "failed"
    NEEDS_REVIEW = "needs_review"


class NightlyRunQuerySet(InProject["NightlyRun"]):
    def active(self) -> Self:
        return self.filter(finished_at=None)

    def with_counts(self) -> Self:
        """Adds `n_solved`, `n_failed` and so on, one for each topic of the report, and `n_open`."""
        counts = {
            f"n_{topic}": models.Count("entries", filter=models.Q(entries__topic=topic)) for topic in Topic
        }
        counts["n_open"] = models.Count("entries", filter=models.Q(entries__is_open=True))
        return self.annotate(**counts).order_by("-pk")


class NightlyRun(models.Model):
    """One pass over a project, and its report."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="nightly_runs")
    trigger = models.CharField(max_length=10, choices=Trigger)
    due_at = models.DateTimeField(null=True)
    started_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    started_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.TAKING_IN)
    step = models.ForeignKey(
        Job, models.SET_NULL, null=True, related_name="+", help_text="Its own latest job."
    )
    awaited = models.ManyToManyField(Job, related_name="+", help_text="The jobs that this stage waits for.")
    n_up_to_date = models.PositiveIntegerField(default=0)

    objects = NightlyRunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["project"], condition=models.Q(finished_at=None), name="runs_never_overlap"
            )
        ]

    def __str__(self) -> str:
        return f"Run of {self.started_at:%Y-%m-%d %H:%M}"

    def get_absolute_url(self) -> str:
        return reverse("nightly:report", args=[self.pk])

    @property
    def duration(self) -> timedelta:
        return (self.finished_at or timezone.now()) - self.started_at

    @property
    def tone(self) -> str:
        return self.stage if self.finished_at else "running"


class EntryQuerySet(InProject["Entry"]):
    project_path = "run__project"

    def open(self) -> Self:
        return self.filter(is_open=True)


class Entry(models.Model):
    """A line of a report. It holds its own text, so it outlives what it speaks of."""

    run = models.ForeignKey(NightlyRun, models.CASCADE, related_name="entries")
    topic = models.CharField(max_length=12, choices=Topic)
    subject = models.TextField()
    text = models.TextField(blank=True)
    link = models.CharField(max_length=200, blank=True)
    solution = models.ForeignKey(Solution, models.SET_NULL, null=True, related_name="+")
    previous = models.ForeignKey(Solution, models.SET_NULL, null=True, related_name="+")
    change = models.JSONField(null=True, help_text="From the previous solution to the new one.")
    is_open = models.BooleanField(default=False, db_index=True, help_text="It waits to be ticked off.")
    assignee = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    ticked_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    ticked_at = models.DateTimeField(null=True)

    objects = EntryQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return f"{reverse('nightly:report', args=[self.run_id])}#entry-{self.pk}"

    @property
    def side_by_side_url(self) -> str:
        """Empty unless it has both solutions."""
        if not (self.solution_id and self.previous_id):
            return ""
        return reverse("solutions:side-by-side", args=[self.solution_id], query={"old": self.previous_id})
