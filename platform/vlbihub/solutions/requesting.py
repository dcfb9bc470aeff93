"""Asking for a solution: the same question always leads to the same row."""

from django.db import transaction
from django.utils import timezone

from estimation.filters.estimators import ESTIMATORS
from estimation.session.settings import PRESETS, Settings
from vlbihub.accounts.models import User
from vlbihub.core.forms import as_text
from vlbihub.jobs import queueing
from vlbihub.sessions.models import Session
from vlbihub.solutions.freshness import changes_since, recipe_of_today, stamp_of
from vlbihub.solutions.inputs import current_inputs
from vlbihub.solutions.models import Freshness, Solution

SOLVE_JOB = "solve"


@transaction.atomic
def request_solution(
    session: Session, settings: Settings, *, user: User | None = None, batch: bool = False
) -> tuple[Solution, bool]:
    """The solution with today's edits and reference data, and whether it is new.

    A user's request also revives one that failed or was cancelled, and takes a waiting one out of the batch.
    """
    # Two requests at once take turns here.
    Session.objects.select_for_update(no_key=True).only("pk").get(pk=session.pk)
    stamp, inputs = stamp_of(session.project), current_inputs(session, settings)
    recipe = recipe_of_today(session, settings.model_dump(mode="json"), inputs)
    if known := session.solutions.filter(key=recipe.key).select_related("job").first():
        if not batch:
            session.solutions.filter(pk=known.pk).update(requested_at=timezone.now())
            queueing.retry(known.job, user)
            queueing.hurry(known.job)
        return known, False
    label = settings_label(settings)
    title = f"Solve {session.name} by {settings.estimator.upper()} ({label})"
    job = queueing.enqueue(SOLVE_JOB, session.project, title, user=user, batch=batch)
    solution = session.solutions.create(
        key=recipe.key,
        estimator=settings.estimator,
        settings=recipe.settings,
        label=label,
        inputs=inputs,
        algorithm_version=recipe.algorithm_version,
        job=job,
        created_by=user,
    )
    Freshness.objects.create(solution=solution, stamp=stamp)
    job.link = solution.get_absolute_url()
    job.save(update_fields=["link"])
    return solution, True


def request_with_counterpart(
    session: Session, settings: Settings, *, user: User | None, batch: bool = False
) -> list[Solution]:
    """The solution, then the one that its plots are overlaid with."""
    twin = settings.model_copy(update={"estimator": ESTIMATORS[settings.estimator].counterpart.name})
    return [request_solution(session, chosen, user=user, batch=batch)[0] for chosen in (settings, twin)]


def stale_because(solution: Solution) -> list[str]:
    """What has changed since, found now: keys of `models.CAUSES`. Empty if nothing has."""
    return changes_since(solution, current_inputs(solution.session, solution.parsed_settings()))


def settings_label(settings: Settings) -> str:
    """Such as "published, editing=file"."""
    values = settings.model_dump(exclude={"estimator"})
    differences = {
        preset: [name for name, value in Settings.build(preset) if values.get(name, value) != value]
        for preset in PRESETS
    }
    preset = min(differences, key=lambda name: len(differences[name]))
    changes = [f"{name}={as_text(values[name])}" for name in differences[preset]]
    label = ", ".join([preset, *changes])
    return label if len(label) <= 80 else f"{preset}, {len(changes)} changed"
