"""Solving many sessions again. The request only leaves a job, and the job queues the solutions."""

from collections.abc import Iterable

from django.template.defaultfilters import pluralize
from django.urls import reverse

from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job
from vlbihub.jobs.runner import Run
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session, SessionQuerySet
from vlbihub.solutions.checking import check_project
from vlbihub.solutions.models import Solution, SolutionQuerySet
from vlbihub.solutions.requesting import request_solution, request_with_counterpart

RENEW_JOB = "solve_sessions"
_MOST_AWAITED = 3
"""Whoever asks for more sessions than this is not watching each, so they go into the batch."""


def solve_stale(projects: Iterable[Project], user: User | None = None) -> list[Job]:
    """Have every session whose solution is out of date solved again. Returns a job for each project."""
    solved = Project.objects.filter(
        pk__in=Solution.objects.filter(session__project__in=list(projects)).values("session__project")
    )
    return [_queue(project, "Solve what is out of date", {}, user) for project in solved]


def solve_sessions(sessions: SessionQuerySet, user: User) -> list[Job]:
    """Have these brought up to date, each with the settings that it has. Returns a job for each project."""
    return _queue_by_project("session", sessions.values_list("project", "pk"), user)


def solve_again(solutions: SolutionQuerySet, user: User) -> list[Job]:
    """Have these made again with today's inputs. Returns a job for each project."""
    return _queue_by_project("solution", solutions.values_list("session__project", "pk"), user)


def _queue_by_project(noun: str, rows: Iterable[tuple[int, int]], user: User) -> list[Job]:
    chosen: dict[int, list[int]] = {}
    for project_id, pk in rows:
        chosen.setdefault(project_id, []).append(pk)
    return [
        _queue(project, f"Solve {len(ids):,} {noun}{pluralize(len(ids))}", {f"{noun}s": ids}, user)
        for project in Project.objects.filter(pk__in=chosen)
        if (ids := chosen[project.pk])
    ]


def _queue(project: Project, title: str, arguments: dict[str, object], user: User | None) -> Job:
    link = reverse("sessions:list", query={"project": project.pk})
    return queueing.enqueue(RENEW_JOB, project, title, arguments, user=user, link=link)


def renew_job(run: Run) -> None:
    project = run.job.project
    if ids := run.arguments.get("solutions"):
        for number, solution in enumerate(Solution.objects.filter(pk__in=ids).iterator()):
            run.progress(number / len(ids), "Queueing the solutions")
            renew(solution, run.job.created_by, batch=True)
        return
    if "sessions" in run.arguments:
        wanted = project.sessions.filter(pk__in=run.arguments["sessions"])
    else:
        run.progress(0, "Finding what is out of date")
        check_project(project, lambda share: run.progress(share / 2))
        stale = Solution.objects.filter(session__project=project).foremost().due()
        wanted = project.sessions.filter(pk__in=stale.values("session"))
    sessions, n_queued = list(wanted.defer("network", "notices")), 0
    for number, session in enumerate(sessions):
        run.progress((1 + number / len(sessions)) / 2, "Queueing the solutions")
        solutions = renew_session(session, run.job.created_by, batch=len(sessions) > _MOST_AWAITED)
        n_queued += any(solution.job.is_active for solution in solutions)
    run.log(f"Sessions being solved: {n_queued}. With nothing to do: {len(sessions) - n_queued}.")


def renew_session(session: Session, user: User | None, *, batch: bool) -> list[Solution]:
    """Its foremost solution as of today. A session that has none gets the default ones."""
    if foremost := session.solutions.foremost().first():
        return renew(foremost, user, batch=batch)
    return request_with_counterpart(session, Settings(), user=user, batch=batch)


def renew(old: Solution, user: User | None, *, batch: bool = False) -> list[Solution]:
    """The same settings with today's edits and reference data, and then the counterpart if there was one."""
    wanted, twin = [old.parsed_settings()], old.counterpart_settings()
    if old.is_of_record or any(
        other.parsed_settings() == twin for other in old.siblings().filter(estimator=twin.estimator)
    ):
        wanted.append(twin)
    solutions = [request_solution(old.session, each, user=user, batch=batch)[0] for each in wanted]
    for solution in solutions:
        if solution.job.can_retry and not solution.job.bad_input:
            queueing.retry(solution.job, user)
    return solutions
