"""The sessions whose solution a reference file has made stale, by coming or by going."""

from dataclasses import dataclass

from django.db.models import Q

from vlbihub.accounts.models import User
from vlbihub.jobs.models import ACTIVE
from vlbihub.projects.models import Project, Role
from vlbihub.reference.models import StoredFile
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions.checking import check_soon
from vlbihub.solutions.models import IS_STALE, Solution


@dataclass(frozen=True)
class Effect:
    """Within the user's projects."""

    n_unchecked: int
    """Sessions that a job has yet to judge. The other numbers may grow until this is 0."""
    n_affected: int
    to_solve: SessionQuerySet
    """Those of the affected that are not being solved already, and that the user may solve."""


def effect_of(file: StoredFile, user: User) -> Effect:
    projects = Project.objects.visible_to(user)
    projects = projects.filter(pk=file.project_id) if file.project_id else projects.filter(is_demo=False)
    n_unchecked = check_soon(projects)
    solutions = Solution.objects.filter(session__project__in=projects)
    is_due_to_it = Q(freshness__changed_files__contains=[file.checksum])
    if file.kind == "eop":
        # A solution names the rows that it took from such a file, and not the file.
        is_due_to_it |= Q(freshness__changed__contains=["eop"])
    affected = solutions.foremost().due().filter(is_due_to_it)
    coming = solutions.filter(job__status__in=ACTIVE).exclude(IS_STALE)
    waiting = Session.objects.visible_to(user, Role.ANALYST).filter(pk__in=affected.values("session"))
    return Effect(n_unchecked, affected.count(), waiting.exclude(pk__in=coming.values("session")))
