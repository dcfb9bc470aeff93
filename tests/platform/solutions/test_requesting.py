from django.dispatch import Signal

from estimation.session.settings import Settings
from vlbihub.core.signals import listen
from vlbihub.core.staleness import Input
from vlbihub.jobs import queueing
from vlbihub.solutions import freshness
from vlbihub.solutions.inputs import INPUTS
from vlbihub.solutions.requesting import request_solution, settings_label, stale_because


def test_the_same_request_gives_the_same_solution(session):
    first, is_new = request_solution(session, Settings())
    assert is_new
    assert request_solution(session, Settings.build("default", {"outlier_limit": "4"})) == (first, False)
    assert request_solution(session, Settings(outlier_limit=5))[1]


def test_a_new_algorithm_or_input_makes_a_solution_stale(session, monkeypatch):
    solution, _ = request_solution(session, Settings())
    assert stale_because(solution) == []
    monkeypatch.setitem(INPUTS, "library", Input(lambda *_: ["checksum"], lambda *_: None))
    assert stale_because(solution) == ["library"]
    monkeypatch.setattr(freshness, "ALGORITHM_VERSION", 10**6)
    assert stale_because(solution) == ["library", "algorithm"]


def test_a_user_takes_a_solution_out_of_the_batch_and_revives_a_cancelled_one(session, analyst):
    solution, _ = request_solution(session, Settings(), batch=True)
    queueing.cancel(solution.job)
    assert request_solution(session, Settings(), batch=True)[0].status == "cancelled"
    revived, _ = request_solution(session, Settings(), user=analyst)
    assert (revived.status, revived.job.batch) == ("queued", False)


def test_settings_are_named_after_the_nearest_preset():
    assert settings_label(Settings(estimator="lsm")) == "default"
    assert settings_label(Settings.build("published", {"editing": "file"})) == "published, editing=file"


def test_a_listener_that_fails_does_not_cost_the_result(session, run_jobs, monkeypatch):
    heard = []
    done = Signal()
    listen(done, lambda solution: 1 / 0)
    listen(done, lambda solution: heard.append(solution))
    monkeypatch.setattr("vlbihub.solutions.solving.solution_done", done)
    solution, _ = request_solution(session, Settings())
    assert [job.status for job in run_jobs()] == ["done"]
    assert heard == [solution]
