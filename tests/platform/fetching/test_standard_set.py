"""The button and the banner, against a mirror on loopback."""

import pytest

from harness import reference_files as files
from vlbihub.accounts.first_account import setup_link
from vlbihub.jobs.models import Job
from vlbihub.reference.models import StoredFile
from vlbihub.reference.store import add_file


@pytest.fixture
def catalogues(mirror, real_data):
    mirror.files |= {path.name: path.read_bytes() for path in (real_data / "reference").iterdir()}
    return mirror


def test_all_are_warned_but_only_an_administrator_is_offered_the_button(
    mirror, administrator, viewer, client_of
):
    for user in (administrator, viewer):
        page = client_of(user).get("/sessions/").text
        assert "Do not trust the UT1 of Intensives" in page
        assert ("Fetch the catalogues" in page) == user.is_superuser
    assert mirror.asked == []


@pytest.mark.parametrize(("pressed", "n_jobs"), [({}, 0), ({"fetch_catalogues": "yes"}, 1)])
def test_the_first_account_fetches_only_if_asked(db, client, pressed, n_jobs):
    link, password = setup_link(), "a long enough phrase"
    assert "fetch the catalogues" in client.get(link).text
    client.post(link, {"username": "first", "password1": password, "password2": password, **pressed})
    assert Job.objects.count() == n_jobs
    assert ("on their way" in client.get("/").text) == bool(n_jobs)


def test_what_fails_is_named_and_asked_for_again_and_a_chosen_catalogue_stays(
    catalogues, administrator, project, api_of, client_of, run_jobs
):
    add_file(None, "ours.grd", files.gpt3().encode())
    withheld = catalogues.files.pop("antenna-info.txt")
    api = api_of(administrator)
    assert len({api.post("/api/standard-set/").json()["id"] for _ in range(2)}) == 1
    assert "These did not arrive: antenna-info.txt." in run_jobs()[0].error
    assert api.get("/api/standard-set/").json() == {"lacking": ["antennas"]}
    assert "antenna information" in client_of(administrator).get("/").text
    assert [file.name for file in StoredFile.objects.filter(kind="gpt3")] == ["ours.grd"]

    catalogues.files["antenna-info.txt"], catalogues.asked = withheld, []
    api.post("/api/standard-set/")
    assert run_jobs()[0].status == "done"
    assert sorted(catalogues.asked) == ["antenna-info.txt", "eopc04.1962-now", "finals2000A.all"]
    assert 'aria-label="Catalogues"' not in client_of(administrator).get("/").text
