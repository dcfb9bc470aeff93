import csv
from datetime import date

import pytest

from estimation import Settings
from vlbihub.campaigns.composing import add_variants
from vlbihub.campaigns.files import CAMPAIGN_FILES
from vlbihub.campaigns.models import Campaign, StoredSnapshot
from vlbihub.campaigns.overview import Overview
from vlbihub.campaigns.refresh import refresh_campaigns
from vlbihub.campaigns.views import TABS
from vlbihub.editing.recording import record
from vlbihub.frames.sources import chosen_solution_ids
from vlbihub.jobs.models import Job
from vlbihub.solutions.models import Solution


def test_a_rule_takes_the_sessions_that_meet_all_its_conditions(project, add_days):
    sessions = add_days(0, 1, 2)
    station = sessions[0].stations[0]
    for rule, expected in [
        ({}, sessions),
        ({"name_patterns": "sim*06, *0?08"}, sessions[::2]),
        ({"name_patterns": "SIM.*, (["}, []),
        ({"since": date(2020, 1, 7), "until": date(2020, 1, 7)}, sessions[1:2]),
        ({"with_stations": [station.lower()], "fewest_stations": 5, "shortest_hours": 20}, sessions),
        ({"with_stations": [station, "ELSEWHERE"]}, []),
        ({"fewest_stations": 6}, []),
        ({"shortest_hours": 25}, []),
    ]:
        assert list(Campaign(project=project, by_rule=True, **rule).member_sessions()) == expected, rule


def test_the_form_makes_a_campaign_of_picked_sessions_and_queues_it(project, analyst, client_of, add_days):
    picked, client = add_days(0, 1, 2)[::2], client_of(analyst)
    form = {"name": "Two", "by_rule": "False", "variants": ["LSM", "Default"]}
    assert "Pick at least one" in client.post(f"/campaigns/new/{project.pk}/", form).text
    page = client.post(
        f"/campaigns/new/{project.pk}/", form | {"sessions": [s.pk for s in picked]}, follow=True
    )
    assert "0 of 4 solutions" in page.text
    campaign = Campaign.objects.get()
    assert list(campaign.member_sessions()) == picked

    client.post(f"/campaigns/{campaign.pk}/delete/")
    assert set(Job.objects.values_list("status", flat=True)) == {"cancelled"}


def test_every_page_and_file_shows_users_text_as_text(campaign, viewer, client_of, add_days, run_jobs):
    client, base = client_of(viewer), campaign.get_absolute_url()
    assert "no repeatability is given" in client.get(f"{base}?fewest_sessions=3").text
    assert client.get(f"{base}files/baseline-repeatabilities.csv").text.count("\n") == 1
    add_days(3, 4)
    refresh_campaigns(campaign.project)
    run_jobs()
    first, second = campaign.member_sessions()[0].stations[:2]
    figures = [
        f"coordinates.json?station={first}",
        f"baseline.json?station={second}&other={first}",
        "eop.json?",
    ]
    for path in ["", *(f"{tab}/" for tab in TABS), "../", "?reference=x&fewest_sessions=-1"]:
        page = client.get(base.replace(f"{campaign.pk}/", "") if path == "../" else base + path)
        assert page.status_code == 200
        assert "<b>Days" not in page.text
        assert "<i>" not in page.text
    for path in [*figures, *(f"{figure}&show=whole" for figure in figures)]:
        assert {trace["name"] for trace in client.get(base + path).json()["data"]} == {
            "=&lt;i&gt;KF&lt;/i&gt;",
            "LSM",
        }
    for name in (name for name in CAMPAIGN_FILES if name.endswith(".csv")):
        header, *rows = csv.reader(client.get(f"{base}files/{name}").text.splitlines())
        assert {row[0] for row in rows} == {"'=<i>KF</i>", "LSM"}
        assert {len(row) for row in rows} == {len(header)}


def test_outsiders_see_nothing_and_viewers_change_nothing(campaign, viewer, outsider, client_of, api_of):
    base, variant = campaign.get_absolute_url(), campaign.variants.first()
    for path in [base, f"{base}eop.json", f"{base}files/summary.csv", f"{base}progress/"]:
        assert client_of(outsider).get(path).status_code == 404
    for path in [
        f"campaigns/{campaign.pk}/",
        f"campaigns/{campaign.pk}/summary.csv",
        f"variants/{variant.pk}/",
    ]:
        assert api_of(outsider).get(f"/api/{path}").status_code == 404
    changes = [
        base + path for path in ("edit/", "refresh/", "delete/", "variants/new/", "studies/new/global/")
    ]
    for path in [
        *changes,
        f"/campaigns/variants/{variant.pk}/delete/",
        f"/campaigns/new/{campaign.project_id}/",
    ]:
        assert client_of(viewer).post(path).status_code == 403


def test_refreshing_solves_only_what_is_new(campaign, project, owner, add_days, run_jobs, client_of):
    assert refresh_campaigns(project) == []
    add_days(3)
    assert "1 new session meets the rule" in client_of(owner).get(campaign.get_absolute_url()).text
    assert refresh_campaigns(project) == run_jobs() != []
    assert Solution.objects.count() == StoredSnapshot.objects.count() == 8
    assert [len(each.repeatability.sessions) for each in Overview(campaign).compared] == [4, 4]


def test_a_trial_of_settings_does_not_take_over_a_frame(campaign, project, owner, run_jobs):
    frame, usual = project.frames.create(name="Ours", estimator="kf", settings={}), campaign.variants.first()
    trial = usual.parsed_settings().model_copy(update={"elevation_cutoff_deg": 20})
    add_variants(campaign, [("Trial", trial)], owner)
    run_jobs()
    before = chosen_solution_ids(frame)
    assert set(before) == {solution.pk for solution in usual.solutions.all()}

    record(campaign.member_sessions()[0], owner, {"kind": "reject", "observations": [5]})
    refresh_campaigns(project)
    run_jobs()
    assert set(before) != set(chosen_solution_ids(frame)) == {each.pk for each in usual.solutions.all()}


def test_a_failed_session_is_left_out_of_every_variant_and_named(campaign, owner, client_of):
    solution = campaign.variants.last().solutions.first()
    Job.objects.filter(pk=solution.job_id).update(status="failed", error="It has no delays.")
    overview = Overview(campaign)
    assert overview.left_out == [(solution.session.name, "LSM: It has no delays.")]
    assert [len(each.repeatability.sessions) for each in overview.compared] == [2, 2]
    assert "It has no delays." in client_of(owner).get(campaign.get_absolute_url()).text


def test_a_variant_under_way_does_not_hide_the_others(campaign, owner):
    add_variants(campaign, [("Late", Settings())], owner)
    assert [len(each.repeatability.sessions) for each in Overview(campaign).compared] == [3, 3]


@pytest.mark.parametrize(
    ("form", "message"),
    [({"variant_name": "LSM"}, "already has"), ({"variant_name": "New", "models_off": "tides"}, "no model")],
)
def test_settings_that_cannot_work_are_refused_at_once(project, owner, client_of, form, message):
    campaign = project.campaigns.create(name="Empty", by_rule=True)
    add_variants(campaign, [("LSM", Settings())], owner)
    assert message in client_of(owner).post(f"/campaigns/{campaign.pk}/variants/new/", form).text
    assert campaign.variants.count() == 1


def test_the_api_makes_changes_compares_and_deletes(analyst, outsider, api_of, add_days, run_jobs):
    api, ids = api_of(analyst), [session.pk for session in add_days(0, 1, 2, 3, 4)]
    assert api_of(outsider).post("/api/campaigns/", {"name": "X", "sessions": ids}, "json").status_code == 400
    made = api.post(
        "/api/campaigns/", {"name": "Days", "since": "2020-01-07", "solve_with": []}, "json"
    ).json()
    assert (made["by_rule"], made["members"], made["variants"]) == (True, ids[1:], [])
    base = f"/api/campaigns/{made['id']}/"
    assert api.patch(base, {"sessions": ids}, "json").json()["members"] == ids
    for name in ("kf", "srif"):
        settings = {"estimator": name, "editing": "file", "noise_tuning": "off"}
        api.post("/api/variants/", {"campaign": made["id"], "name": name, "settings": settings}, "json")
    assert api.get(f"{base}repeatability/").json()["waiting"] == 10
    run_jobs()
    kf, srif = api.get(f"{base}repeatability/").json()["variants"]
    assert (kf["n_baselines"], kf["gain_3d_percent"]) == (10, None)
    assert srif["wrms_at_10000_km_mm"] == pytest.approx(kf["wrms_at_10000_km_mm"], abs=0.01)
    assert api.get(f"{base}stations.csv").text.count("\n") == 1 + 2 * 5 * 5
    assert api.post(f"{base}refresh/").json() == {"jobs": []}
    assert api.delete(base).status_code == 204
    assert Solution.objects.done().count() == 10
