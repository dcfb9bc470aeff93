"""Which solutions are stale, kept in `Freshness` so that a list needs a fixed number of queries.

Judging a session means choosing its reference data again, which is too slow for a list. So each verdict is
stored with a stamp of what holds for the whole project. One with an older stamp is unchecked. An edit or an
external series concerns few sessions, and has those judged at once.
"""

from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any

from django.contrib.postgres.aggregates import StringAgg
from django.db.models import Q
from django.db.models.functions import MD5

from estimation.session.solution import ALGORITHM_VERSION
from vlbihub.core.staleness import Recipe, digest
from vlbihub.projects.models import Project
from vlbihub.reference.models import StoredFile
from vlbihub.sessions.models import Session
from vlbihub.solutions.inputs import current_inputs
from vlbihub.solutions.models import Freshness, Solution, SolutionQuerySet

_INSTALLED_TABLES = version("astropy-iers-data")


def stamps(projects: Iterable[Project]) -> dict[int, str]:
    """By project: a digest of the algorithm's version, the installed IERS tables and the files in use."""
    by_owner = StoredFile.objects.in_use().order_by().values_list("project")
    files = dict(by_owner.annotate(all=MD5(StringAgg("checksum", "", order_by=("in_use_since", "pk")))))
    shared = [ALGORITHM_VERSION, _INSTALLED_TABLES]
    return {
        one.pk: digest([one.pk, *shared, files.get(one.pk), None if one.is_demo else files.get(None)])
        for one in projects
    }


def stamp_of(project: Project) -> str:
    """Take it before the inputs, so that a file that comes in between leaves the verdict unchecked."""
    return stamps([project])[project.pk]


def unchecked(projects: Iterable[Project]) -> SolutionQuerySet:
    """The projects' solutions that have not been judged since their reference data or the code changed."""
    today = stamps(projects)
    is_behind = Q(freshness=None) | ~Q(freshness__stamp__in=today.values())
    return Solution.objects.filter(is_behind, session__project__in=today)


def recipe_of_today(session: Session, settings: Mapping[str, object], inputs: Mapping[str, object]) -> Recipe:
    return Recipe(ALGORITHM_VERSION, settings, inputs, session.checksum)


def changes_since(solution: Solution, inputs: dict[str, list[Any]]) -> list[str]:
    """The names of the inputs that differ from today's, and "algorithm". Empty if it is up to date."""
    return recipe_of_today(solution.session, solution.settings, inputs).changes_since(solution.recipe)


def judge(session: Session) -> None:
    """Store the verdict on each of the session's solutions. The caller holds the project's turn."""
    stamp, alike = stamp_of(session.project), dict[str, list[Solution]]()
    for solution in session.solutions.select_related("job").defer("job__log", "findings"):
        alike.setdefault(digest(solution.full_settings | {"estimator": ""}), []).append(solution)
    verdicts = []
    for group in alike.values():
        inputs = current_inputs(session, group[0].parsed_settings())
        changes = {solution: changes_since(solution, inputs) for solution in group}
        done = [solution for solution in group if solution.status == "done"]
        done.sort(key=lambda solution: (not changes[solution], solution.requested_at))
        best = {solution.estimator: solution for solution in done}
        for solution, changed in changes.items():
            successor = best.get(solution.estimator, solution) if changed else solution
            is_last = successor == solution or (changes[successor] and solution.status != "done")
            files = {*inputs.get("library", [])} ^ {*solution.inputs.get("library", [])}
            verdicts.append(
                Freshness(
                    solution=solution,
                    stamp=stamp,
                    changed=changed,
                    changed_files=sorted(files) if is_last else [],
                    successor=None if is_last else successor,
                )
            )
    Freshness.objects.bulk_create(
        verdicts,
        update_conflicts=True,
        unique_fields=["solution"],
        update_fields=["stamp", "changed", "changed_files", "successor"],
    )
