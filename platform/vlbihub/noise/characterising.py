"""The job that makes a noise model."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from django.db import transaction

from estimation.codec import to_bytes
from estimation.errors import InputError
from estimation.series.station_noise import STARTING_SETTINGS, characterise_stations
from estimation.session.solution import Solution as Result
from vlbihub.accounts.models import User
from vlbihub.jobs import queueing
from vlbihub.jobs.runner import Run, Superseded
from vlbihub.noise.models import NoiseModel
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.inputs import current_inputs
from vlbihub.solutions.solving import solved

NOISE_JOB = "noise"


@transaction.atomic
def request_noise_model(
    project: Project, name: str, sessions: Collection[Session], *, user: User | None = None
) -> NoiseModel:
    if not sessions:
        raise InputError("A noise model needs at least one session.")
    if any(session.project_id != project.pk for session in sessions):
        raise InputError("All sessions of a noise model must be in its project.")
    job = queueing.enqueue(NOISE_JOB, project, f"Characterise noise: {name}", user=user)
    model = project.noise_models.create(name=name, job=job, created_by=user)
    model.sessions.set(sessions)
    job.link = model.get_absolute_url()
    job.save(update_fields=["link"])
    return model


@transaction.atomic
def delete_noise_model(model: NoiseModel) -> None:
    model.delete()
    model.job.delete()


def characterise_noise(run: Run) -> None:
    model = NoiseModel.objects.filter(job=run.job).first()
    if model is None:
        raise Superseded
    failures: list[str] = []
    result = characterise_stations(_starting_solutions(list(model.sessions.order_by("start")), run, failures))
    result = replace(result, notices=(*failures, *result.notices))
    with run.finishing():
        NoiseModel.objects.filter(pk=model.pk).update(content=to_bytes(result), settings=result.as_settings())


def _starting_solutions(sessions: list[Session], run: Run, failures: list[str]) -> Iterator[Result]:
    """They are not stored: noise that is loose on purpose must never pass for a session's latest result."""
    for index, session in enumerate(sessions):
        run.progress(index / len(sessions), f"Solving {session.name}")
        try:
            inputs = current_inputs(session, STARTING_SETTINGS)
            yield solved(session, STARTING_SETTINGS, inputs)
        except InputError as error:
            failures.append(f"{session.name} is left out: {error}")
            run.log(failures[-1])
    if len(failures) == len(sessions):
        raise InputError(" ".join(["No session could be solved.", *failures[:3]]))
