"""Sessions as lists show them: each with the solution that speaks for it, in a fixed number of queries."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Exists, OuterRef

from estimation.findings import Finding
from vlbihub.jobs.models import ACTIVE, RETRYABLE
from vlbihub.sessions.models import Session
from vlbihub.solutions.freshness import stamps
from vlbihub.solutions.models import Solution, SolutionQuerySet


@dataclass(frozen=True)
class SessionRow:
    session: Session
    solution: Solution | None
    """The foremost one. It stays while the next is queued."""
    is_of_record: bool
    is_checked: bool
    """False while it is not yet known whether the solution is stale."""
    next: Solution | None
    """Another one that is under way, or that was asked for later and failed."""

    @property
    def worst_finding(self) -> Finding | None:
        return next(iter(self.solution.concerns()), None) if self.solution else None


def session_rows(sessions: Iterable[Session]) -> list[SessionRow]:
    """The sessions should come with their projects."""
    sessions = list(sessions)
    own = Solution.objects.filter(session__in=sessions).select_related("job")
    own = own.defer("job__log", "settings", "inputs")
    with_verdicts = own.foremost().select_related("freshness").defer("freshness__changed_files")
    foremost = {solution.session_id: solution for solution in with_verdicts}
    adopted = set(own.of_record().values_list("session", flat=True))
    coming = {one.session_id: one for one in last_failed(own)}
    coming |= {one.session_id: one for one in own.filter(job__status__in=ACTIVE).order_by("-estimator", "pk")}
    today = stamps({session.project for session in sessions})
    rows = []
    for session in sessions:
        solution, other = foremost.get(session.pk), coming.get(session.pk)
        verdict = getattr(solution, "freshness", None)
        is_checked = solution is None or (verdict is not None and verdict.stamp == today[session.project_id])
        other = other if solution and solution.status == "done" else None
        rows.append(SessionRow(session, solution, session.pk in adopted, is_checked, other))
    return rows


def last_failed(solutions: SolutionQuerySet) -> SolutionQuerySet:
    """Those that failed or were cancelled, and after which none was asked for by the same estimator."""
    later = Solution.objects.filter(
        session=OuterRef("session"),
        estimator=OuterRef("estimator"),
        requested_at__gt=OuterRef("requested_at"),
    )
    return solutions.filter(job__status__in=RETRYABLE).exclude(Exists(later))
