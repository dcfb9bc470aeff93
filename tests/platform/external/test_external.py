import json

import numpy as np
import pytest

from estimation.geodesy.ellipsoid import up_east_north
from harness import troposphere_files as made
from harness.external_data import as_file, send, wavy_table
from vlbihub.external.models import ExternalFile

IN_DOUBT = "site;date;ZWD\nABCD;01/02/2020 10:00;10,5\nABCD;01/02/2020 11:00;10,6\n"


def gnss_near(session, north_m):
    station = session.network["stations"][0]
    position_m = station["position_m"] + north_m * up_east_north(np.array(station["position_m"]))[2]
    text = made.SINEX_TRO.replace(
        "3370600.000   711900.000  5349800.000", " ".join(f"{x:.3f}" for x in position_m)
    )
    return station["name"], text


def test_the_form_asks_previews_and_only_then_saves(project, analyst, client_of):
    client = client_of(analyst)
    page = client.post("/external/upload/", {"project": project.pk, "file": as_file(IN_DOUBT)}, follow=True)
    file = ExternalFile.objects.get()
    assert "day, month and year" in page.text
    assert (
        "states no unit" in client.post(f"/external/{file.pk}/answer/", {"answer": "mdy"}, follow=True).text
    )
    assert (
        "2020-01-02 10:00" in client.post(f"/external/{file.pk}/answer/", {"answer": "cm"}, follow=True).text
    )
    row = file.series.get()
    assert client.get(f"/external/{file.pk}/figure/", {"series": row.pk}).json()["data"][0]["y"] == [105, 106]
    assert not ExternalFile.objects.get().saved
    typed = {"label": "Mine", "technique": "wvr", f"stations-{row.pk}": "kokee, x"}
    assert "has KOKEE, X yet" in client.post(f"/external/{file.pk}/", typed, follow=True).text
    row.refresh_from_db()
    assert (row.file.saved, row.file.label, row.stations) == (True, "Mine", ["KOKEE", "X"])


def test_one_bad_file_does_not_stop_the_others(project, analyst, client_of):
    client = client_of(analyst)
    files = [as_file(b"hello", "notes.txt"), as_file(wavy_table()), as_file(IN_DOUBT, "doubt.csv")]
    page = client.post("/external/upload/", {"project": project.pk, "file": files}, follow=True)
    assert "notes.txt: No row of headings" in page.text
    client.post("/external/save/", {"file": [file.pk for file in ExternalFile.objects.all()]})
    assert dict(ExternalFile.objects.values_list("name", "saved")) == {"series.csv": True, "doubt.csv": False}


def test_the_api_refuses_a_doubt_and_takes_answers(analyst, api_of):
    api = api_of(analyst)
    assert send(api, IN_DOUBT, status=400)["question"]["key"] == "date_order"
    assert not ExternalFile.objects.exists()
    assert send(api, IN_DOUBT, answers=json.dumps({"date_order": "dmy", "unit": "cm"}))["saved"]
    assert send(api, IN_DOUBT, status=200)["start"].startswith("2020-02-01")


def test_the_api_previews(analyst, api_of):
    api = api_of(analyst)
    address = f"/api/external/{send(api, IN_DOUBT, preview=True)['id']}/"
    assert api.post(f"{address}save/").status_code == 400
    answered = api.post(
        f"{address}answer/", {"answers": {"date_order": "dmy", "unit": "cm"}}, format="json"
    ).json()
    assert (answered["question"], answered["saved"], answered["series"][0]["n_epochs"]) == (None, False, 2)
    assert api.post(f"{address}save/").json()["saved"]
    assert api.delete(address).status_code == 204


@pytest.mark.parametrize(("north_m", "match"), [(80, "position"), (5000, "none")])
def test_sites_are_matched_by_position(session, analyst, api_of, north_m, match):
    station, text = gnss_near(session, north_m)
    (series,) = send(api_of(analyst), text)["series"]
    assert (series["match"], series["stations"]) == (match, [station if match == "position" else "ABCD"])


def test_a_weather_model_borrows_the_receivers_position(session, analyst, api_of):
    api = api_of(analyst)
    model = send(api, made.VMF3_SITES)
    station, text = gnss_near(session, 80)
    send(api, text)
    (series,) = api.get(f"/api/external/{model['id']}/").json()["series"]
    assert (series["stations"], series["distance_m"]) == ([station], pytest.approx(80, abs=0.1))


def test_a_correction_holds_for_the_next_file_and_can_be_taken_back(session, analyst, api_of):
    api = api_of(analyst)
    station, text = gnss_near(session, 80)
    address = f"/api/external-series/{send(api, text)['series'][0]['id']}/"
    assert api.patch(address, {"stations": ["other"]}, format="json").json()["match"] == "user"
    assert send(api, text.replace("2020:001:", "2020:002:"))["series"][0]["stations"] == ["OTHER"]
    assert api.patch(address, {"stations": None}, format="json").json()["stations"] == [station]


def test_a_grid_is_read_at_the_stations_once_its_orography_is_there(session, analyst, api_of):
    api = api_of(analyst)
    grid = send(api, made.vmf_grid(lambda *_: 0.1))
    assert grid["series"] == []
    send(api, "0.0\n" * 2592)
    series = api.get(f"/api/external/{grid['id']}/").json()["series"]
    assert [one["stations"] for one in series] == [[name] for name in sorted(session.stations)]


def test_every_real_file_is_taken(real_data, project, analyst, api_of, client_of):
    api, client = api_of(analyst), client_of(analyst)
    for path in sorted((real_data / "troposphere").glob("*/*")):
        file = send(api, path.read_bytes(), path.name)
        assert client.get(f"/external/{file['id']}/").status_code == 200
        for series in file["series"][:1]:
            assert client.get(f"/external/{file['id']}/figure/", {"series": series["id"]}).json()["data"][0][
                "y"
            ]


def test_outsiders_see_nothing_and_viewers_change_nothing(
    project, analyst, viewer, outsider, api_of, client_of
):
    file = send(api_of(analyst), wavy_table())
    pk, series = file["id"], file["series"][0]["id"]
    for address in (f"{pk}/", f"{pk}/original/", f"{pk}/figure/?series={series}"):
        assert [client_of(user).get(f"/external/{address}").status_code for user in (viewer, outsider)] == [
            200,
            404,
        ]
    for user, refusal in ((viewer, 403), (outsider, 404)):
        for address in (f"{pk}/", f"{pk}/answer/", f"{pk}/delete/"):
            assert client_of(user).post(f"/external/{address}").status_code == refusal
        for address in (f"external/{pk}/", f"external-series/{series}/"):
            assert api_of(user).patch(f"/api/{address}").status_code == refusal
        send(api_of(user), wavy_table(bias_mm=1), status=refusal, project=project.pk)
    assert api_of(outsider).get("/api/external/").json()["results"] == []
    assert "series.csv" not in client_of(outsider).get("/external/").text
