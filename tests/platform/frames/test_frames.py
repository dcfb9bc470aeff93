from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation.formats.catalogues.loading import loading_table
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import Network, coordinates_csv, simulate
from estimation.products.frame_outputs import FRAME_FILES
from estimation.session.settings import Settings
from estimation.simulation import simulator
from estimation.simulation.files import ngs_file
from estimation.simulation.scenario import Scenario
from harness.frame_files import BREAK_LIST
from vlbihub.demo.building import Demo
from vlbihub.demo.frames import demonstrate
from vlbihub.frames.computing import request_frame
from vlbihub.frames.refresh import refresh_frames
from vlbihub.frames.sources import import_coordinates
from vlbihub.loading.store import import_loading
from vlbihub.reference.store import add_file
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution, stale_because

SIMULATED = simulate(Network(n_sessions=80, per_session=(7, 8), earthquake_year=2))
TABLE = coordinates_csv(SIMULATED.sessions).encode()
TABS = ("", "station/", "breaks/", "predict/", "details/")


@pytest.fixture
def frame(project, run_jobs):
    row = project.frames.create(name="<b>Mine</b>", settings=FrameSettings().model_dump(mode="json"))
    row.files.add(import_coordinates(project, TABLE, "table.csv")[0])
    request_frame(row)
    run_jobs()
    row.refresh_from_db()
    return row


def test_a_frame_is_made_from_an_upload_and_shown_on_every_tab(project, analyst, client_of, run_jobs):
    client = client_of(analyst)
    given = {"name": "<i>New", "solutions": "kf:", "process": "integrated_random_walk", "seasonal": "annual"}
    files = [SimpleUploadedFile("good.csv", TABLE), SimpleUploadedFile("bad.csv", b"nothing")]
    refused = client.post(f"/frames/new/{project.pk}/", given | {"file": files})
    assert "bad.csv: " in refused.text
    assert not project.frames.exists()

    address = client.post(
        f"/frames/new/{project.pk}/", given | {"files": refused.context["form"]["files"].value()}
    ).url
    assert "Waiting for a worker" in client.get(address).text
    run_jobs()
    for path in (*(address + tab for tab in (*TABS, "change/")), "/frames/"):
        page = client.get(path).text
        assert "&lt;i&gt;New" in page
        assert "<i>New" not in page
    for plot in ("map", "station/series", "station/noise", "station/velocity"):
        assert client.get(f"{address}{plot}.json").json()["data"]
    for name, write in FRAME_FILES.items():
        assert client.get(f"{address}files/{name}").text[60:] == write(project.frames.get().result())[60:]
    assert client.get(f"{address}predict/?epoch=1990-01-01&csv").text.count("1990-01-01T") == 8
    assert "must be before" in client.get(f"{address}predict/?epoch=9990-01-01").text


def test_suggestions_are_confirmed_or_dismissed_and_lists_imported(frame, analyst, client_of, run_jobs):
    client, address = client_of(analyst), f"/frames/{frame.pk}/breaks/"

    def station_after_rerun(name):
        run_jobs()
        frame.refresh_from_db()
        return frame.result().station(name)

    assert "applied until you decide" in client.get(address).text
    given = {"station": "st000", "epoch": str(frame.result().suggestions[0].epoch)[:19], "kind": "earthquake"}
    client.post(f"{address}add/", given | {"dismissed": "true"})
    assert station_after_rerun("ST000").breaks == ()
    client.post(f"{address}add/", given)
    assert [each.origin for each in station_after_rerun("ST000").breaks] == ["user"]
    assert not frame.result().suggestions

    page = client.post(
        f"{address}import/", {"file": SimpleUploadedFile("soln.snx", BREAK_LIST.encode())}, follow=True
    )
    assert "No station name is known for 9002" in page.text
    assert len(station_after_rerun("ST001").segments) == 3
    client.post(f"{address}{frame.project.station_breaks.filter(station='ST001').first().pk}/remove/")
    assert len(station_after_rerun("ST001").segments) == 2


def test_new_loading_makes_a_frame_out_of_date_and_the_night_reruns_it(
    frame, project, viewer, client_of, run_jobs
):
    assert refresh_frames(project) == []
    import_loading(project, loading_table(SIMULATED.loading[:1]).encode(), "a.csv")
    assert "have changed since" in client_of(viewer).get(frame.get_absolute_url()).text
    assert refresh_frames(project) == refresh_frames(project) == run_jobs()
    frame.refresh_from_db()
    assert frame.result().stations[0].noise.source == "atmosphere, lags of 1 to 4 days"
    assert refresh_frames(project) == []


def test_frames_are_compared_and_overlaid_with_a_published_one(
    frame, project, analyst, client_of, api_of, run_jobs
):
    moved = tuple(
        replace(each, origin_m=each.origin_m + np.array([0, 0, 0.02])) for each in frame.result().stations
    )
    file, _ = add_file(
        None, "moved.snx", FRAME_FILES["frame.snx"](replace(frame.result(), stations=moved)).encode()
    )
    api, client, both = api_of(analyst), client_of(analyst), f"first=frame-{frame.pk}&second=file-{file.pk}"
    offset = api.get(f"/api/frames/compare/?{both}").json()["offset_mm"]
    assert [each["value"] for each in offset.values()] == pytest.approx([0, 0, 20, 0, 0, 0, 0], abs=0.001)
    assert "20.00" in client.get("/frames/compare/").text
    assert "do not both have NOWHERE" in client.get(f"/frames/compare/?{both}&stations=nowhere").text

    wish = {"name": "Linear", "files": [frame.files.get().pk], "settings": {"noise_scale": 0}}
    made = api.post("/api/frames/", wish, format="json").json()
    assert (made["datum"], api.get(f"/api/frames/{made['id']}/series.csv").status_code) == (file.pk, 409)
    run_jobs()
    assert api.get(f"/api/frames/{made['id']}/summary.json").json()["datum"]["offset_mm"][
        "Tz"
    ] == pytest.approx(20, abs=1)
    assert len(api.get(f"/api/frames/{made['id']}/predict/?epoch=1990-01-01T00:00Z").json()["stations"]) == 8
    traces = client.get(
        f"/frames/{frame.pk}/station/series.json?with=frame-{made['id']}&with=file-{file.pk}"
    ).json()["data"]
    assert {"&lt;b&gt;Mine&lt;/b&gt;", "Linear", "moved.snx"} <= {trace.get("name") for trace in traces}


def test_own_solutions_make_a_frame_that_follows_new_ones_and_serves_as_a_priori(
    project, owner, api_of, run_jobs
):
    scenario = Scenario(
        start=datetime(2020, 1, 6), sessions=4, interval_days=130, stations=5, sources=30, scan_interval_s=900
    )
    sessions = [
        import_session(project, ngs_file(each).encode(), "a.ngs", solve=False)[0]
        for each in simulator.simulate(scenario)
    ]
    settings, api = Settings(noise_tuning="off", editing="file"), api_of(owner)
    solutions = [request_solution(session, settings)[0] for session in sessions[:3]]
    run_jobs()
    address = f"/api/frames/{api.post('/api/frames/', {'name': 'Own'}, format='json').json()['id']}/"
    run_jobs()
    assert api.get(address).json()["summary"]["n_sessions"] == 3

    request_solution(sessions[3], settings)
    run_jobs()
    assert [api.get(address).json()["summary"][key] for key in ("n_sessions", "n_updates")] == [4, 1]
    assert refresh_frames(project) == run_jobs() != []
    assert [api.get(address).json()["summary"][key] for key in ("n_sessions", "n_updates")] == [4, 0]

    assert api.post(f"{address}apriori/").json()["is_apriori"]
    assert stale_because(solutions[1])
    again, _ = request_solution(sessions[1], settings)
    run_jobs()
    for station in again.result().stations:
        own = project.frames.get().result().station(station.name)
        assert station.apriori_position_m == pytest.approx(
            own.origin_m + own.series.position_mm[1] / 1000, abs=0.01, rel=0
        )
    assert "Own.ssc" in str(again.result().models)
    assert not api.delete(f"{address}apriori/").json()["is_apriori"]
    assert not stale_because(solutions[1])


def test_a_frame_without_data_fails_with_the_reason(project, owner, api_of, client_of, run_jobs):
    api = api_of(owner)
    for wish in (
        {"settings": {"noise_scale": -1}},
        {"settings": {"datum_stations": "A\0"}},
        {"files": [10**30]},
        {"datum": 1},
    ):
        assert api.post("/api/frames/", {"name": "A"} | wish, format="json").status_code == 400
    made = api.post("/api/frames/", {"name": "Empty"}, format="json").json()
    run_jobs()
    assert "no session coordinates" in client_of(owner).get(f"/frames/{made['id']}/").text


def test_the_demonstration_has_an_earthquake_and_a_break_to_suggest(project, owner, run_jobs):
    demonstrate(Demo(project, owner, [], {}))
    run_jobs()
    result = project.frames.get(name="Long record").result()
    assert [(each.station, each.kind) for each in result.suggestions] == [("ST002", "position")]
    assert len(result.stations[0].segments) == 2


def test_outsiders_see_nothing_and_viewers_change_nothing(
    frame, project, viewer, outsider, client_of, api_of
):
    address, file = frame.get_absolute_url(), frame.files.get()
    stranger, member = client_of(outsider), client_of(viewer)
    for path in (
        *(address + tab for tab in (*TABS, "map.json", "station/series.json", "files/frame.ssc")),
        f"/frames/files/{file.pk}/original/",
    ):
        assert (stranger.get(path).status_code, member.get(path).status_code) == (404, 200)
    changes = (
        "change/",
        "rerun/",
        "apriori/",
        "delete/",
        "breaks/add/",
        "breaks/import/",
        "breaks/1/remove/",
    )
    for path in (
        *(address + each for each in changes),
        f"/frames/new/{project.pk}/",
        f"/frames/files/{file.pk}/delete/",
    ):
        assert (stranger.post(path).status_code, member.post(path).status_code) == (404, 403)
    for route in ("frames", "coordinate-files", "station-breaks"):
        assert api_of(outsider).get(f"/api/{route}/").json()["results"] == []
    assert (
        api_of(outsider)
        .get(f"/api/frames/compare/?first=frame-{frame.pk}&second=frame-{frame.pk}")
        .status_code
        == 404
    )
    assert (
        api_of(outsider).post("/api/frames/", {"name": "A", "files": [file.pk]}, format="json").status_code
        == 400
    )
    entry = {"project": project.pk, "station": "ST001", "epoch": "1981-01-01T00:00Z"}
    assert api_of(viewer).post("/api/station-breaks/", entry).status_code == 403


def test_real_sessions_of_2019_give_a_frame_close_to_itrf2020(real_data, project, owner, api_of, run_jobs):
    files = [
        add_file(None, path.name, path.read_bytes())[0]
        for path in sorted((real_data / "reference").iterdir())
    ]
    for path in sorted((real_data / "ngs-2019").iterdir())[::9]:
        request_solution(import_session(project, path.read_bytes(), path.name, solve=False)[0], Settings())
    api = api_of(owner)
    made = api.post("/api/frames/", {"name": "2019"}, format="json").json()
    run_jobs()

    assert made["datum"] == next(file.pk for file in files if file.name == "ITRF2020_VLBI.SSC.txt")
    assert api.get(f"/api/frames/{made['id']}/").json()["summary"]["n_sessions"] == 5
    facts = api.get(f"/api/frames/compare/?first=frame-{made['id']}&second=file-{made['datum']}").json()
    assert facts["n_fitted"] >= 6
    assert np.all(np.array(facts["position_rms_mm"]) < [12, 5, 5])
