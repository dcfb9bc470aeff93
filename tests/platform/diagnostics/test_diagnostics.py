"""The plots that find a cause, for one solution and across a project."""

import json
import re
from html import unescape

import numpy as np
import pytest

from estimation.session.settings import Settings
from harness.simulated import small_ngs
from vlbihub.diagnostics.models import Digest
from vlbihub.editing.models import Edit
from vlbihub.editing.recording import record
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution


def figures(page):
    return [json.loads(unescape(text)) for text in re.findall(r'data-figure="([^"]*)"', page.text)]


def test_weather_that_is_set_aside_shows_as_replaced(client_of, api_of, analyst, solution, run_jobs):
    session, client, name = solution.session, client_of(analyst), solution.session.stations[0]
    tab = f"/solutions/{solution.pk}/station-data/"
    assert len(figures(client.get(tab, {"quantity": "pressure_hpa"}))) == len(session.stations)
    assert "replaced in" not in client.get(tab, {"station": name}).text

    client.post(f"/editing/new/{session.pk}/", {"kind": "ignore_weather", "station": name})
    edited, _ = request_solution(session, Settings(), user=analyst)
    run_jobs()
    page = client.get(f"/solutions/{edited.pk}/station-data/", {"station": name})
    assert "replaced in" in page.text
    assert {"Recorded, not used", "Used"} <= {trace["name"] for trace in figures(page)[1]["data"]}
    api = api_of(analyst)
    pressure = api.get(f"/api/solutions/{edited.pk}/station-data/", {"station": name}).json()["pressure_hpa"]
    assert len(set(pressure["used"]) - {None}) == 1 < len(set(pressure["recorded"]))
    assert api.get(f"/api/solutions/{edited.pk}/station-data/", {"station": "NOWHERE"}).status_code == 400


def test_the_confirmation_of_an_edit_undoes_it(client_of, analyst, session):
    client = client_of(analyst)
    edit = {"kind": "ignore_cable", "station": session.stations[0]}
    page = client.post(f"/editing/new/{session.pk}/", edit, follow=True)
    client.post(re.search(r'class="notice actions success" method="post" action="([^"]+)"', page.text)[1])
    assert Edit.objects.get().undone_at


def test_residuals_are_normalised_given_bars_coloured_and_set_against_azimuth(client_of, viewer, solution):
    def traces(**view):
        return client_of(viewer).get(f"/solutions/{solution.pk}/residuals.json", view).json()["data"]

    residuals = solution.result().residuals
    normalised, bars = traces(scale="normalised")[0], traces(scale="bars")[0]
    rows = normalised["customdata"]
    np.testing.assert_allclose(normalised["y"], (residuals.residual_ps / residuals.sigma_ps)[rows], atol=0.01)
    np.testing.assert_allclose(bars["error_y"]["array"], residuals.sigma_ps[rows], atol=0.1)
    assert f"elevations {residuals.elevation_deg[rows[0], 0]:.1f}°" in bars["hovertext"][0]
    assert sum(" – " in trace["name"] for trace in traces(colour="baseline")) == len(
        solution.session.network["baselines"]
    )
    assert 300 < np.ptp(traces(by="azimuth")[0]["x"]) <= 360


def test_a_station_has_a_page_across_sessions(client_of, api_of, owner, project, solution, run_jobs):
    name = solution.session.stations[0]
    other, _ = import_session(
        project, small_ngs(start="2020-01-13T17:00"), "next.ngs", user=owner, solve=False
    )
    record(other, owner, {"kind": "exclude_station", "station": name})
    request_solution(other, Settings(), user=owner)
    run_jobs()
    Digest.objects.filter(solution=solution).delete()  # As for a solution that release 1.0.0 stored.

    api, station = api_of(owner), solution.result().station(name)
    without, with_it = api.get(f"/api/projects/{project.pk}/station-history/", {"station": name}).json()[
        "results"
    ]
    assert (without["n_used"], without["shift_mm"]) == (0, None)
    assert (with_it["n_used"], with_it["wrms_ps"]) == (station.n_used, pytest.approx(station.wrms_ps))
    shift_mm = 1000 * np.linalg.norm(station.position_m - station.apriori_position_m)
    assert np.linalg.norm(with_it["shift_mm"]) == pytest.approx(shift_mm, abs=0.02)
    summary = api.get(f"/api/projects/{project.pk}/stations/").json()["results"][0]
    assert (summary["station"], summary["n_sessions"], summary["percent_used"]) == (
        name,
        2,
        pytest.approx(50, abs=5),
    )

    client = client_of(owner)
    assert f"?station={name}" in client.get("/diagnostics/stations/").text
    health, position = figures(client.get(f"/diagnostics/stations/{project.pk}/", {"station": name}))
    assert sorted(value for trace in health["data"] if trace["yaxis"] == "y1" for value in trace["y"])[0] == 0
    assert position.get("message") or len(position["data"][0]["y"]) == 1
    assert client.get(f"/diagnostics/stations/{project.pk}/", {"station": "NOWHERE"}).status_code == 404


def test_an_intensives_ut1_is_set_against_the_iers_series(
    client_of, api_of, owner, project, run_jobs, real_data
):
    path = next((real_data / "intensives").glob("20230616-i23167*"))
    session, _ = import_session(project, path.read_bytes(), path.name, user=owner, solve=False)
    solution, _ = request_solution(session, Settings(), user=owner)
    run_jobs()
    (ut1,) = api_of(owner).get(f"/api/solutions/{solution.pk}/earth-orientation/").json()["eop"]
    assert ut1["less_iers"] == pytest.approx(1000 * (solution.result().eop.value[2] + 43.73), abs=100)
    (row,) = api_of(owner).get(f"/api/projects/{project.pk}/earth-orientation/").json()["results"]
    assert (row["eop"], row["is_reliable"]) == ([ut1], False)
    assert "Left out as unreliable: 1" in client_of(owner).get("/diagnostics/earth-orientation/").text
    hover = client_of(owner).get(f"/solutions/{solution.pk}/residuals.json").json()["data"][0]["hovertext"][0]
    assert re.search(r"SNR \d+, quality code \d", hover)
