import io
import tarfile
import threading

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from harness.simulated import small_ngs
from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project
from vlbihub.sessions.importing import import_session
from vlbihub.sessions.models import Original, Session


def file_of(content, name="session.ngs"):
    return SimpleUploadedFile(name, content)


def archive_with(member):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo(member), io.BytesIO())
    return packed.getvalue()


def test_the_documented_routes_lead_from_upload_to_wet_delays(api_of, analyst, outsider, run_jobs):
    api = api_of(analyst)
    created = api.post("/api/sessions/", {"file": file_of(small_ngs())})
    assert created.status_code == 201
    session = created.json()["id"]
    assert api.get(f"/api/sessions/{session}/").json()["format"] == "ngs"
    assert api.get(f"/api/sessions/{session}/original/").content == small_ngs()

    def solutions():
        return api.get(f"/api/solutions/?session={session}").json()["results"]

    assert {(row["estimator"], row["status"]) for row in solutions()} == {("kf", "queued"), ("lsm", "queued")}
    zwd_url = f"/api/solutions/{solutions()[0]['id']}/zwd.csv"
    assert api.get(zwd_url).status_code == 409
    run_jobs()
    assert [row["status"] for row in solutions()] == ["done", "done"]
    assert api.get(zwd_url, headers={"Accept": "text/csv"}).text.startswith("station,epoch,zwd_mm,sigma_mm")

    stranger = api_of(outsider)
    assert stranger.get(f"/api/sessions/{session}/").status_code == 404
    assert stranger.get(zwd_url).status_code == 404
    assert stranger.get(f"/api/solutions/?session={session}").json()["results"] == []


def test_a_duplicate_is_recognised_under_another_name(api_of, analyst, session):
    again = api_of(analyst).post("/api/sessions/", {"file": file_of(small_ngs(), "copy.txt")})
    assert (again.status_code, again.json()["id"]) == (200, session.pk)


@pytest.mark.django_db(transaction=True)
def test_simultaneous_uploads_of_one_file_store_it_once(project):
    content, outcomes = small_ngs(), []

    def upload():
        outcomes.append(import_session(project, content, "same.ngs")[1])
        connection.close()

    threads = [threading.Thread(target=upload) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(outcomes) == [False, False, False, True]
    assert Job.objects.count() == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"station,epoch\n", "NGS"),
        (archive_with("a/b.nc")[:-30], "cut short|truncated|damaged"),
        (archive_with("../../elsewhere.nc"), "outside"),
    ],
    ids=["empty", "no session", "truncated", "escaping path"],
)
def test_bad_input_names_its_cause_and_stores_nothing(api_of, client_of, analyst, project, content, cause):
    refusal = api_of(analyst).post("/api/sessions/", {"file": file_of(content, "bad.tgz")})
    detail = refusal.json()["detail"]
    assert refusal.status_code == 400
    assert "bad.tgz" in detail
    assert any(word in detail for word in cause.split("|"))
    page = client_of(analyst).post(
        "/sessions/upload/", {"project": project.pk, "file": file_of(content, "bad.tgz")}
    )
    assert page.context["outcomes"][0].error == detail
    assert not any(model.objects.exists() for model in (Session, Original, Job))


def test_one_bad_file_does_not_stop_the_others(client_of, analyst, project):
    files = [file_of(b"nothing", "<b>.txt"), file_of(small_ngs())]
    page = client_of(analyst).post("/sessions/upload/", {"project": project.pk, "file": files})
    assert [outcome.is_new for outcome in page.context["outcomes"]] == [False, True]
    assert "<b>" not in page.text


def test_an_oversized_upload_is_refused_with_the_limit(api_of, analyst, settings):
    settings.MAX_UPLOAD_BYTES = 2**20
    refusal = api_of(analyst).post("/api/sessions/", {"file": file_of(bytes(2**21))})
    assert refusal.status_code == 413
    assert "1 MB" in refusal.json()["detail"]


def test_the_project_is_optional_only_for_a_user_with_one(api_of, analyst, viewer, project):
    def upload(user, **fields):
        return api_of(user).post("/api/sessions/", {"file": file_of(small_ngs()), **fields}).status_code

    Project.objects.create(name="Demonstration", is_demo=True).memberships.create(user=analyst, role="owner")
    assert upload(analyst) == 201
    second = Project.create_for(analyst, "Second")
    assert upload(analyst) == 400
    assert upload(analyst, project=second.pk) == 201
    assert upload(viewer, project=project.pk) == 403
    assert upload(viewer, project=second.pk) == 404
