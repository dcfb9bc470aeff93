"""Which solutions are new or stale. A dry run shows this plan, and a run carries it out."""

from dataclasses import dataclass, field

from estimation.session.settings import Settings
from vlbihub.jobs.models import Status
from vlbihub.nightly.models import Schedule
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution
from vlbihub.solutions.requesting import current_solution, stale_because

_CAUSES = {
    "algorithm": "new algorithm version",
    "edits": "edits changed",
    "library": "reference data changed",
    "external_zwd": "external wet delays changed",
}


@dataclass(frozen=True)
class Due:
    session: Session
    settings: Settings
    reason: str
    previous: Solution | None
    """What the new solution takes the place of."""


@dataclass
class Plan:
    due: list[Due] = field(default_factory=list)
    hopeless: list[Solution] = field(default_factory=list)
    """These failed on their input, and nothing has changed since."""
    n_up_to_date: int = 0


def plan_for(schedule: Schedule) -> Plan:
    """The newest sessions come first."""
    plan = Plan()
    wanted = schedule.settings_by_estimator()
    for session in schedule.project.sessions.all():
        for settings in wanted:
            current = current_solution(session, settings)
            if current and current.status == Status.DONE:
                plan.n_up_to_date += 1
            elif current and current.job.bad_input:
                plan.hopeless.append(current)
            else:
                previous = _previous(session, settings)
                plan.due.append(Due(session, settings, _reason(settings, previous, current), previous))
    return plan


def _previous(session: Session, settings: Settings) -> Solution | None:
    earlier = Solution.objects.done().filter(session=session, estimator=settings.estimator)
    return earlier.filter(settings=settings.model_dump(mode="json")).first() or earlier.first()


def _reason(settings: Settings, previous: Solution | None, current: Solution | None) -> str:
    if current and current.job.can_retry:
        return f"tried again, having {'failed' if current.status == Status.FAILED else 'been cancelled'}"
    if previous is None:
        return "new"
    causes = ["settings changed"] if previous.settings != settings.model_dump(mode="json") else []
    causes += [_CAUSES.get(name, f"{name} changed") for name in stale_because(previous)]
    return ", ".join(causes)
