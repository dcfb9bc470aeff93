import csv
import io

import numpy as np
import pytest

from estimation.session.settings import Settings
from harness import troposphere_files as made
from harness.external_data import send, statistics_by_name, wavy_table
from vlbihub.comparisons.figures import FIGURES
from vlbihub.comparisons.models import Comparison
from vlbihub.comparisons.refresh import refresh_comparisons
from vlbihub.solutions import freshness, requesting

SHARED_PARTS = ["", "network/", "values.csv", "statistics.csv"]
PARTS = [*SHARED_PARTS, *(f"figures/{name}/" for name in FIGURES)]


@pytest.fixture
def api(analyst, api_of):
    return api_of(analyst)


@pytest.fixture
def comparison(api):
    """Of a table that is 2 mm above a radiometer."""
    send(api, wavy_table(), label="WVR", technique="wvr")
    send(api, wavy_table(bias_mm=2), label="Table")
    return Comparison.objects.get()


def table_at(session, **options):
    return wavy_table(session.stations[0], session.start.replace(tzinfo=None).isoformat(), **options)


@pytest.mark.parametrize("solved_first", [True, False])
def test_one_appears_when_a_solution_and_external_data_overlap(session, api, run_jobs, solved_first):
    solution, _ = requesting.request_solution(session, Settings())
    if solved_first:
        run_jobs()
    send(api, wavy_table(session.stations[0], "2001-01-01"))
    send(api, table_at(session, bias_mm=1), preview=True)
    assert not Comparison.objects.exists()
    send(api, table_at(session), label="Mine")
    run_jobs()
    comparison = Comparison.objects.get()
    assert (comparison.session, list(comparison.solutions.all())) == (session, [solution])
    assert statistics_by_name(api, comparison.pk)["KF"]["n"] > 5


def test_reprocessing_replaces_a_solution_and_keeps_the_address(solution, api, run_jobs, monkeypatch):
    session = solution.session
    send(api, table_at(session))
    other, _ = requesting.request_solution(session, Settings(elevation_cutoff_deg=10))
    monkeypatch.setattr(freshness, "ALGORITHM_VERSION", 1000)
    again, _ = requesting.request_solution(session, solution.parsed_settings())
    run_jobs()
    refresh_comparisons(session.project)
    shown = set(Comparison.objects.get().solutions.all())
    assert {other, again} <= shown
    assert solution not in shown


def test_daily_files_are_joined_and_the_span_grows(comparison, api):
    send(api, wavy_table(start="2020-01-02"), label="WVR", technique="wvr")
    newest = send(api, wavy_table(start="2020-01-02", bias_mm=4), label="Table")
    assert Comparison.objects.get().title == "Span 2020-01-01 to 2020-01-02"
    found = statistics_by_name(api, comparison.pk)["Table"]
    assert (found["n"], found["bias_mm"]) == (288, pytest.approx(3))
    api.delete(f"/api/external/{newest['id']}/")
    assert statistics_by_name(api, comparison.pk)["Table"]["bias_mm"] == pytest.approx(2)


def test_the_view_chooses_reference_and_range(comparison, api):
    table = api.get(f"/api/comparisons/{comparison.pk}/statistics/").json()["series"][1]
    view = {"reference": table["key"], "from": "2020-01-01T01:00Z", "to": "2020-01-01T02:00Z"}
    found = statistics_by_name(api, comparison.pk, **view)["WVR"]
    assert (found["n"], found["bias_mm"]) == (7, pytest.approx(-2))


@pytest.mark.parametrize(
    "view", ["station=X", "reference=x", "from=soon", "to=9999-01-01", "quantity=north_gradient_mm"]
)
def test_a_page_opens_whatever_its_address_but_the_api_names_the_fault(
    comparison, api, viewer, client_of, view
):
    client = client_of(viewer)
    assert {client.get(f"/comparisons/{comparison.pk}/{part}?{view}").status_code for part in PARTS} == {200}
    assert api.get(f"/api/comparisons/{comparison.pk}/statistics/?{view}").status_code == 400


def test_a_range_without_values_is_no_error(comparison, viewer, client_of):
    client, view = client_of(viewer), "from=2021-01-01&to=2021-01-02&average_min=60"
    assert {client.get(f"/comparisons/{comparison.pk}/{part}?{view}").status_code for part in PARTS} == {200}


def test_gradients_are_compared_too(api):
    send(api, made.SINEX_TRO)
    send(
        api,
        "station,epoch,zwd_mm,GN (mm)\nABCD,2020-01-01 00:00,90,0.5\nABCD,2020-01-01 01:00,90,0.4\n",
        label="T",
    )
    found = statistics_by_name(api, Comparison.objects.get().pk, quantity="north_gradient_mm")
    assert found["T"]["bias_mm"] == pytest.approx(1)


def test_the_overview_marks_the_station_that_disagrees(api):
    biases_mm = {"A": 3, "B": 5, "C": 4, "D": 15}
    send(api, b"".join(wavy_table(name) for name in biases_mm))
    send(api, b"".join(wavy_table(name, bias_mm=bias) for name, bias in biases_mm.items()), "other.csv")
    stations = api.get(f"/api/comparisons/{Comparison.objects.get().pk}/network/").json()["stations"]
    assert [station["tone"] for station in stations] == ["good", "good", "good", "bad"]


def test_a_span_can_be_asked_for(comparison, api, analyst, project, client_of):
    span = {"start": "2020-01-01T06:00", "end": "2020-01-01T07:00"}
    assert statistics_by_name(api, api.post("/api/comparisons/", span).json()["id"])["Table"]["n"] == 7
    assert api.post("/api/comparisons/", {**span, "end": "2019-01-01T00:00"}).status_code == 400
    page = client_of(analyst).post(
        "/comparisons/new/", {**span, "project": project.pk, "title": "Dawn"}, follow=True
    )
    assert "Dawn" in page.text


def test_names_stay_text_in_pages_plots_and_spreadsheets(api, viewer, client_of):
    send(api, wavy_table("=1+1<B>"), "<i>.csv", label="=SUM(A1)<b>", technique="wvr")
    send(api, wavy_table("=1+1<B>", bias_mm=1), label="@x<b>")
    client, address = client_of(viewer), Comparison.objects.get().get_absolute_url()
    for part in PARTS:
        text = client.get(address + part).text
        if part.endswith(".csv"):
            assert not any(
                cell.startswith(("=", "@")) for row in csv.reader(io.StringIO(text)) for cell in row
            )
        else:
            assert not any(markup in text for markup in ("<b>", "<B>", "<i>"))


def test_outsiders_reach_nothing(comparison, outsider, viewer, api_of, client_of):
    client, api = client_of(outsider), api_of(outsider)
    assert {client.get(f"/comparisons/{comparison.pk}/{part}").status_code for part in PARTS} == {404}
    assert {
        api.get(f"/api/comparisons/{comparison.pk}/{part}").status_code
        for part in [*SHARED_PARTS, "statistics/"]
    } == {404}
    assert api.get("/api/comparisons/").json()["results"] == []
    assert comparison.title not in client.get("/comparisons/").text
    assert client_of(viewer).post(f"/comparisons/{comparison.pk}/delete/").status_code == 403


def test_a_long_series_is_thinned_in_the_plot_but_not_in_the_statistics(api, viewer, client_of):
    vapour = 20 + np.random.default_rng(0).normal(size=14_400)
    first_second = int((np.datetime64("2020-01-01") - np.datetime64("2001-01-01")) / np.timedelta64(1, "s"))
    send(api, made.rpg_file(594_811_000, vapour, first_second=first_second, step_s=6), station="ABCD")
    send(api, wavy_table(hours=25), label="Table")
    comparison = Comparison.objects.get()
    assert statistics_by_name(api, comparison.pk)["Table"]["n"] == 14_400
    address = f"/comparisons/{comparison.pk}/figures/series/"
    whole, hour = (
        client_of(viewer).get(address, view).json()["data"][0]["y"]
        for view in ({}, {"from": "2020-01-01T03:00", "to": "2020-01-01T04:00"})
    )
    assert (len(whole) < 1010, len(hour)) == (True, 603)


def test_a_deleted_session_leaves_a_spans_comparison(solution, api, viewer, client_of):
    session = solution.session
    send(api, table_at(session))
    span = api.post("/api/comparisons/", {"start": session.start, "end": session.end}).json()
    assert span["stations"] == session.stations[:1]
    session.delete()
    assert "Nothing to compare yet" in client_of(viewer).get(f"/comparisons/{span['id']}/").text
