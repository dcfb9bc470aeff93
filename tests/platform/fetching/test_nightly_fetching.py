"""What nightly runs fetch, from a mirror on loopback."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from estimation.formats.sessions.ngs.writer import ngs_text
from estimation.reference import vienna
from harness import reference_files as files
from vlbihub.comparisons.models import Comparison
from vlbihub.fetching.models import Retrieval, Subscription
from vlbihub.nightly.models import Trigger
from vlbihub.nightly.runs import advance, start_run
from vlbihub.reference.models import StoredFile
from vlbihub.sessions.importing import import_session

OBSERVED = files.new_year_session()
NAMES = [*(station.name for station in OBSERVED.stations), "FARAWAY"]


def table(values, days):
    return "".join(
        f"{name:<8}  {58849 + quarter / 4:.2f}  {values}\n" for quarter in range(4 * days) for name in NAMES
    )


VMF3 = table("0.00121328  0.00043331  2.2001  0.1002   966.50   3.20   5.10", days=1)
LOADING = "! Atmospheric loading\n" + table("-0.0040   0.0005  -0.0003", days=9)


@pytest.fixture
def night(project, run_jobs):
    import_session(project, ngs_text(OBSERVED).encode(), "new-year.ngs", solve=False)

    def run_through():
        run = start_run(project, Trigger.REQUEST)
        while run_jobs():
            advance(run.pk)
        return {
            entry.subject: (entry.topic, entry.text) for entry in run.entries.exclude(topic="needs_review")
        }

    return run_through


def test_nothing_is_contacted_until_an_administrator_asks(mirror, night, analyst, api_of):
    assert api_of(analyst).patch("/api/subscription/", {"loading": True}).status_code == 403
    night()
    assert mirror.asked == []


def test_a_session_gets_mapping_functions_loading_and_a_comparison_once(
    mirror, night, project, administrator, client_of
):
    mirror.files |= {"2020001.vmf3_r": VMF3, "y2020.apl_r": LOADING}
    client_of(administrator).post("/fetching/subscription/", {"weather_model": "on", "loading": "on"})
    assert night()["VMF3"] == ("taken_in", "Fetched for 1 session.")
    stored = list(StoredFile.objects.filter(project=project))
    assert [(file.kind, len(file.stations)) for file in stored] == [
        (kind, len(OBSERVED.stations)) for kind in ("nontidal_loading", "vmf_sites")
    ]
    used = json.dumps(project.sessions.get().solutions.first().inputs)
    assert all(file.checksum in used for file in stored)
    assert Comparison.objects.count() == 1
    mirror.asked = []
    assert "solved" not in {topic for topic, _ in night().values()}
    assert mirror.asked == []


def test_what_is_not_published_is_asked_for_later_and_a_faulty_server_next_night(mirror, night):
    Subscription(pk=1, weather_model=True, loading=True).save()
    mirror.files["y2020.apl_r"], mirror.withheld["y2020.apl_r"] = LOADING, 10
    report = night()
    assert "Not available for 1 session" in report["VMF3"][1]
    assert report["Atmospheric pressure loading"][0] == "failed"
    assert "solved" in {topic for topic, _ in report.values()}
    assert Retrieval.objects.get().retry_at > timezone.now() + timedelta(days=29)
    mirror.asked, mirror.withheld = [], {}
    assert night()["Atmospheric pressure loading"] == ("taken_in", "Fetched for 1 session.")
    assert mirror.asked == ["y2020.apl_r"]


def test_a_new_days_earth_orientation_solves_nothing_again(mirror, night):
    Subscription(pk=1, earth_orientation=True).save()
    mirror.files |= {"finals2000A.all": files.finals(58840), "eopc04.1962-now": files.c04(58840)}
    assert "Fetched" in night()["finals2000A.all"][1]
    mirror.files |= {"finals2000A.all": files.finals(58840, 21), "eopc04.1962-now": files.c04(58840, 21)}
    assert "finals2000A.all" not in night()
    Subscription.objects.update(earth_orientation_fetched_at=timezone.now() - timedelta(days=1))
    StoredFile.objects.filter(name="finals2000A.all").update(uploaded_at=timezone.now() - timedelta(days=40))
    report = night()
    assert [file.version for file in StoredFile.objects.filter(kind="eop")] == [2, 1, 2]
    assert "21 days" in report["eopc04.1962-now"][1]
    assert "solved" not in {topic for topic, _ in report.values()}


def test_a_session_over_new_year_needs_the_files_of_both_years():
    start, end = datetime(2007, 12, 31, 17, tzinfo=UTC), datetime(2008, 1, 1, 18, 1, tzinfo=UTC)
    assert [url.partition("/VMF3/")[2] for url in vienna.WEATHER_MODEL.addresses(start, end)] == [
        "VMF3_EI/yearly/y2007.vmf3_r",
        "VMF3_OP/daily/2008/2008001.vmf3_r",
        "VMF3_OP/daily/2008/2008002.vmf3_r",
    ]
    assert len(vienna.LOADING.addresses(start, end)) == 2
