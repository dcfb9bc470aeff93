from datetime import time, timedelta

import pytest
from django.utils import timezone

from estimation.errors import InputError
from estimation.session.settings import Settings
from harness.project_data import JUNE, drop, loading_table, short_ngs, station_names, wet_delay_table
from vlbihub.editing.recording import record
from vlbihub.jobs import queueing
from vlbihub.jobs.models import Job
from vlbihub.jobs.runner import run_job
from vlbihub.nightly import runs
from vlbihub.nightly.models import Trigger
from vlbihub.nightly.planning import plan_for
from vlbihub.nightly.scheduling import change_schedule
from vlbihub.reference.store import add_file
from vlbihub.reviews import workflow
from vlbihub.reviews.models import Notification
from vlbihub.sessions.importing import import_session
from vlbihub.solutions import freshness, requesting
from vlbihub.solutions.models import Solution


@pytest.fixture
def january(project):
    return import_session(project, short_ngs(), "january.ngs", solve=False)[0]


@pytest.fixture
def june(project):
    return import_session(project, short_ngs(JUNE), "june.ngs", solve=False)[0]


def reasons(schedule):
    schedule.refresh_from_db()
    return {due.session: due.reason for due in plan_for(schedule).due}


def test_each_cause_makes_exactly_the_affected_solutions_stale(
    project, owner, schedule, january, june, night, monkeypatch
):
    assert reasons(schedule) == {january: "new", june: "new"}
    assert len(night()["solved"]) == 2
    assert reasons(schedule) == {}

    add_file(project, "loading.csv", loading_table(station_names()[0]))
    record(june, owner, {"kind": "reject", "observations": [5]})
    assert reasons(schedule) == {january: "reference data changed", june: "edits changed"}
    changes = {entry.solution.session: entry.change for entry in night()["solved"]}
    assert "Other reference data was used" in changes[january]["differences"]
    assert 5 < changes[january]["position_mm"] < 16
    assert changes[june]["n_used"][1] == changes[june]["n_used"][0] - 1
    assert Solution.objects.done().count() == 4

    with monkeypatch.context() as patch:
        patch.setattr(freshness, "ALGORITHM_VERSION", 10_000)
        assert set(reasons(schedule).values()) == {"new algorithm version"}
    change_schedule(project, settings={"editing": "file"})
    assert reasons(schedule) == {january: "settings changed", june: "settings changed"}


def test_one_bad_session_does_not_stop_the_rest_and_is_not_tried_again(owner, january, june, night):
    for station in june.stations[1:]:
        june.edits.create(kind="exclude_station", station=station)
    first, second = night(), night()
    assert [entry.solution.session for entry in first["solved"]] == [january]
    assert [entry.solution.session for entry in first["failed"]] == [june]
    assert list(second) == ["failed"]
    assert "Not tried again" in second["failed"][0].text
    assert ["1 new failure" in notice.text for notice in Notification.objects.of(owner)] == [True]


def test_the_report_names_an_outdated_verdict(project, owner, january, night, tmp_path):
    drop(tmp_path, "gnss.csv", wet_delay_table(station_names()[0]))
    night()
    comparison = project.comparisons.get()
    workflow.decide(comparison, owner, "approved", comparison.fingerprint)
    drop(tmp_path, "loading.csv", loading_table(station_names()[0], up_mm=40))
    texts = [entry.text for entry in night()["needs_review"]]
    assert [text.split(" by ")[0] for text in texts] == [
        f"{station_names()[0]} moved",
        "Its verdict is outdated, because what it shows has changed.",
    ]


def test_missed_nights_are_made_up_once(project, finish):
    schedule = change_schedule(project, enabled=True, local_time=time(2))
    runs.start_due_runs(timezone.now())
    assert not project.nightly_runs.exists()

    due_at = schedule.next_run_at + timedelta(days=4)
    for minutes in (300, 301):
        runs.start_due_runs(due_at + timedelta(minutes=minutes))
        finish(project.nightly_runs.get())
    assert list(project.nightly_runs.values_list("trigger", "due_at")) == [("made_up", due_at)]

    runs.start_due_runs(due_at + timedelta(days=1, seconds=5))
    assert project.nightly_runs.first().trigger == "schedule"


def test_runs_never_overlap(project, finish):
    due_at = change_schedule(project, enabled=True).next_run_at
    first = runs.start_run(project, Trigger.REQUEST)
    with pytest.raises(InputError, match="already under way"):
        runs.start_run(project, Trigger.REQUEST)
    runs.start_due_runs(due_at)
    assert project.nightly_runs.count() == 1
    finish(first)
    runs.start_due_runs(due_at + timedelta(hours=1))
    assert project.nightly_runs.active().get().due_at == due_at


def test_an_analysts_job_leaves_the_batch_and_survives_cancelling(project, owner, schedule, january, june):
    run = runs.start_run(project, Trigger.REQUEST)
    run_job(run.step_id)
    assert set(Job.objects.values_list("batch", flat=True)) == {True}
    wanted, is_new = requesting.request_solution(june, Settings(**schedule.settings), user=owner)
    runs.cancel_run(run.pk, owner)
    assert not is_new
    assert list(Job.objects.active().values_list("pk", "batch")) == [(wanted.job_id, False)]
    assert reasons(schedule)[january] == "tried again, having been cancelled"


def test_a_step_that_is_repeated_doubles_nothing(project, schedule, january, finish):
    run = runs.start_run(project, Trigger.REQUEST)
    run_job(run.step_id)
    Job.objects.filter(pk=run.step_id).update(status="queued")
    assert len(finish(run)["solved"]) == Solution.objects.count() == 1


def test_a_run_whose_own_job_fails_ends_and_says_so(project, finish, run_jobs):
    run = runs.start_run(project, Trigger.REQUEST)
    Job.objects.update(status="failed", error="Its worker died.")
    assert finish(run)["failed"][0].text == "Its worker died."
    queueing.retry(run.step)
    assert "This run has ended" in run_jobs()[0].error


def test_campaigns_and_frames_take_in_a_new_session(project, january, night, tmp_path):
    campaign = project.campaigns.create(name="All", by_rule=True)
    variant = campaign.variants.create(name="Plain", settings={"editing": "file", "noise_tuning": "off"})
    frame = project.frames.create(name="Ours", estimator="kf", settings={})
    drop(tmp_path, "june.ngs", short_ngs(JUNE))
    report = night()
    frame.refresh_from_db()
    assert "failed" not in report
    assert variant.solutions.done().count() == len(frame.solution_ids) == 2
    assert frame.get_absolute_url() in [entry.link for entry in report["refreshed"]]
    assert night() == {}
