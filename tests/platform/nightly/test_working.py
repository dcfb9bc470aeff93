"""A report names what changed, and its rows stay on the dashboard until they are ticked off."""

from types import SimpleNamespace

from harness.project_data import drop, loading_table, short_ngs, station_names
from vlbihub.nightly.concerns import concerns_of
from vlbihub.reviews.models import Notification


def test_a_row_is_assigned_and_ticked_off(owner, analyst, viewer, night, tmp_path, client_of, api_of):
    drop(tmp_path, "january.ngs", short_ngs())
    night()
    drop(tmp_path, "loading.csv", loading_table(station_names()[0], up_mm=40))
    [row] = night()["needs_review"]
    client, api, path = client_of(analyst), api_of(owner), f"/api/nightly-entries/{row.pk}/"
    for page in (client.get("/").text, client.get(row.run.get_absolute_url()).text):
        assert f"{station_names()[0]} moved by" in page
        assert f"/solutions/{row.solution_id}/side-by-side/?old={row.previous_id}" in page

    assert "not an analyst" in api.patch(path, {"assignee": "viewer"}).json()["detail"]
    assert api.patch(path, {"assignee": "analyst"}).json()["is_open"]
    assert Notification.objects.of(analyst).get().link == row.get_absolute_url()
    assert night() == {}
    assert ">yours<" in client.get("/").text

    ticked = client.post(f"/nightly/entries/{row.pk}/", {"done": "true"}, headers={"HX-Request": "true"})
    assert "ticked off by analyst" in ticked.text
    assert "Open from nightly runs" not in client.get("/").text
    api.patch(path, {"is_open": True})
    assert api.get("/api/nightly-entries/?is_open=true&assignee=analyst").json()["count"] == 1


def test_concerns_name_the_stations_and_earth_orientation():
    def solution(**unreliable):
        return SimpleNamespace(poor_because=[], unreliable=unreliable, is_of_record=False)

    def station(name, up_mm, zwd_rms_mm=None):
        return {"station": name, "up_mm": up_mm, "east_mm": 0, "north_mm": 0, "zwd_rms_mm": zwd_rms_mm}

    change = {
        "stations": [station("KOKEE", -11), station("HOBART26", 12981.3, 290), station("ONSALA60", 9, 2)],
        "eop": [
            {"name": "x pole", "unit": "µas", "change": 150, "sigma": 60},
            {"name": "y pole", "unit": "µas", "change": 90, "sigma": 0},
            {"name": "UT1", "unit": "µs", "change": -625, "sigma": 12},
        ],
    }
    assert concerns_of(solution(KOKEE="Old.", eop="No frame."), solution(KOKEE="Old."), change) == [
        "Unreliable: Earth orientation. No frame.",
        "HOBART26 moved by 12981.3 mm, KOKEE by 11.0.",
        "The wet delays of HOBART26 changed by 290.0 mm RMS.",
        "Earth orientation changed: UT1 by −625 µs.",
    ]
