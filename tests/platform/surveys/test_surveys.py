import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from estimation.formats.inertial.writer import survey_zip
from estimation.products.gravity_outputs import GRAVITY_FILES
from harness.surveys import grid_csv, tiny_simulation, with_samples
from vlbihub.surveys import models
from vlbihub.surveys.computing import refresh_surveys
from vlbihub.surveys.models import Survey, SurveyFile

QUICK = {"tune_noise": "false"}


@cache
def run():
    return next(tiny_simulation().runs())


def upload(content=None, name="Valley <b>.zip"):
    return SimpleUploadedFile(name, content or survey_zip(run()))


def test_the_form_gives_a_profile_with_its_pages_figures_and_files(
    project, analyst, viewer, client_of, run_jobs
):
    files = [upload(), upload(grid_csv(tiny_simulation()).encode(), "model.csv")]
    answer = client_of(analyst).post(reverse("surveys:create", args=[project.pk]), {"file": files, **QUICK})
    survey, client = Survey.objects.get(), client_of(viewer)
    assert (answer.url, survey.name, survey.model.name) == (
        survey.get_absolute_url(),
        "Valley <b>",
        "model.csv",
    )
    assert b"Waiting for a worker" in client.get(answer.url).content
    assert [job.status for job in run_jobs()] == ["done"]

    for tab in ("detail", "runs", "facts"):
        page = client.get(reverse(f"surveys:{tab}", args=[survey.pk])).content.decode()
        assert "Valley &lt;b&gt;" in page
        assert "Valley <b>" not in page
    for kind in ("track", "levelling", "innovations", "biases"):
        assert client.get(reverse(f"surveys:{kind}-plot", args=[survey.pk])).json()["data"]
    traces = client.get(reverse("surveys:profile-plot", args=[survey.pk]), {"passes": "on"}).json()["data"]
    assert {"Combined", "Ties", "Control points", "Valley &lt;b&gt;, back"} <= {
        each.get("name") for each in traces
    }
    texts = {
        name: client.get(reverse("surveys:file", args=[survey.pk, name])).content for name in GRAVITY_FILES
    }
    first = json.loads(texts["profile.geojson"])["features"][0]
    assert first["geometry"]["coordinates"][:2] == pytest.approx([10.4, 46.8], abs=0.01)
    assert first["properties"]["disturbance_mgal"] == float(
        texts["profile.csv"].splitlines()[1].split(b",")[4]
    )


def test_the_api_solves_a_survey_and_the_night_renews_it_when_stale(
    project, analyst, api_of, run_jobs, monkeypatch
):
    api = api_of(analyst)
    file = api.post("/api/survey-files/", {"file": upload()}).json()
    assert api.post("/api/survey-files/", {"file": upload()}).status_code == 200
    asked = {"name": "Valley", "runs": [file["id"]], "settings": QUICK}
    url = f"/api/surveys/{api.post('/api/surveys/', asked, format='json').json()['id']}/"
    assert api.get(f"{url}profile.csv").status_code == 409
    run_jobs()
    shown = api.get(url).json()
    assert (shown["status"], shown["is_stale"], shown["summary"]["quality"]) == ("done", False, "good")
    assert api.get(f"{url}profile.csv").content.startswith(b"distance_km,latitude_deg")
    assert api.patch(url, {"name": "Renamed"}, format="json").json()["status"] == "done"
    assert refresh_surveys(project) == []

    monkeypatch.setattr(models, "ALGORITHM_VERSION", -1)
    assert api.get(url).json()["is_stale"]
    (job,) = refresh_surveys(project)
    changed = api.patch(url, {"settings": {"bin_m": 100}}, format="json").json()
    assert (changed["job"], changed["settings"]["tune_noise"]) == (job.pk, False)

    assert "still used by Renamed" in api.delete(f"/api/survey-files/{file['id']}/").json()["detail"]
    assert api.delete(url).status_code == api.delete(f"/api/survey-files/{file['id']}/").status_code == 204
    assert run_jobs() == []


def test_a_run_dropped_anywhere_becomes_a_survey_and_a_gap_fails_its_job_by_name(
    project, analyst, api_of, run_jobs
):
    time_s = run().samples.time_s
    broken = with_samples(run(), time_s=time_s + 5 * (np.arange(len(time_s)) > 900))
    api_of(analyst).post("/api/uploads/", {"file": upload(survey_zip(broken), "day1.zip")})
    (job,) = run_jobs()
    assert Survey.objects.get().name == "day1"
    assert job.bad_input
    assert "day1: The inertial samples have a gap of 5.100 s" in job.error


def test_a_bad_run_is_refused_at_once_and_the_form_needs_one(project, analyst, client_of):
    url, client = reverse("surveys:create", args=[project.pk]), client_of(analyst)
    swapped = replace(run(), fixes=replace(run().fixes, place=run().fixes.place * 3))
    assert b"Are they swapped" in client.post(url, {"file": upload(survey_zip(swapped))}).content
    assert b"at least one run" in client.post(url, {}).content
    assert not SurveyFile.objects.exists()


def test_files_of_another_project_cannot_be_used(analyst, outsider, api_of):
    file = api_of(analyst).post("/api/survey-files/", {"file": upload()}).json()
    answer = api_of(outsider).post("/api/surveys/", {"name": "Theirs", "runs": [file["id"]]}, format="json")
    assert answer.status_code == 400
