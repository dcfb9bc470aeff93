"""Adopting, for many sessions at once, the solution that each shows in the list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from django.template.defaultfilters import pluralize

from estimation.errors import InputError
from vlbihub.accounts.models import User
from vlbihub.jobs import queueing
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project
from vlbihub.sessions.models import SessionQuerySet
from vlbihub.solutions.adopting import adopt, checked_reason
from vlbihub.solutions.models import Solution

ADOPT_JOB = "adopt_solutions"
_MOST_IN_A_REQUEST = 10
"""Each adoption refreshes comparisons, so more are left to a job."""
_MOST_NAMED = 5
"""Skipped sessions that a message names."""


@dataclass
class Adopted:
    solutions: list[int] = field(default_factory=list)
    skipped: list[dict[str, object]] = field(default_factory=list)
    """Each with `session`, `name` and `reason`."""
    jobs: list[int] = field(default_factory=list)
    """Where there are many, these adopt them."""

    def __str__(self) -> str:
        count = len(self.solutions)
        text = f"{count:,} solution{pluralize(count, ' is,s are')} {'being ' * bool(self.jobs)}adopted."
        named = [f"{each['name']} ({each['reason']})" for each in self.skipped[:_MOST_NAMED]]
        more = f" and {len(self.skipped) - len(named):,} more" * (len(self.skipped) > len(named))
        return f"{text} Skipped: {', '.join(named)}{more}." if named else text


def adopt_leading(sessions: SessionQuerySet, user: User, reason: str) -> Adopted:
    """A poor solution is adopted only on its own page, and a standing record keeps its reason."""
    reason, outcome = checked_reason(reason), Adopted()
    own = Solution.objects.filter(session__in=sessions)
    leading = {row[0]: row[1:] for row in own.leading().values_list("session", "pk", "poor_because")}
    of_record = set(own.of_record().values_list("session", flat=True))
    by_project: dict[int, list[int]] = {}
    for pk, name, project_id in sessions.values_list("pk", "name", "project"):
        if pk in leading and pk not in of_record and not leading[pk][1]:
            by_project.setdefault(project_id, []).append(leading[pk][0])
            outcome.solutions.append(leading[pk][0])
        else:
            why = "has a solution of record" if pk in of_record else "poor" if pk in leading else "not solved"
            outcome.skipped.append({"session": pk, "name": name, "reason": why})
    if len(outcome.solutions) <= _MOST_IN_A_REQUEST:
        for solution, error in _adopt_each(list(outcome.solutions), user, reason):
            outcome.solutions.remove(solution.pk)
            outcome.skipped.append(
                {"session": solution.session_id, "name": solution.session.name, "reason": error}
            )
        return outcome
    for project in Project.objects.filter(pk__in=by_project):
        ids = by_project[project.pk]
        title = f"Adopt {len(ids):,} solution{pluralize(len(ids))}"
        outcome.jobs.append(
            queueing.enqueue(ADOPT_JOB, project, title, {"solutions": ids, "reason": reason}, user=user).pk
        )
    return outcome


def adopt_job(run: Run) -> None:
    if run.job.created_by is None:
        raise InputError("The user who asked for this no longer exists.")
    ids, reason = run.arguments["solutions"], run.arguments["reason"]
    for solution, error in _adopt_each(ids, run.job.created_by, reason, run.progress):
        run.log(f"Skipped {solution}: {error}")


def _adopt_each(
    ids: Sequence[int], user: User, reason: str, progress: Callable[[float], None] = lambda _: None
) -> list[tuple[Solution, str]]:
    """Those that were refused, and why."""
    refused = []
    for number, solution in enumerate(Solution.objects.filter(pk__in=ids).select_related("job").iterator()):
        progress(number / len(ids))
        try:
            adopt(solution, user, reason)
        except InputError as error:
            refused.append((solution, str(error)))
    return refused
