import io
import zipfile

import pytest

from estimation.session.settings import Settings
from harness import raw_sessions as raw
from harness.master_files import FORMAT_2
from harness.simulated import small_ngs, small_session
from harness.vgosdb import tar_bytes, vgosdb_of
from vlbihub.campaigns.models import Campaign
from vlbihub.frames.models import Frame
from vlbihub.frames.sources import chosen_solution_ids
from vlbihub.reference.store import add_file
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.adopting import adopt
from vlbihub.solutions.requesting import request_solution

QUICK = Settings(editing="file", noise_tuning="off")


def stored(project, content):
    return import_session(project, content, "session", solve=False)[0]


def correlators(project):
    return stored(project, tar_bytes(raw.correlators_database(small_session())))


def cards(project, name, start):
    return stored(project, small_ngs(start=start).replace(f"SIM{start.replace('-', '')}".encode(), name))


@pytest.fixture
def solve(owner, run_jobs):
    def solved(session):
        solution, _ = request_solution(session, QUICK, user=owner)
        run_jobs()
        solution.refresh_from_db()
        return solution

    return solved


def test_a_correlators_session_comes_back_as_the_projects_submission(project, owner, analyst, api_of, solve):
    api, solution = api_of(analyst), solve(correlators(project))
    url, name = f"/api/solutions/{solution.pk}/", solution.session.name
    assert f"{name}-kf-normals.snx" in api.get(f"{url}normals.snx")["Content-Disposition"]
    producer = {"agency": "ABC", "contact": "a@example.org", "solution_name": "abc2024a"}
    assert api.patch(f"/api/projects/{project.pk}/", producer).status_code == 403
    assert api_of(owner).patch(f"/api/projects/{project.pk}/", {"agency": "a\n"}).status_code == 400
    assert api_of(owner).patch(f"/api/projects/{project.pk}/", producer).status_code == 200

    sinex = api.get(f"{url}normals.snx")
    assert sinex.content.startswith(b"%=SNX 2.02 ABC")
    assert f"{name}_abc2024a.snx" in sinex["Content-Disposition"]
    database = raw.database_of(raw.unpacked(api.get(f"{url}vgosdb.tgz").content))
    assert database.wrapper == f"{name}_V004_iABC_kall.wrp"
    archive = api.post("/api/bulk/download/", {"sessions": [solution.session_id]}, format="json")
    assert f"{name}/{name}_abc2024a.eoxy" in zipfile.ZipFile(io.BytesIO(archive.getvalue())).namelist()


def test_comments_go_into_the_report_and_its_page(project, analyst, make_user, api_of, client_of, solve):
    api, solution = api_of(analyst), solve(stored(project, small_ngs()))
    comment = api.post(
        "/api/report-comments/", {"session": solution.session_id, "text": "<b>Wind</b> stow."}
    ).json()
    assert b"<b>Wind</b> stow. (analyst)" in api.get(f"/api/solutions/{solution.pk}/report.txt").content
    page = client_of(analyst).get(f"/solutions/{solution.pk}/report/").text
    assert "&lt;b&gt;Wind&lt;/b&gt; stow." in page
    assert f"{solution.n_used} used" in page
    assert "vgosdb.tgz" not in page
    assert api.get(f"/api/solutions/{solution.pk}/vgosdb.tgz").status_code == 400
    url = f"/api/report-comments/{comment['id']}/"
    assert api_of(make_user("colleague", project)).delete(url).status_code == 403
    assert api.delete(url).status_code == 204


def test_master_files_name_sessions_that_came_before_and_after(project, owner, api_of, solve):
    early = cards(project, b"20JAN06XA", "2020-01-06")
    solution = solve(early)
    add_file(None, "master2020.txt", FORMAT_2.encode())
    late, unlisted = cards(project, b"20FEB13XE", "2020-02-13"), cards(project, b"20MAR02XA", "2020-03-02")

    def found(**query):
        return [row["id"] for row in api_of(owner).get("/api/sessions/", query).json()["results"]]

    assert (found(search="r1901"), found(type="ivs-r4"), found(search="IVS-R")) == (
        [early.pk],
        [late.pk],
        [late.pk, early.pk],
    )
    by_type = Campaign.objects.create(project=project, by_rule=True, session_types="IVS-R?")
    assert unlisted not in (members := list(by_type.member_sessions()))
    assert members == [early, late]
    assert b" R1901 " in api_of(owner).get(f"/api/solutions/{solution.pk}/eop.eoxy").content
    assert request_solution(early, QUICK, user=owner) == (solution, False)


def test_a_later_version_takes_the_place_of_an_earlier_one(project, owner, client_of, solve):
    first = correlators(project)
    picked, by_rule = (Campaign.objects.create(project=project, by_rule=rule) for rule in (False, True))
    picked.sessions.add(first)
    frame, old = Frame(project=project, estimator="kf"), solve(first)
    later = stored(project, vgosdb_of(small_session()).tgz())
    as_cards = stored(project, small_ngs())
    assert list(picked.member_sessions()) == list(by_rule.member_sessions()) == [later]
    assert chosen_solution_ids(frame) == [old.pk]
    assert "A later version of this session" in client_of(owner).get(first.get_absolute_url()).text
    new = solve(later)
    assert chosen_solution_ids(frame) == [new.pk]
    later.delete()
    assert list(by_rule.member_sessions()) == list(picked.member_sessions()) == [as_cards]


def test_a_series_has_each_session_once_by_its_solution_of_record(project, owner, api_of, solve):
    def rows(url, **query):
        answer = api_of(owner).get(url, query)
        return [line.split() for line in answer.text.splitlines() if line[0].isdigit()] or answer.status_code

    url, old = f"/api/projects/{project.pk}/eop.eoxy", solve(correlators(project))
    solve(cards(project, b"20JAN02XA", "2020-01-02"))
    assert rows(url, of_record=True) == rows(url.replace("eoxy", "eopi")) == 400
    adopt(old, owner, "It will do.")
    new = solve(stored(project, vgosdb_of(small_session(seed=5)).tgz()))
    assert [row[17] for row in rows(url)] == ["20JAN02XA", old.session.name]
    assert [row[11] for row in rows(url, of_record=True)] == [f"{old.wrms_ps:.2f}"] == [rows(url)[1][11]]
    adopt(new, owner, "The analyst's.")
    campaign = Campaign.objects.create(project=project, by_rule=True, name_patterns="SIM*")
    assert [row[11] for row in rows(f"/api/campaigns/{campaign.pk}/eop.eoxy")] == [f"{new.wrms_ps:.2f}"]
