"""The job behind a study."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from estimation.campaign.continuous import ContinuousSolution, continuous_settings, solve_continuous
from estimation.campaign.global_solution import solve_global
from estimation.campaign.motion import Motion, recover_motion
from estimation.campaign.options import GlobalOptions, MotionOptions
from estimation.campaign.stack import Stack
from estimation.codec import from_bytes, to_bytes
from estimation.errors import InputError
from estimation.session.analysis import Analysis
from estimation.session.solution import Solution as Result
from estimation.session.solve import modelled, prepare
from vlbihub.campaigns.models import Kind, Study, StudyResult
from vlbihub.campaigns.overview import unsolved_because
from vlbihub.campaigns.studies import check_count, recipe_of
from vlbihub.jobs.runner import Run, run_job
from vlbihub.reference.store import library_for
from vlbihub.solutions.inputs import loaded_inputs
from vlbihub.solutions.models import Solution

_POLL_S = 0.3


def run_study(run: Run) -> None:
    study = Study.objects.select_related("variant").filter(job=run.job).first()
    if study is None:
        raise InputError("The study was deleted, or a newer job has taken its place.")
    solutions = list(study.solutions().select_related("session", "job").defer("session__network", "job__log"))
    check_count(study.kind, len(solutions))
    if study.kind == Kind.GLOBAL:
        result = _global(run, study, solutions)
    else:
        compute = _continuous if study.kind == Kind.CONTINUOUS else _motion
        result = StudyResult(study=study, content=to_bytes(compute(run, study, solutions)))
    with run.finishing():
        result.save()


def _global(run: Run, study: Study, solutions: Sequence[Solution]) -> StudyResult:
    """Goes on from the last information array, unless a solution in it has been replaced or removed."""
    _await(run, solutions)
    done = [solution for solution in solutions if not unsolved_because(solution)]
    stack, stacked = Stack(GlobalOptions.model_validate(study.options)), set()
    last = StudyResult.objects.filter(study=study).defer("content").first()
    if last and last.stack and last.stack_key == _stack_key(study, last.stacked):
        stack, stacked = from_bytes(Stack, last.stack), set(last.stacked)
    new = [solution for solution in done if solution.pk not in stacked]
    run.log(f"Sessions already in the information array: {len(stacked)}. To add: {len(new)}.")
    for result in _results(run, new, 0.5, "Adding sessions"):
        stack.add(result)
    outcome = solve_global(stack, _results(run, done, 0.75, "Substituting back"))
    unsolved = [(each.session.name, reason) for each in solutions if (reason := unsolved_because(each))]
    outcome = replace(outcome, left_out=(*unsolved, *outcome.left_out))
    return StudyResult(
        study=study,
        content=to_bytes(outcome),
        stack=to_bytes(stack),
        stacked=[solution.pk for solution in done],
        stack_key=_stack_key(study, [solution.pk for solution in done]),
    )


def _stack_key(study: Study, stacked: Sequence[int]) -> str:
    return recipe_of(study, study.solutions().filter(pk__in=stacked)).key


def _await(run: Run, solutions: Sequence[Solution]) -> None:
    """Runs those that are queued here, so that one worker is enough, and waits for those that others have."""
    for index, solution in enumerate(solutions):
        while solution.job.is_active:
            run.progress(0.5 * index / len(solutions), "Solving the sessions")
            run_job(solution.job_id)
            solution.job.refresh_from_db()
            if solution.job.is_active:
                time.sleep(_POLL_S)


def _results(run: Run, solutions: Sequence[Solution], start: float, stage: str) -> Iterator[Result]:
    for index, solution in enumerate(solutions):
        run.progress(start + 0.25 * index / len(solutions), stage)
        yield solution.result()


def _continuous(run: Run, study: Study, solutions: Sequence[Solution]) -> ContinuousSolution:
    settings, refused = continuous_settings(study.variant.parsed_settings()), []

    def analyses() -> Iterator[Analysis]:
        for index, solution in enumerate(solutions):
            run.progress(0.8 * index / len(solutions), f"Filtering {solution.session.name}")
            try:
                session, inputs = solution.session.read(), loaded_inputs(solution.session, solution.inputs)
                yield prepare(
                    session, modelled(session, settings, inputs.pop("library", None)), settings, **inputs
                )
            except InputError as error:
                refused.append((solution.session.name, str(error)))
                run.log(f"{solution.session.name} is left out: {error}")

    outcome = solve_continuous(analyses(), lambda fraction: run.progress(0.8 + 0.2 * fraction, "Smoothing"))
    return replace(outcome, left_out=(*refused, *outcome.left_out))


def _motion(run: Run, study: Study, solutions: Sequence[Solution]) -> Motion:
    session, options = solutions[0].session, MotionOptions.model_validate(study.options)
    inputs = loaded_inputs(session, solutions[0].inputs)
    # With the file's own delays, the variant's solution names no reference data.
    inputs["library"] = library_for(session.project)
    return recover_motion(
        session.read(), study.variant.parsed_settings(), options, progress=run.progress, **inputs
    )
