import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation.formats.catalogues.loading import loading_table
from estimation.frames.simulation import Network, simulate
from estimation.reference.kinds import NONTIDAL_LOADING
from harness.frame_files import EPHEDISP, LOADING_TABLE
from vlbihub.loading.store import import_loading, loading_at
from vlbihub.reference.store import add_file, library_for

TABLE = loading_table(simulate(Network(2, 2, 2)).loading)


def upload(text, name):
    return SimpleUploadedFile(name, text.encode())


def in_library(project):
    return [
        series for _, content in library_for(project).newest_first(NONTIDAL_LOADING) for series in content
    ]


def test_an_upload_is_plotted_and_reaches_the_delay_model_until_it_is_switched_off(
    project, analyst, client_of
):
    client = client_of(analyst)
    files = [upload(TABLE, "hydrology.csv"), upload(EPHEDISP, "hydrology.eph")]
    page = client.post(
        f"/loading/upload/{project.pk}/",
        {"file": files, "kind": "ocean", "in_delay_model": "on"},
        follow=True,
    )
    assert "NEW_SITE" in page.text
    assert sorted((each.station, each.kind) for each in in_library(project)) == [
        ("NEW_SITE", "ocean"),
        ("ST000", "ocean"),
        ("ST001", "ocean"),
    ]
    assert "too short" in client.get(f"/loading/project/{project.pk}/?station=NEW_SITE").text
    assert "Noise over time" in client.get(f"/loading/project/{project.pk}/?station=ST000").text
    for plot, n_traces in (("series", 6), ("noise", 9)):
        assert (
            len(client.get(f"/loading/project/{project.pk}/{plot}.json?station=ST000").json()["data"])
            == n_traces
        )

    table, ephedisp = project.loading_files.order_by("pk")
    client.post(f"/loading/{table.pk}/switch/", {"applied": "false"})
    client.post(f"/loading/{ephedisp.pk}/delete/")
    assert in_library(project) == []
    assert [each.station for each in loading_at(project, {"ST000": None, "NEW_SITE": None})] == ["ST000"]


def test_a_missing_unit_is_asked_for_and_a_bad_file_stores_nothing(project, analyst, client_of, api_of):
    text, address = LOADING_TABLE.replace("_mm", ""), f"/loading/upload/{project.pk}/"
    page = (
        client_of(analyst)
        .post(address, {"kind": "", "file": [upload(text, "KOKEE.csv"), upload("<b>", "<i>.csv")]})
        .text
    )
    assert 'value="unit=cm"' in page
    assert "&lt;i&gt;.csv" in page
    assert (
        "assume=unit=mm|cm|m"
        in api_of(analyst).post("/api/loading-files/", {"file": upload(text, "KOKEE.csv")}).json()["detail"]
    )
    assert not project.loading_files.exists()

    answer = api_of(analyst).post(
        "/api/loading-files/", {"file": upload(text, "KOKEE.csv"), "assume": "unit=cm"}
    )
    assert (answer.status_code, answer.json()["stations"], answer.json()["in_delay_model"]) == (
        201,
        ["KOKEE"],
        True,
    )
    assert in_library(project)[0].displacement_mm[0] == pytest.approx([10, -20, 3])


def test_loading_in_the_reference_library_counts_too(project, viewer, client_of):
    add_file(None, "ocean.csv", TABLE.encode())
    assert "ST001" in client_of(viewer).get("/loading/").text
    assert len(loading_at(project, {"ST001": None})) == 1


def test_outsiders_see_nothing_and_viewers_change_nothing(project, viewer, outsider, client_of, api_of):
    file, _ = import_loading(project, TABLE.encode(), "a.csv")
    own = f"/loading/project/{project.pk}/"
    for path in (
        f"/loading/?project={project.pk}",
        f"/loading/{file.pk}/original/",
        f"{own}?station=ST000",
        f"{own}series.json?station=ST000",
    ):
        assert (client_of(outsider).get(path).status_code, client_of(viewer).get(path).status_code) == (
            404,
            200,
        )
    for path in (
        f"/loading/upload/{project.pk}/",
        f"/loading/{file.pk}/switch/",
        f"/loading/{file.pk}/delete/",
    ):
        assert (client_of(outsider).post(path).status_code, client_of(viewer).post(path).status_code) == (
            404,
            403,
        )
    assert api_of(outsider).get("/api/loading-files/").json()["results"] == []
    assert api_of(viewer).delete(f"/api/loading-files/{file.pk}/").status_code == 403
