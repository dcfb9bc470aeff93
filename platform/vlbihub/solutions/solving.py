"""The job that solves a session.

Solutions that differ only in the estimator are twins. One process solves them in turn, so that the session is
read, modelled, edited and tuned once, and no other worker waits for that.
"""

import math
import time
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from django.db import transaction

from estimation.codec import to_bytes
from estimation.session.settings import Settings
from estimation.session.solution import Solution as Result
from estimation.session.solve import Progress, Ready, ready_to_estimate
from vlbihub.core import binary
from vlbihub.jobs.models import Status
from vlbihub.jobs.runner import Run, Superseded, run_job
from vlbihub.sessions.models import Session
from vlbihub.solutions.inputs import loaded_inputs
from vlbihub.solutions.models import Solution, StoredResult
from vlbihub.solutions.signals import solution_done


def solved(session: Session, settings: Settings, inputs: Mapping[str, list[Any]]) -> Result:
    """Solve here and now, and store nothing. `inputs` are as `inputs.current_inputs` gives them."""
    return _ready(session, settings, inputs).solved_by(settings.estimator)


def solve_session(run: Run) -> None:
    solution = Solution.objects.select_related("session").filter(job=run.job).first()
    if solution is None:
        raise Superseded

    def progress(fraction: float, text: str) -> None:
        run.progress(0.1 + 0.85 * fraction, text)

    if isinstance(ready := run.handed_over, Ready):
        run.log("The editing is shared with the solution by another estimator.")
    elif _left_to_a_twin(run, solution):
        return
    else:
        run.afterwards = partial(_run_twins, solution, None)
        run.progress(0.02, "Reading the session")
        ready = _ready(solution.session, solution.parsed_settings(), solution.inputs, progress)
    run.afterwards = partial(_run_twins, solution, ready)
    result = ready.solved_by(solution.estimator, progress)
    outcome = f"Used {result.n_used} of {result.n_observations} observations; WRMS {result.wrms_ps:.1f} ps."
    run.log(*result.notices, outcome)
    with run.finishing():
        store_result(solution, result)


def store_result(solution: Solution, result: Result) -> None:
    binary.insert(StoredResult(solution=solution, content=to_bytes(result)))
    solution.result_at_hand = result
    solution.n_used = result.n_used
    solution.wrms_ps = _finite(result.wrms_ps)
    solution.chi_square_per_dof = _finite(result.chi_square_per_dof)
    solution.poor_because = list(result.poor_because)
    solution.unreliable = result.unreliable
    solution.findings = [asdict(finding) for finding in result.findings]
    solution.save()
    solution_done.send(None, solution=solution)


def _ready(
    session: Session, settings: Settings, inputs: Mapping[str, list[Any]], progress: Progress | None = None
) -> Ready:
    started = time.perf_counter()
    observed = session.read()
    arguments = loaded_inputs(session, inputs)
    read_s = time.perf_counter() - started
    ready = ready_to_estimate(observed, settings, progress=progress, **arguments)
    return replace(ready, timing_s={**ready.timing_s, "read": read_s})


@transaction.atomic
def _left_to_a_twin(run: Run, solution: Solution) -> bool:
    """Whether a twin is being solved, in which case this job goes back to wait for it."""
    if not _twin_jobs(solution, Status.RUNNING):
        return False
    run.step_back("Waiting for the editing of the solution by another estimator.")
    return True


def _run_twins(solution: Solution, ready: Ready | None) -> None:
    """The first that waits, which then sees to the next."""
    with transaction.atomic():
        waiting = _twin_jobs(solution, Status.QUEUED)
    if waiting:
        run_job(waiting[0], ready)


def _twin_jobs(solution: Solution, status: Status) -> list[int]:
    """It locks the session until the transaction ends, so that no two twins wait for each other."""
    list(Session.objects.select_for_update(no_key=True).filter(pk=solution.session_id).values("pk"))
    others = solution.siblings().filter(job__status=status).order_by("pk")
    return [other.job_id for other in others if other.basis == solution.basis]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
