from django.db import models
from django.urls import reverse

from vlbihub.accounts.models import User
from vlbihub.jobs.models import Job
from vlbihub.projects.models import InProject, Project
from vlbihub.sessions.models import Session


class StreamQuerySet(InProject["Stream"]):
    pass


class Stream(models.Model):
    """A forward filter that is fed through the API, or by the replay of a session."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="streams")
    name = models.CharField(max_length=120)
    stations = models.JSONField(help_text="Each with its name, position_m, mount and axis_offset_m.")
    settings = models.JSONField()
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="replays")
    job = models.OneToOneField(Job, models.SET_NULL, null=True, related_name="stream")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    n_scans = models.PositiveIntegerField(default=0)
    n_observations = models.PositiveIntegerField(default=0)
    n_used = models.PositiveIntegerField(default=0)
    epoch = models.DateTimeField(null=True, help_text="Of the latest scan.")
    fed_at = models.DateTimeField(null=True, help_text="When that scan arrived.")
    latest = models.JSONField(default=dict, help_text="By station, its latest epoch, zwd_mm and clock_ps.")
    breaks = models.JSONField(default=list, help_text="Each with its station, epoch and size_ns.")

    objects = StreamQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("realtime:detail", args=[self.pk])

    @property
    def station_names(self) -> list[str]:
        return [station["name"] for station in self.stations]


class SavedFilter(models.Model):
    """Where a stream's filter stands. Any process can take the next scan from here."""

    stream = models.OneToOneField(Stream, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()
    weather = models.JSONField(default=dict, help_text="By station, the latest readings that were posted.")

    def __str__(self) -> str:
        return f"Filter of stream {self.pk}"


class FilteredScan(models.Model):
    """What the filter knew after a scan. It is never revised."""

    stream = models.ForeignKey(Stream, models.CASCADE, related_name="scans")
    number = models.PositiveIntegerField(help_text="Counted from 1.")
    epoch = models.DateTimeField()
    source = models.TextField()
    zwd_mm = models.JSONField(help_text="By station, the value and its sigma.")
    clock_ps = models.JSONField(help_text="By station, the value and its sigma.")
    breaks_ns = models.JSONField(help_text="By station, the clock breaks that this scan confirmed.")
    rms_ps = models.FloatField(null=True, help_text="Of the residuals that were used.")
    observations = models.JSONField(help_text="Each with station1, station2, residual_ps, used and reason.")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["stream", "number"], name="one_scan_per_number")]
        indexes = [models.Index(fields=["stream", "epoch"])]

    def __str__(self) -> str:
        return f"Scan {self.number} of stream {self.stream_id}"

    @property
    def left_out(self) -> list[dict[str, object]]:
        return [observation for observation in self.observations if not observation["used"]]
