"""Which solutions are new or stale. A dry run shows this plan, and a run carries it out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db.models import Prefetch

from estimation.session.settings import Settings
from vlbihub.jobs.models import Status
from vlbihub.nightly.models import Schedule
from vlbihub.sessions.models import Session
from vlbihub.solutions.inputs import current_inputs
from vlbihub.solutions.models import Solution
from vlbihub.solutions.requesting import solution_key, stale_because

_SESSIONS_AT_ONCE = 200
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
    solutions = Solution.objects.select_related("job").defer("job__log").order_by("-requested_at")
    sessions = schedule.project.sessions.defer("network", "notices").prefetch_related(
        Prefetch("solutions", solutions)
    )
    for session in sessions.iterator(_SESSIONS_AT_ONCE) if wanted else ():
        # These settings differ only in the estimator, which has no bearing on the inputs.
        known, inputs = list(session.solutions.all()), current_inputs(session, wanted[0])
        for settings in wanted:
            key = solution_key(session, settings, inputs)
            current = next((solution for solution in known if solution.key == key), None)
            if current and current.status == Status.DONE:
                plan.n_up_to_date += 1
            elif current and current.job.bad_input:
                plan.hopeless.append(current)
            else:
                previous = _previous(known, settings)
                plan.due.append(Due(session, settings, _reason(settings, previous, current), previous))
    return plan


def _previous(known: Sequence[Solution], settings: Settings) -> Solution | None:
    """`known` begins with the one that was last asked for."""
    earlier = [each for each in known if each.status == Status.DONE and each.estimator == settings.estimator]
    alike = [each for each in earlier if each.settings == settings.model_dump(mode="json")]
    return next(iter(alike or earlier), None)


def _reason(settings: Settings, previous: Solution | None, current: Solution | None) -> str:
    if current and current.job.can_retry:
        return f"tried again, having {'failed' if current.status == Status.FAILED else 'been cancelled'}"
    if previous is None:
        return "new"
    causes = ["settings changed"] if previous.settings != settings.model_dump(mode="json") else []
    causes += [_CAUSES.get(name, f"{name} changed") for name in stale_because(previous)]
    return ", ".join(causes)
