"""Which superseded solutions are due, which of them stay all the same, and the job that removes the rest."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models, transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from vlbihub.campaigns.models import StudyResult
from vlbihub.frames.models import SolutionCoordinates
from vlbihub.jobs.models import Job, Status
from vlbihub.jobs.queueing import enqueue
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project
from vlbihub.retention.models import Retention
from vlbihub.reviews.models import Verdict
from vlbihub.solutions.models import Solution, SolutionQuerySet, StoredResult

PRUNE_JOB = "prune_solutions"
_CHECK_EVERY = timedelta(days=1)
_AT_ONCE = 200
"""Solutions removed in one transaction, so that nobody waits long for its locks."""


@dataclass(frozen=True)
class Preview:
    due: list[int]
    """The ids of the solutions that would be removed."""
    kept: dict[str, int]
    """How many are as old but stay, by the reason."""

    @property
    def size_bytes(self) -> int:
        size = models.Func("content", function="pg_column_size", output_field=models.BigIntegerField())
        results = StoredResult.objects.filter(solution__in=self.due)
        return int(results.aggregate(size=models.Sum(size, default=0))["size"])


def preview(project: Project, keep_days: int | None) -> Preview:
    """What a pruning would do now. It changes nothing."""
    if keep_days is None:
        return Preview([], {})
    old = _superseded_before(project, timezone.now() - timedelta(days=keep_days))
    in_use = _in_use(project)
    reasons = {
        pk: next((reason for reason, ids in in_use.items() if pk in ids), None)
        for pk in old.values_list("pk", flat=True)
    }
    due = [pk for pk, reason in reasons.items() if reason is None]
    return Preview(due, dict(Counter(filter(None, reasons.values()))))


def _superseded_before(project: Project, time: datetime) -> SolutionQuerySet:
    """By a later solution of the same session, estimator and settings that is done."""
    successors = Solution.objects.done().filter(
        session=OuterRef("session"),
        estimator=OuterRef("estimator"),
        label=OuterRef("label"),
        requested_at__gt=OuterRef("requested_at"),
        requested_at__lt=time,
        job__finished_at__lt=time,
    )
    ended = Solution.objects.filter(session__project=project).exclude(
        job__status__in=(Status.QUEUED, Status.RUNNING)
    )
    return ended.filter(Exists(successors))


def _in_use(project: Project) -> dict[str, set[int]]:
    """The ids of the solutions that stay whatever their age, by the reason."""
    solutions = Solution.objects.filter(session__project=project)
    verdicts = Verdict.objects.filter(review__comparison__project=project).values_list("reviewed", flat=True)
    frames = project.frames.values_list("solution_ids", flat=True)
    studies = StudyResult.objects.filter(study__variant__campaign__project=project)

    def ids(chosen: SolutionQuerySet) -> set[int]:
        return set(chosen.values_list("pk", flat=True))

    return {
        "adopted": ids(solutions.ever_adopted()),
        "reviewed": {one["id"] for shown in verdicts for one in shown if one["kind"] == "solution"},
        # A frame keeps the coordinates of every solution that any of its versions has taken.
        "used by a frame": ids(solutions.filter(pk__in=SolutionCoordinates.objects.values("solution")))
        | {pk for used in frames for pk in used},
        "in a campaign": ids(solutions.exclude(variants=None))
        | {pk for used in studies.values_list("stacked", flat=True) for pk in used},
        "shown in a comparison": ids(solutions.exclude(comparisons=None)),
    }


def set_retention(project: Project, keep_days: int | None) -> Retention:
    """The scheduler's next tick acts on it."""
    values = {"keep_days": keep_days, "checked_at": None}
    return Retention.objects.update_or_create(project=project, defaults=values)[0]


def queue_due(now: datetime) -> None:
    unchecked = Q(checked_at=None) | Q(checked_at__lt=now - _CHECK_EVERY)
    for rule in (
        Retention.objects.filter(unchecked).exclude(keep_days=None).select_for_update(skip_locked=True)
    ):
        if preview(rule.project, rule.keep_days).due:
            enqueue(
                PRUNE_JOB,
                rule.project,
                "Remove superseded solutions",
                batch=True,
                link=rule.get_absolute_url(),
            )
        rule.checked_at = now
        rule.save(update_fields=["checked_at"])


def prune(run: Run) -> None:
    project = run.job.project
    due = preview(project, Retention.of(project).keep_days).due
    for start in range(0, len(due), _AT_ONCE):
        run.progress(start / len(due))
        with transaction.atomic():
            locked = list(Solution.objects.filter(pk__in=due[start : start + _AT_ONCE]).select_for_update())
            # Judged again under the lock: one may have been adopted meanwhile, or the rule changed.
            still_due = set(preview(project, Retention.of(project).keep_days).due)
            going = [solution for solution in locked if solution.pk in still_due]
            run.log("Removed: " + ("; ".join(f"{one.pk}, {one}" for one in going) or "none") + ".")
            Solution.objects.filter(pk__in=[one.pk for one in going]).delete()
            Job.objects.filter(pk__in=[one.job_id for one in going]).delete()
