from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.template.defaultfilters import pluralize

from vlbihub.accounts.models import User
from vlbihub.projects.models import InProject
from vlbihub.sessions.models import Session


class Kind(models.TextChoices):
    REJECT = "reject"
    RESTORE = "restore"
    ADD_BREAK = "add_break"
    REMOVE_BREAK = "remove_break"
    EXCLUDE_STATION = "exclude_station"
    EXCLUDE_BASELINE = "exclude_baseline"
    EXCLUDE_SOURCE = "exclude_source"
    APPLY_CABLE = "apply_cable"
    IGNORE_CABLE = "ignore_cable"
    REVERSE_CABLE = "reverse_cable"
    IGNORE_WEATHER = "ignore_weather"


TARGETS: dict[str, tuple[str, ...]] = {
    Kind.REJECT: ("observations",),
    Kind.RESTORE: ("observations",),
    Kind.ADD_BREAK: ("station", "epoch"),
    Kind.REMOVE_BREAK: ("station", "epoch"),
    Kind.EXCLUDE_STATION: ("station",),
    Kind.EXCLUDE_BASELINE: ("station", "other_station"),
    Kind.EXCLUDE_SOURCE: ("source",),
    Kind.APPLY_CABLE: ("station",),
    Kind.IGNORE_CABLE: ("station",),
    Kind.REVERSE_CABLE: ("station",),
    Kind.IGNORE_WEATHER: ("station",),
}
"""The fields that each kind of edit fills in."""
CABLE_FACTORS: dict[str, float] = {Kind.APPLY_CABLE: 1.0, Kind.IGNORE_CABLE: 0.0, Kind.REVERSE_CABLE: -1.0}


class EditQuerySet(InProject["Edit"]):
    project_path = "session__project"


class Edit(models.Model):
    """An analyst's decision. It belongs to the session: every later solution obeys it until it is undone."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="edits")
    kind = models.CharField(max_length=20, choices=Kind)
    observations = ArrayField(
        models.IntegerField(), default=list, blank=True, help_text="Rows of residuals.csv, counted from 0."
    )
    station = models.CharField(max_length=100, blank=True)
    other_station = models.CharField(max_length=100, blank=True)
    source = models.CharField(max_length=100, blank=True)
    epoch = models.DateTimeField(null=True, blank=True)
    note = models.CharField(max_length=300, blank=True)
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)

    objects = EditQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        count = len(self.observations)
        observations = f"{count:,} observation{pluralize(count)}"
        place = f"{self.station} at {self.epoch:%Y-%m-%d %H:%M:%S}" if self.epoch else ""
        return {
            Kind.REJECT: f"Rejected {observations}",
            Kind.RESTORE: f"Restored {observations}",
            Kind.ADD_BREAK: f"Added a clock break of {place}",
            Kind.REMOVE_BREAK: f"Removed the clock break of {place}",
            Kind.EXCLUDE_STATION: f"Excluded station {self.station}",
            Kind.EXCLUDE_BASELINE: f"Excluded baseline {self.station} – {self.other_station}",
            Kind.EXCLUDE_SOURCE: f"Excluded source {self.source}",
            Kind.APPLY_CABLE: f"Applied the cable calibration of {self.station}",
            Kind.IGNORE_CABLE: f"Switched off the cable calibration of {self.station}",
            Kind.REVERSE_CABLE: f"Reversed the cable calibration of {self.station}",
            Kind.IGNORE_WEATHER: f"Set aside the weather readings of {self.station}",
        }[Kind(self.kind)]
