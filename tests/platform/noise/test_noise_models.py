import json

import pytest

from estimation.session.settings import Settings
from harness.project_data import JUNE, short_ngs, station_names
from vlbihub.noise.characterising import request_noise_model
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.forms import SettingsForm
from vlbihub.solutions.models import Solution
from vlbihub.solutions.solving import solved


@pytest.fixture
def sessions(project):
    return [import_session(project, ngs, "session", solve=False)[0] for ngs in (short_ngs(), short_ngs(JUNE))]


def test_a_model_is_made_shown_and_used(project, analyst, sessions, client_of, run_jobs):
    client = client_of(analyst)
    assert (
        "Waiting for a worker" in client.post(f"/noise/new/{project.pk}/", {"name": "<i>"}, follow=True).text
    )
    run_jobs()
    model = project.noise_models.get()
    assert not Solution.objects.exists()
    assert {(s.name, s.n_sessions) for s in model.result.stations} == {(name, 2) for name in station_names()}

    home, station = model.get_absolute_url(), model.result.stations[0]
    assert "<i>" not in client.get(home).text + client.get("/noise/").text
    plot = client.get(f"{home}zwd.json", {"station": station.name}).json()
    assert plot["data"][-3]["y"] == pytest.approx(station.zwd.allan.deviation_per_s)
    assert len(client.get(f"{home}map.json").json()["data"][-1]["x"]) == len(station_names())
    assert client.get(f"{home}stations.csv").text.splitlines()[1].startswith(f"{station.name},2,")

    offered = SettingsForm(Settings(), project=project).fields["saved"].widget.attrs["data-fills"]
    (filled,) = json.loads(offered).values()
    form = SettingsForm(Settings(noise_tuning="off"), filled, project=project)
    assert form.is_valid()
    used = solved(sessions[0], form.value, {}).station(station.name).noise
    assert used["zwd_psd_cm2_per_day"] == pytest.approx(station.zwd.psd_cm2_per_day, rel=0.01)


def test_a_session_that_cannot_be_solved_is_left_out_and_named(project, sessions, run_jobs):
    for station in station_names():
        sessions[1].edits.create(kind="exclude_station", station=station)
    both, alone = (request_noise_model(project, "Model", chosen) for chosen in (sessions, sessions[1:]))
    assert [job.status for job in run_jobs()] == ["done", "failed"]
    both.refresh_from_db()
    assert both.result.notices[0].startswith(f"{sessions[1].name} is left out")
    assert "No session could be solved" in project.jobs.get(pk=alone.job_id).error


def test_the_api(project, analyst, viewer, outsider, sessions, api_of, client_of, run_jobs):
    wish = {"name": "January", "sessions": [sessions[0].pk]}
    answers = [
        api_of(user).post("/api/noise-models/", wish, format="json") for user in (analyst, viewer, outsider)
    ]
    assert [answer.status_code for answer in answers] == [201, 403, 404]
    assert api_of(analyst).post("/api/noise-models/", {"name": "Empty"}).status_code == 400
    run_jobs()
    pk = answers[0].json()["id"]
    model = api_of(viewer).get(f"/api/noise-models/{pk}/").json()
    assert list(Settings.build(overrides=model["settings"]).zwd_psd_by_station) == sorted(station_names())
    for part in ("", "zwd.json", "clock.json", "map.json", "stations.csv"):
        assert client_of(outsider).get(f"/noise/{pk}/{part}").status_code == 404
    assert api_of(viewer).delete(f"/api/noise-models/{pk}/").status_code == 403
    assert api_of(analyst).delete(f"/api/noise-models/{pk}/").status_code == 204
    assert not project.jobs.exists()


def test_a_campaign_gives_its_sessions(project, analyst, sessions, api_of, client_of):
    campaign = project.campaigns.create(name="Summer", by_rule=True, since=JUNE)
    wish = {"name": "Summer", "campaign": campaign.pk}
    api_of(analyst).post("/api/noise-models/", wish)
    client_of(analyst).post(f"/noise/new/{project.pk}/", wish)
    assert [list(model.sessions.all()) for model in project.noise_models.all()] == [[sessions[1]]] * 2
