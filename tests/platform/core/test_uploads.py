"""Any file goes where it belongs, wherever it is dropped."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation.formats.format import Destination
from estimation.frames.simulation import Network, coordinates_csv, simulate
from harness import reference_files
from harness.project_data import loading_table, short_ngs, wet_delay_table
from harness.vgosdb import tar_bytes
from vlbihub.core import uploads


@pytest.fixture(scope="module")
def files():
    return {
        "a": short_ngs(),
        "b": reference_files.subdaily_eop().encode(),
        "c": wet_delay_table("KOKEE"),
        "d": loading_table("KOKEE"),
        "<e>": coordinates_csv(simulate(Network(4, 6, 1, (4, 4))).sessions).encode(),
    }


def held_by(project):
    tides = project.reference_files.filter(kind="subdaily_eop")
    loading = project.reference_files.filter(kind="nontidal_loading")
    rows = project.sessions, tides, project.external_files, loading, project.coordinate_files
    return [each.count() for each in rows]


def test_every_destination_has_a_receiver():
    assert set(uploads._RECEIVERS) == set(Destination) - {Destination.ARCHIVE}


@pytest.mark.parametrize(
    "page", ["sessions/upload", "reference/upload", "external/upload", "loading/upload/{}"]
)
def test_any_upload_page_takes_any_file(page, files, project, analyst, client_of):
    sent = {"project": project.pk, "file": [SimpleUploadedFile(*each) for each in files.items()]}
    sent["in_delay_model"] = "on"  # As the loading page's form opens.
    answer = client_of(analyst).post(f"/{page.format(project.pk)}/", sent, follow=True)
    assert held_by(project) == [1] * 5
    assert "Sub-daily Earth orientation" in answer.text
    assert "&lt;e&gt;" in answer.text
    assert "<e>" not in answer.text
    assert project.sessions.get().solutions.count() == 2


def test_an_archive_of_many_kinds_is_one_upload(files, project, analyst, api_of):
    archive = tar_bytes(files | {"notes": b"Nothing of use."})
    for status in (201, 200):
        answer = api_of(analyst).post("/api/uploads/", {"file": SimpleUploadedFile("all.tgz", archive)})
        assert answer.status_code == status
    assert held_by(project) == [1] * 5
    destinations = [each["destination"] for each in answer.json()]
    assert destinations == ["session", "reference", "troposphere", "loading", "coordinates", None]
    assert "no kind of file" in answer.json()[-1]["cause"]


def test_only_reference_data_can_be_for_the_whole_site(db, files):
    [outcome] = uploads.take(uploads.Upload(None), files["a"], "a")
    assert "needs a project" in outcome.cause
