"""Which solutions are new or stale. A dry run shows this plan, and a run carries it out.

The plan rests on the stored verdicts of `solutions.freshness`, so it takes a few queries for any project.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db.models import TextField
from django.db.models.functions import MD5, Cast

from estimation.session.settings import Settings
from vlbihub.jobs.models import RETRYABLE, Status
from vlbihub.nightly.models import Schedule
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.checking import check_project
from vlbihub.solutions.models import Solution

_CAUSES = {
    "algorithm": "new algorithm version",
    "edits": "edits changed",
    "eop": "Earth orientation values changed",
    "library": "reference data changed",
    "external_zwd": "external wet delays changed",
}


@dataclass(frozen=True)
class Due:
    session: Session
    settings: Settings
    reason: str
    previous_id: int | None
    """What the new solution takes the place of."""
    of_record: bool
    """The settings are those of the session's solution of record, and not the schedule's."""


@dataclass
class Plan:
    due: list[Due] = field(default_factory=list)
    hopeless: list[Solution] = field(default_factory=list)
    """These failed on their input, and nothing has changed since."""
    n_up_to_date: int = 0


class _Known(NamedTuple):
    pk: int
    settings: Settings
    status: str
    bad_input: bool
    changed: list[str]


def plan_for(schedule: Schedule) -> Plan:
    """The newest sessions come first. Whatever is unchecked is judged here, which can take minutes."""
    project, plan, hopeless = schedule.project, Plan(), []
    check_project(project)
    usual, by_session = schedule.settings_by_estimator(), _known_solutions(project)
    records = set(Solution.objects.filter(session__project=project).of_record().values_list("pk", flat=True))
    for session in project.sessions.current().defer("network", "notices", "stations") if usual else ():
        known = by_session.get(session.pk, [])
        record = next((each.settings for each in known if each.pk in records), None)
        for settings in _like_the_record(record, schedule.estimators) if record else usual:
            alike = [each for each in known if each.settings.estimator == settings.estimator]
            current = next((each for each in alike if not each.changed and each.settings == settings), None)
            if current and current.status == Status.DONE:
                plan.n_up_to_date += 1
            elif current and current.bad_input:
                hopeless.append(current.pk)
            else:
                previous = _previous(alike, settings)
                reason = _reason(settings, previous, current)
                plan.due.append(
                    Due(session, settings, reason, previous.pk if previous else None, bool(record))
                )
    plan.hopeless = list(Solution.objects.filter(pk__in=hopeless).select_related("job", "session"))
    return plan


def _known_solutions(project: Project) -> dict[int, list[_Known]]:
    """By session, beginning with the one that was last asked for. Equal settings are parsed once."""
    solutions = Solution.objects.filter(session__project=project).annotate(
        mark=MD5(Cast("settings", TextField()))
    )
    columns = ("session", "pk", "mark", "job__status", "job__bad_input", "freshness__changed")
    rows = list(solutions.order_by("-requested_at").values_list(*columns))
    examples = {mark: pk for _, pk, mark, *_ in rows}
    stored = solutions.filter(pk__in=examples.values()).values_list("mark", "settings")
    parsed = {mark: Settings.model_validate(settings) for mark, settings in stored}
    known: dict[int, list[_Known]] = {}
    for session_id, pk, mark, status, bad_input, changed in rows:
        known.setdefault(session_id, []).append(_Known(pk, parsed[mark], status, bad_input, changed or []))
    return known


def _like_the_record(record: Settings, estimators: Sequence[str]) -> list[Settings]:
    others = (
        record.model_copy(update={"estimator": name}) for name in estimators if name != record.estimator
    )
    return [record, *others]


def _previous(known: Sequence[_Known], settings: Settings) -> _Known | None:
    earlier = [each for each in known if each.status == Status.DONE]
    return next(iter([each for each in earlier if each.settings == settings] or earlier), None)


def _reason(settings: Settings, previous: _Known | None, current: _Known | None) -> str:
    if current and current.status in RETRYABLE:
        return f"tried again, having {'failed' if current.status == Status.FAILED else 'been cancelled'}"
    if previous is None:
        return "new"
    causes = ["settings changed"] if previous.settings != settings else []
    return ", ".join(causes + [_CAUSES.get(name, f"{name} changed") for name in previous.changed])
