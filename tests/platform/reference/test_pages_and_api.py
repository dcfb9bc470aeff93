import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from harness import reference_files as files
from vlbihub.reference.models import StoredFile
from vlbihub.reference.store import add_file

API = "/api/reference-files/"


def upload(name="tides.dat", text=None):
    return SimpleUploadedFile(name, (text or files.subdaily_eop()).encode())


@pytest.fixture
def administrator(make_user):
    user = make_user("administrator")
    user.is_superuser = True
    user.save()
    return user


@pytest.fixture
def stored(project):
    return add_file(project, "<b>sag.txt", files.gravitational_deformation("KOKEE").encode())[0]


def test_the_form_stores_what_it_knows_and_says_why_it_refuses_the_rest(project, analyst, client_of):
    sent = {"project": project.pk, "file": [upload(), upload("notes.txt", "Dear colleagues")]}
    page = client_of(analyst).post("/reference/upload/", sent).text
    assert "Sub-daily Earth orientation, version 1: 1 tidal term" in page
    assert "no kind of reference file" in page
    assert StoredFile.objects.get().project == project


def test_the_list_shows_coverage_and_what_is_missing(stored, viewer, client_of):
    client = client_of(viewer)
    page = client.get("/reference/").text
    assert "1 station" in page
    assert "1 to 5 cm" in page
    assert "&lt;b&gt;sag.txt" in page
    assert "<b>sag" not in page + client.get(stored.get_absolute_url()).text
    for query, count in [("search=koke", 1), ("search=wettzell", 0), ("state=retired", 0), ("kind=frame", 0)]:
        assert len(client.get(f"/reference/?{query}").context["page"]) == count
    assert len(client.get(f"/reference/?project={stored.project_id}").context["page"]) == 1


def test_outsiders_find_nothing_and_viewers_change_nothing(stored, viewer, outsider, client_of, api_of):
    page, route = stored.get_absolute_url(), f"{API}{stored.pk}/"
    for client, base in ((client_of, page), (api_of, route)):
        assert client(outsider).get(base).status_code == 404
        assert client(outsider).get(f"{base}original/").status_code == 404
        assert client(viewer).get(f"{base}original/").content == stored.content()
        assert client(viewer).post(f"{base}withdraw/").status_code == 403
    assert api_of(outsider).get(API).json()["results"] == []
    assert api_of(viewer).post(API, {"file": upload(), "project": stored.project_id}).status_code == 403


def test_only_administrators_change_the_sites_files(analyst, administrator, client_of, api_of):
    assert api_of(analyst).post(API, {"file": upload(), "site_wide": True}).status_code == 403
    assert (
        client_of(analyst).post("/reference/upload/", {"project": "site", "file": upload()}).status_code
        == 403
    )
    created = api_of(administrator).post(API, {"file": upload(), "site_wide": True}).json()
    assert api_of(analyst).get(f"{API}{created['id']}/").json()["project"] is None
    assert api_of(analyst).post(f"{API}{created['id']}/withdraw/").status_code == 403
    client_of(administrator).post(f"/reference/{created['id']}/withdraw/")
    assert not StoredFile.objects.get().is_in_use


def test_the_api(project, analyst, api_of):
    api = api_of(analyst)
    first, again = (api.post(API, {"file": upload()}) for _ in range(2))
    assert (first.status_code, again.status_code) == (201, 200)
    assert (first.json()["kind"], first.json()["project"]) == ("subdaily_eop", project.pk)
    assert api.post(f"{API}{first.json()['id']}/withdraw/").json()["in_use_since"] is None
    assert api.post(f"{API}{first.json()['id']}/use/").json()["in_use_since"]
    refused = api.post(API, {"file": upload("notes.txt", "Dear colleagues")})
    assert refused.status_code == 400
    assert refused.json()["detail"].startswith("notes.txt: ")
