import csv

import pytest

from estimation.campaign.options import GlobalOptions
from vlbihub.campaigns.models import Study
from vlbihub.campaigns.refresh import refresh_campaigns
from vlbihub.campaigns.studies import outcome_of, request_study
from vlbihub.campaigns.study_files import STUDY_FILES
from vlbihub.jobs.runner import run_job


@pytest.mark.parametrize("kind", STUDY_FILES)
def test_runs_as_a_job_and_has_a_page_and_files(
    kind, campaign, analyst, outsider, client_of, api_of, run_jobs
):
    client, session = client_of(analyst), campaign.member_sessions()[0]
    form_url = f"/campaigns/{campaign.pk}/studies/new/{kind}/"
    assert client.get(form_url).status_code == 200
    form = {
        "variant": campaign.variants.last().pk,
        "session": session.pk,
        "stations": session.stations[0],
        "since": "",
    }
    assert "Waiting for a worker" in client.post(form_url, form, follow=True).text
    study = Study.objects.get()
    base, api_base = study.get_absolute_url(), f"/api/studies/{study.pk}/"
    assert client.get(f"{base}files/{next(iter(STUDY_FILES[kind]))}").status_code == 404

    assert [job.status for job in run_jobs()] == ["done"]
    assert 'class="plot"' in client.get(base).text
    if kind != "global":
        assert client.get(f"{base}plot.json?station={session.stations[0]}&quantity=zwd_mm").json()["data"]
    for name in api_of(analyst).get(api_base).json()["files"]:
        header, *rows = csv.reader(api_of(analyst).get(api_base + name).text.splitlines())
        assert {len(row) for row in rows} == {len(header)}
        assert api_of(outsider).get(api_base + name).status_code == 404
    assert client_of(outsider).get(base).status_code == 404
    assert refresh_campaigns(campaign.project) == []
    client.post(f"{base}delete/")
    assert not Study.objects.exists()


def test_one_more_session_is_added_to_a_global_solution_without_redoing_the_others(
    campaign, add_days, run_jobs
):
    study = request_study(campaign.variants.first(), "global", GlobalOptions())
    run_jobs()
    (added,) = add_days(3)
    *_, job = refresh_campaigns(campaign.project)
    run_job(job.pk)  # Before the new session's solution, which it then makes itself.
    job.refresh_from_db()
    assert "already in the information array: 3. To add: 1." in job.log
    assert len(outcome_of(study).sessions) == 4

    added.delete()
    (job,) = refresh_campaigns(campaign.project)
    run_job(job.pk)
    job.refresh_from_db()
    assert "already in the information array: 0. To add: 3." in job.log
    campaign.project.delete()
    assert not Study.objects.exists()


def test_the_api_refuses_what_cannot_work(campaign, analyst, api_of):
    session = campaign.member_sessions()[0]
    for asked, message in [
        ({"method": "global", "options": {"since": "2021-01-01"}}, "no session in that span"),
        ({"method": "global", "options": {"velocity": 1}}, "no setting"),
        ({"method": "continuous", "options": {"until": "2020-01-06"}}, "this has 1"),
        ({"method": "motion"}, "one of the campaign's sessions"),
        ({"method": "motion", "session": session.pk, "options": {"stations": ["MARS"]}}, "no MARS"),
    ]:
        answer = api_of(analyst).post(
            "/api/studies/", {"variant": campaign.variants.first().pk, **asked}, "json"
        )
        assert (answer.status_code, message in answer.json()["detail"]) == (400, True), answer.json()
    assert not Study.objects.exists()
