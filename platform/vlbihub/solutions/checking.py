"""Keeping the verdicts on staleness current: at once for a few sessions, and by a job for many."""

import time
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from vlbihub.external.importing import take_turns
from vlbihub.external.models import NEIGHBOURING
from vlbihub.jobs import queueing
from vlbihub.jobs.models import ACTIVE, RETRYABLE
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions.adopting import carry_record
from vlbihub.solutions.freshness import judge, unchecked
from vlbihub.solutions.models import Solution

CHECK_JOB = "check_staleness"
_MOST_IN_A_REQUEST = 10
"""Sessions that a page judges itself. With full catalogues each takes some tens of milliseconds."""
_LONGEST_TURN_S = 60
"""The job goes ahead of the batch. After this it ends, so that waiting solutions get the worker."""
_PAUSE_AFTER_FAILURE = timedelta(hours=1)
"""Without it, a check that fails or is cancelled would be queued again at every tick."""


@transaction.atomic
def check_session(session: Session) -> None:
    take_turns(session.project)
    judge(session)
    carry_record(session)


def check_if_behind(session: Session) -> None:
    if unchecked([session.project]).filter(session=session).exists():
        check_session(session)


def check_external_users(
    project: Project, start: datetime | None = None, end: datetime | None = None
) -> None:
    """Judge the sessions, all or those of a span, that have a solution which takes external wet delays."""
    users = Solution.objects.filter(session__project=project).exclude(settings__external_zwd="off")
    if start and end:
        users = users.filter(session__start__lte=end + NEIGHBOURING, session__end__gte=start - NEIGHBOURING)
    for session in project.sessions.filter(pk__in=users.values("session")):
        check_session(session)


def unchecked_sessions(projects: Iterable[Project]) -> SessionQuerySet:
    return Session.objects.filter(pk__in=unchecked(projects).values("session")).defer("network", "notices")


def check_project(
    project: Project, progress: Callable[[float], None] | None = None, limit_s: float = float("inf")
) -> bool:
    """Judge what is unchecked, the newest sessions first. Returns whether the time sufficed."""
    started, sessions = time.monotonic(), list(unchecked_sessions([project]).select_related("project"))
    for number, session in enumerate(sessions):
        if time.monotonic() - started > limit_s:
            return False
        if progress:
            progress(number / len(sessions))
        check_session(session)
    return True


def check_soon(projects: Iterable[Project]) -> int:
    """For a page that needs the verdicts: how many sessions are left to a job. A few are judged here."""
    projects = list(projects)
    waiting = unchecked_sessions(projects)
    if (count := waiting.count()) > _MOST_IN_A_REQUEST:
        queue_checks(projects)
        return count
    for session in waiting.select_related("project") if count else ():
        check_session(session)
    return 0


def queue_checks(projects: Iterable[Project]) -> None:
    lately = timezone.now() - _PAUSE_AFTER_FAILURE
    is_in_the_way = Q(status__in=ACTIVE) | Q(status__in=RETRYABLE, finished_at__gt=lately)
    for project in Project.objects.filter(pk__in=unchecked(projects).values("session__project")):
        if not project.jobs.filter(is_in_the_way, kind=CHECK_JOB).exists():
            _queue_check(project)


def on_tick(now: datetime) -> None:
    queue_checks(Project.objects.all())


def check_job(run: Run) -> None:
    if not check_project(run.job.project, run.progress, _LONGEST_TURN_S):
        with run.finishing():
            _queue_check(run.job.project)


def _queue_check(project: Project) -> None:
    queueing.enqueue(CHECK_JOB, project, "Find which solutions are out of date", link=stale_list_url(project))


def stale_list_url(project: Project) -> str:
    return reverse("sessions:list", query={"project": project.pk, "state": "stale"})
