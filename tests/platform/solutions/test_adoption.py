"""A solution of record holds everywhere, and passes to its successor."""

from dataclasses import replace

import pytest

from estimation.findings import Finding
from harness.project_data import loading_table, station_names
from vlbihub.campaigns.composing import add_variants
from vlbihub.comparisons.refresh import compare_session
from vlbihub.editing.recording import record
from vlbihub.frames.sources import chosen_solution_ids
from vlbihub.jobs.models import Job
from vlbihub.nightly.planning import plan_for
from vlbihub.nightly.scheduling import change_schedule
from vlbihub.reference.store import add_file
from vlbihub.reviews import workflow
from vlbihub.solutions.adopting import adopt
from vlbihub.solutions.models import Solution
from vlbihub.solutions.requesting import request_solution
from vlbihub.solutions.solving import store_result


@pytest.fixture
def api(api_of, analyst):
    return api_of(analyst)


def adopted(api, solution, reason="It fits better."):
    return api.post("/api/adoptions/", {"solution": solution.pk, "reason": reason})


def test_the_record_holds_in_lists_exports_nightly_runs_campaigns_and_frames(
    project, analyst, january, solve, api, run_jobs
):
    chosen, newer = solve(january, elevation_cutoff_deg=10), solve(january)
    schedule = change_schedule(project, settings={"elevation_cutoff_deg": 7})
    frame = project.frames.create(name="Ours", estimator="kf", settings={}, keep_current=False)
    campaign = project.campaigns.create(name="All", by_rule=True)
    [asking] = add_variants(campaign, [("Record", newer.parsed_settings())], analyst, of_record=True)
    [plain] = add_variants(campaign, [("Plain", newer.parsed_settings())], analyst)

    def users():
        summary = api.get(f"/api/sessions/{january.pk}/files/summary.json").json()
        exported = january.solutions.get(estimator="kf", settings=summary["settings"])
        listed = api.get("/api/sessions/").json()["results"][0]["solution"]["id"]
        return {listed, exported.pk, asking.solutions.get().pk, *chosen_solution_ids(frame)}

    assert users() == {newer.pk}
    adoption = adopted(api, chosen).json()
    run_jobs()
    assert users() == {chosen.pk}
    assert plain.solutions.get() == newer
    assert (plan_for(schedule).due, plan_for(schedule).n_up_to_date) == ([], 2)
    record(january, analyst, {"kind": "reject", "observations": [5]})
    assert {due.settings.elevation_cutoff_deg for due in plan_for(schedule).due} == {10}

    assert api.post(f"/api/adoptions/{adoption['id']}/withdraw/").json()["withdrawn_by"] == "analyst"
    assert {due.settings.elevation_cutoff_deg for due in plan_for(schedule).due} == {7}


def test_the_record_passes_to_a_successor_unless_that_is_worse(
    project, analyst, january, solve, api, client_of
):
    first, station = solve(january), station_names()[0]
    adopted(api, first, "<b>Sound</b>")
    record(january, analyst, {"kind": "reject", "observations": [5]})
    second = solve(january)
    history = api.get("/api/adoptions/", {"session": january.pk}).json()["results"]
    assert [(row["solution"], row["author"], row["carried_because"]) for row in history] == [
        (second.pk, "analyst", "the hand edits"),
        (first.pk, "analyst", ""),
    ]
    assert f"Solution {second.pk} has superseded this one" in adopted(api, first).json()["detail"]
    assert (
        'analyst: <span class="prose">&lt;b&gt;Sound'
        in client_of(analyst).get(f"/sessions/{january.pk}/").text
    )

    spoilt = replace(second.result(), findings=(Finding("error", station, "It is 1 m off."),))
    add_file(project, "loading.csv", loading_table(station))
    third, _ = request_solution(january, second.parsed_settings())
    Job.objects.filter(pk=third.job_id).update(status="done")
    store_result(third, spoilt)
    assert Solution.objects.leading().get() == second
    assert "the record has not passed to it" in client_of(analyst).get(second.get_absolute_url()).text
    assert adopted(api, third).status_code == 201
    assert Solution.objects.leading().get() == third


def test_an_adoption_needs_a_result_and_a_reason(january, solve, api):
    done = solve(january)
    queued, _ = request_solution(january, done.counterpart_settings())
    assert "this one is queued" in adopted(api, queued).json()["detail"]
    assert adopted(api, done, " ").status_code == 400
    assert adopted(api, done).json()["id"] == adopted(api, done).json()["id"]


def test_a_comparison_judges_the_record_and_an_approval_refers_to_it(analyst, january, solve, api, run_jobs):
    first, chosen = solve(january), solve(january, elevation_cutoff_deg=10)
    comparison = compare_session(january, analyst)
    adopt(chosen, analyst, "Low scans are noisy.")
    run_jobs()
    comparison.refresh_from_db()
    assert comparison.labels == ["KF of record", "LSM", f"KF ({first.label})"]

    workflow.decide(comparison, analyst, "approved", comparison.fingerprint)
    solve(january, elevation_cutoff_deg=12)
    review = api.get(f"/api/reviews/{comparison.pk}/").json()
    assert review["state"] == "approved"
    assert f"{chosen}, of record" in [item["label"] for item in review["verdicts"][0]["reviewed"]]

    record(january, analyst, {"kind": "reject", "observations": [5]})
    [stale] = api.get("/api/comparisons/?state=stale").json()["results"]
    assert chosen.pk in stale["stale_solutions"]
    api.get(f"/api/comparisons/{comparison.pk}/network/")
    solve(january, elevation_cutoff_deg=10)
    assert api.get(f"/api/reviews/{comparison.pk}/").json()["state"] == "open"
    found = api.get(f"/api/comparisons/{comparison.pk}/statistics/").json()
    assert [series["name"] for series in found["series"]] == ["KF of record", "LSM"]

    api.post(f"/api/comparisons/{comparison.pk}/solve/")
    run_jobs()
    assert api.get("/api/comparisons/?state=stale").json()["count"] == 0


def test_two_solutions_side_by_side(project, analyst, january, solve, api, client_of):
    old, station = solve(january), station_names()[0]
    add_file(project, "loading.csv", loading_table(station, up_mm=40))
    record(january, analyst, {"kind": "reject", "observations": [5, 6]})
    new = solve(january, elevation_cutoff_deg=6)
    found = api.get(f"/api/solutions/{new.pk}/side-by-side/", {"old": old.pk}).json()
    assert [row["new"] for row in found["settings"]] == [["6"]]
    inputs = {row["name"]: (row["old"], row["new"][0].split(" (")[0]) for row in found["inputs"]}
    assert inputs == {
        "Hand edits": ([], "Reject 2 observations"),
        "Reference data": ([], "loading.csv, version 1"),
    }
    moved = {row["station"]: row["up_mm"] for row in found["change"]["stations"]}
    assert found["change"]["position_station"] == station
    assert -45 < moved[station] < -15
    ut1_us = next(row["change"] for row in found["change"]["eop"] if row["name"] == "UT1")
    assert ut1_us == pytest.approx(1000 * (new.result().eop.value[2] - old.result().eop.value[2]), abs=5)
    page = client_of(analyst).get(f"/solutions/{new.pk}/side-by-side/")
    assert page.context["old"] == old
    assert "loading.csv, version 1" in page.text
