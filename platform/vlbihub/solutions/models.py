from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from estimation.codec import from_bytes
from estimation.filters.estimators import ESTIMATORS, estimator_titles
from estimation.findings import SESSION, Finding
from estimation.session.settings import Settings
from estimation.session.solution import ALGORITHM_VERSION
from estimation.session.solution import Solution as Result
from vlbihub.accounts.models import User
from vlbihub.core.staleness import Recipe
from vlbihub.jobs.models import Job, Status
from vlbihub.projects.models import InProject, Project
from vlbihub.sessions.models import Session

LONGEST_REASON = 2000
CAUSES = {
    "algorithm": "vlbihub’s algorithms",
    "edits": "the hand edits",
    "eop": "the Earth orientation values",
    "external_zwd": "the external wet delays",
    "library": "the reference data",
}
"""What can make a solution stale, in words."""
IS_STALE = models.Q(algorithm_version__lt=ALGORITHM_VERSION) | models.Q(freshness__changed__len__gt=0)


class SolutionQuerySet(InProject["Solution"]):
    project_path = "session__project"

    def done(self) -> Self:
        return self.filter(job__status=Status.DONE)

    def of_record(self) -> Self:
        return self.filter(pk__in=Adoption.objects.standing().values("solution"))

    def with_record_mark(self) -> Self:
        """Spares each row the query of `is_of_record`."""
        return self.annotate(is_of_record=Exists(Adoption.objects.standing().filter(solution=OuterRef("pk"))))

    def ever_adopted(self) -> Self:
        return self.filter(pk__in=Adoption.objects.values("solution"))

    def stale(self) -> Self:
        """As last judged; see `freshness`."""
        return self.filter(IS_STALE)

    def due(self) -> Self:
        """The stale ones, but for those of a session's earlier versions, which nothing solves again."""
        return self.stale().filter(session__later_version=None)

    def by_precedence(self) -> Self:
        """By session. Within one: the solution of record, those that are done, Kalman filters, the newest.

        One that is superseded comes after all others that are done.
        """
        rank = models.Case(
            models.When(pk__in=Adoption.objects.standing().values("solution"), then=0),
            models.When(job__status=Status.DONE, freshness__successor=None, then=1),
            models.When(job__status=Status.DONE, then=2),
            default=3,
        )
        return self.order_by("session_id", rank, "estimator", "-requested_at")

    def foremost(self) -> Self:
        """Of these, the first of each session. It is done, unless none of the session's is."""
        return self.filter(pk__in=self.by_precedence().distinct("session_id").values("pk"))

    def once_per_session(self) -> Self:
        """Of a session that is stored in several versions, only those of the latest that has any of these."""
        counting = models.OuterRef("session__later_version")
        later = models.Q(session=counting) | models.Q(
            session__later_version=counting, session__gt=models.OuterRef("session")
        )
        return self.filter(~models.Exists(Solution.objects.filter(later, pk__in=self.values("pk"))))

    def leading(self) -> Self:
        """Of these, the one that speaks for each session. It is done: one that is queued replaces nothing."""
        return self.done().foremost()


class Solution(models.Model):
    """A session solved one way. It never changes once it is done; its arrays are in `StoredResult`."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="solutions")
    key = models.CharField(max_length=64, help_text="A hash of everything that decides the result.")
    estimator = models.CharField(max_length=10, choices=estimator_titles)
    settings = models.JSONField()
    label = models.CharField(max_length=200, help_text="The nearest preset, and what differs from it.")
    inputs = models.JSONField(
        default=dict, help_text="The edits, reference data and external series it uses."
    )
    algorithm_version = models.PositiveIntegerField()
    job = models.OneToOneField(Job, models.RESTRICT, related_name="solution")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    requested_at = models.DateTimeField(default=timezone.now, help_text="When it was last asked for.")

    n_used = models.PositiveIntegerField(null=True)
    wrms_ps = models.FloatField(null=True)
    chi_square_per_dof = models.FloatField(null=True)
    poor_because = models.JSONField(default=list)
    unreliable = models.JSONField(
        default=dict, help_text="What must not be used: `eop` or a station's name, with the reason."
    )
    findings = models.JSONField(default=list, help_text="Each with severity, subject and text; worst first.")

    objects = SolutionQuerySet.as_manager()
    result_at_hand: Result | None = None
    """Set by the job that has just stored it, so that its listeners need not read it back."""

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["session", "key"], name="one_solution_per_key")]

    def __str__(self) -> str:
        return f"{self.session.name} {self.estimator.upper()} ({self.label})"

    def get_absolute_url(self) -> str:
        return reverse("solutions:detail", args=[self.pk])

    @property
    def project(self) -> Project:
        return self.session.project

    @property
    def is_edited(self) -> bool:
        return "edits" in self.inputs

    @property
    def status(self) -> str:
        return self.job.status

    @property
    def recipe(self) -> Recipe:
        """The one that it was made by, whose key is `key`."""
        return Recipe(self.algorithm_version, self.settings, self.inputs, self.session.checksum)

    @property
    def basis(self) -> list[object]:
        """All that it rests on but the estimator, which is then all that sets two solutions apart."""
        return [self.settings | {"estimator": ""}, self.inputs, self.algorithm_version]

    @cached_property
    def adoption(self) -> "Adoption | None":
        """By which it is the solution of record, if it is."""
        return self.adoptions.standing().select_related("author").first()

    @cached_property
    def is_of_record(self) -> bool:
        return self.adoption is not None

    @property
    def stale_because(self) -> list[str]:
        """The keys of `CAUSES` that apply, as last judged. A new algorithm needs no judging."""
        changed = list(self.freshness.changed) if hasattr(self, "freshness") else []
        is_old = self.algorithm_version < ALGORITHM_VERSION and "algorithm" not in changed
        return changed + ["algorithm"] * is_old

    @property
    def stale_in_words(self) -> str:
        return ", ".join(CAUSES.get(name, name) for name in self.stale_because)

    @property
    def successor(self) -> "Solution | None":
        return self.freshness.successor if hasattr(self, "freshness") else None

    @property
    def is_superseded(self) -> bool:
        return hasattr(self, "freshness") and self.freshness.successor_id is not None

    def has_settings_of(self, other: "Solution") -> bool:
        """But for the estimator."""
        return self.full_settings | {"estimator": ""} == other.full_settings | {"estimator": ""}

    @cached_property
    def full_settings(self) -> dict[str, Any]:
        """With the defaults of the settings that did not exist when it was made."""
        return self.parsed_settings().model_dump(mode="json")

    def concerns(self, subject: str | None = None) -> list[Finding]:
        """Its errors and warnings, the worst first: all, or those on a station and on the whole session."""
        return concerns_in(self.findings, self.poor_because, subject)

    def siblings(self) -> SolutionQuerySet:
        return Solution.objects.filter(session=self.session_id).exclude(pk=self.pk).select_related("job")

    def counterpart(self) -> "Solution | None":
        """The same solution by least squares, or for that by the Kalman filter."""
        twin_settings = self.settings | {"estimator": ESTIMATORS[self.estimator].counterpart.name}
        return (
            self.siblings()
            .filter(settings=twin_settings, inputs=self.inputs, algorithm_version=self.algorithm_version)
            .first()
        )

    def counterpart_settings(self) -> Settings:
        twin = ESTIMATORS[self.estimator].counterpart.name
        return self.parsed_settings().model_copy(update={"estimator": twin})

    def parsed_settings(self) -> Settings:
        return Settings.model_validate(self.settings)

    def result(self) -> Result:
        """Of a solution that is done. The last few are cached, so their arrays must not be written to."""
        return self.result_at_hand or _decoded(self.pk, self.key)


def concerns_in(
    findings: Sequence[Mapping[str, Any]], poor_because: Sequence[str], subject: str | None = None
) -> list[Finding]:
    """From a row's columns. A row from before there were findings has only its reasons for being poor."""
    found = [Finding(**each) for each in findings] or [Finding("error", SESSION, why) for why in poor_because]
    serious = [each for each in found if each.severity != "info"]
    if subject is None:
        return serious
    return [
        each
        for each in serious
        if each.subject == subject or (each.subject, each.severity) == (SESSION, "error")
    ]


class AdoptionQuerySet(InProject["Adoption"]):
    project_path = "session__project"

    def standing(self) -> Self:
        return self.filter(ended_at=None)


class Adoption(models.Model):
    """A line in the history of a session's solution of record. Only `adopting` writes it."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="adoptions")
    solution = models.ForeignKey(Solution, models.RESTRICT, related_name="adoptions")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    reason = models.TextField(max_length=LONGEST_REASON)
    carried_because = models.CharField(
        max_length=200,
        blank=True,
        help_text="What had changed, if the record passed to this solution by itself. "
        "The author and the reason are then those of the adoption before.",
    )
    created_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True, help_text="Null while it stands.")
    withdrawn_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    objects = AdoptionQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["session"], condition=models.Q(ended_at=None), name="one_solution_of_record"
            )
        ]

    def __str__(self) -> str:
        return f"Adoption of solution {self.solution_id}"


class Freshness(models.Model):
    """Whether a solution was stale when it was last judged. It can always be found again; see `freshness`."""

    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True, related_name="freshness")
    stamp = models.CharField(max_length=64, help_text="Of the project's reference data and the code, then.")
    changed = ArrayField(models.TextField(), default=list, help_text="Empty if it is up to date.")
    changed_files = ArrayField(
        models.TextField(), default=list, help_text="Checksums of the reference files that came or went."
    )
    successor = models.ForeignKey(
        Solution,
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="The solution with the same settings that is done and has superseded it.",
    )

    def __str__(self) -> str:
        return f"Freshness of solution {self.pk}"


class StoredResult(models.Model):
    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Result of solution {self.pk}"


class StoredEop(models.Model):
    """A solution's line of an EOP series, so that a series of thousands need not open their results."""

    solution = models.OneToOneField(Solution, models.CASCADE, primary_key=True, related_name="+")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Earth orientation of solution {self.pk}"


@lru_cache(maxsize=6)
def _decoded(pk: int, key: str) -> Result:
    return from_bytes(Result, bytes(StoredResult.objects.get(solution=pk, solution__key=key).content))
