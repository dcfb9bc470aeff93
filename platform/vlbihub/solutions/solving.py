"""The job that solves a session."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

from estimation.codec import to_bytes
from estimation.session.settings import Settings
from estimation.session.solution import Solution as Result
from estimation.session.solve import solve
from vlbihub.jobs.runner import Run, Superseded
from vlbihub.sessions.models import Session
from vlbihub.solutions.inputs import loaded_inputs
from vlbihub.solutions.models import Solution, StoredResult
from vlbihub.solutions.signals import solution_done


def solved(
    session: Session,
    settings: Settings,
    inputs: Mapping[str, list[Any]],
    progress: Callable[[float, str], None] | None = None,
) -> Result:
    """Solve here and now, and store nothing. `inputs` are as `inputs.current_inputs` gives them."""
    started = time.perf_counter()
    observed = session.read()
    arguments = loaded_inputs(session, inputs)
    read_s = time.perf_counter() - started
    result = solve(observed, settings, progress=progress, **arguments)
    return replace(result, timing_s={**result.timing_s, "read": read_s})


def solve_session(run: Run) -> None:
    solution = Solution.objects.select_related("session").filter(job=run.job).first()
    if solution is None:
        raise Superseded
    run.progress(0.02, "Reading the session")
    result = solved(
        solution.session,
        solution.parsed_settings(),
        solution.inputs,
        lambda fraction, text: run.progress(0.1 + 0.85 * fraction, text),
    )
    for notice in result.notices:
        run.log(notice)
    run.log(f"Used {result.n_used} of {result.n_observations} observations; WRMS {result.wrms_ps:.1f} ps.")
    with run.finishing():
        store_result(solution, result)


def store_result(solution: Solution, result: Result) -> None:
    StoredResult.objects.create(solution=solution, content=to_bytes(result))
    solution.n_used = result.n_used
    solution.wrms_ps = _finite(result.wrms_ps)
    solution.chi_square_per_dof = _finite(result.chi_square_per_dof)
    solution.poor_because = list(result.poor_because)
    solution.unreliable = result.unreliable
    solution.findings = [asdict(finding) for finding in result.findings]
    solution.save()
    solution_done.send(None, solution=solution)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
