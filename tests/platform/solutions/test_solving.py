"""Solutions that differ only in the estimator share one editing."""

import numpy as np
import pytest

from estimation import InputError, Settings
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job
from vlbihub.jobs.runner import run_job
from vlbihub.solutions import solving
from vlbihub.solutions.requesting import request_solution, request_with_counterpart


@pytest.fixture
def twins(session):
    return request_with_counterpart(session, Settings(), user=None)


@pytest.fixture
def editings(monkeypatch):
    """Each editing adds its estimator to the list, after it has called what the list holds to be called."""
    calls, real = [], solving.ready_to_estimate

    def counted(observed, settings, **arguments):
        while calls and callable(calls[0]):
            calls.pop(0)()
        calls.append(settings.estimator)
        return real(observed, settings, **arguments)

    monkeypatch.setattr(solving, "ready_to_estimate", counted)
    return calls


def statuses(solutions):
    return [Job.objects.get(pk=solution.job_id).status for solution in solutions]


def test_twins_share_one_editing_and_get_what_each_would_get_alone(session, twins, editings):
    other, _ = request_solution(session, Settings(estimator="lsm", outlier_limit=5))
    run_job(twins[0].job_id)
    assert (statuses([*twins, other]), editings) == (["done", "done", "queued"], ["kf"])
    shared, alone = twins[1].result(), solving.solved(session, Settings(estimator="lsm"), twins[1].inputs)
    assert (shared.estimator, shared.settings) == ("lsm", alone.settings)
    np.testing.assert_array_equal(shared.residuals.residual_ps, alone.residuals.residual_ps)


def test_a_twin_that_another_worker_takes_leaves_it_free_and_is_solved_by_the_first(twins, editings):
    meanwhile = []
    editings += [lambda: run_job(twins[1].job_id), lambda: meanwhile.extend(statuses(twins))]
    run_job(twins[0].job_id)
    assert (meanwhile, statuses(twins), editings) == (["running", "queued"], ["done", "done"], ["kf"])


@pytest.mark.parametrize("ending", ["cancelled", "failed"])
def test_a_twin_is_solved_however_the_first_ends(twins, editings, ending):
    def end():
        if ending == "failed":
            raise InputError("Planted.")
        queueing.cancel(twins[0].job)

    editings += [lambda: run_job(twins[1].job_id), end]
    run_job(twins[0].job_id)
    assert statuses(twins) == [ending, "done"]
