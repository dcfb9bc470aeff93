from datetime import timedelta

import numpy as np
import pytest

from estimation.session.settings import Settings
from harness.simulated import small_ngs
from vlbihub.core.templatetags.ui import utc
from vlbihub.editing.models import Edit
from vlbihub.editing.net_effect import as_edits, net_effect
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.models import Solution
from vlbihub.solutions.requesting import request_solution, stale_because


def test_every_kind_of_edit_reaches_the_solution(client_of, analyst, solution, run_jobs):
    session, client = solution.session, client_of(analyst)
    stations, source = session.stations, session.network["sources"][0][0]
    noon = session.start + timedelta(hours=12)
    for edit in (
        {"kind": "reject", "observations": "3,4,5"},
        {"kind": "add_break", "station": stations[1], "epoch": f"{noon:%Y-%m-%dT%H:%M}"},
        {"kind": "exclude_station", "station": stations[4]},
        {"kind": "exclude_baseline", "station": stations[1], "other_station": stations[0]},
        {"kind": "exclude_source", "source": source},
    ):
        client.post(f"/editing/new/{session.pk}/", edit)
    assert [edit.author for edit in session.edits.all()] == [analyst] * 5
    assert "the hand edits" in client.get(solution.get_absolute_url()).text
    marked = client.get(f"/solutions/{solution.pk}/residuals.json").json()["data"][-1]
    assert (marked["name"], marked["customdata"]) == ("Edited since (3)", [3, 4, 5])

    view = {"tab": "residuals", "station": stations[0]}
    address = client.post(f"/solutions/{solution.pk}/refresh/", view)["Location"]
    run_jobs()
    assert f"/clocks/?station={stations[0]}" in client.get(address).text
    result = Solution.objects.first().result()
    residuals = result.residuals
    assert not residuals.used[3:6].any()
    assert not residuals.used[(residuals.station == stations[4]).any(axis=1)].any()
    assert not residuals.used[np.isin(residuals.station, stations[:2]).all(axis=1)].any()
    assert not residuals.used[residuals.source == source].any()
    assert [(step.station, step.origin) for step in result.clock_breaks] == [(stations[1], "user")]


def test_what_the_automatic_editing_found_can_be_overruled(client_of, analyst, project, run_jobs):
    faulty = small_ngs(clock_breaks=1, clock_break_ns=0.6, outlier_share=0.01, seed=3)
    session, _ = import_session(project, faulty, "faulty.ngs", solve=False)
    automatic, _ = request_solution(session, Settings())
    run_jobs()
    [step] = automatic.result().clock_breaks
    outlier = np.flatnonzero(np.strings.startswith(automatic.result().residuals.reason, "outlier"))[0]
    client, url = client_of(analyst), f"/editing/new/{session.pk}/"
    client.post(url, {"kind": "remove_break", "station": step.station, "epoch": utc(step.epoch, "s")})
    client.post(url, {"kind": "restore", "observations": outlier})

    edited, _ = request_solution(session, Settings())
    run_jobs()
    assert edited.result().residuals.used[outlier]
    kept = [other.epoch for other in edited.result().clock_breaks if other.station == step.station]
    assert all(abs(epoch - step.epoch) > np.timedelta64(15, "m") for epoch in kept)


def test_edits_outlive_other_settings_and_undoing_leads_back(api_of, analyst, viewer, session):
    plain, _ = request_solution(session, Settings())
    asked = {"session": session.pk, "kind": "reject", "observations": [7]}
    assert api_of(viewer).post("/api/edits/", asked, format="json").status_code == 403
    edit = api_of(analyst).post("/api/edits/", asked, format="json").json()["id"]
    assert stale_because(plain) == ["edits"]
    assert request_solution(session, Settings.build("published"))[0].inputs["edits"] == [["reject", 7]]

    assert api_of(analyst).post(f"/api/edits/{edit}/undo/").json()["undone_at"]
    assert Edit.objects.get().undone_by == analyst
    assert request_solution(session, Settings()) == (plain, False)


def test_a_later_edit_overrules_an_earlier_one(session):
    def break_edit(kind, minutes):
        return Edit(kind=kind, station="A", epoch=session.start + timedelta(minutes=minutes))

    history = [
        Edit(kind="reject", observations=[1, 2]),
        Edit(kind="restore", observations=[2, 3]),
        break_edit("add_break", 60),
        break_edit("add_break", 300),
        break_edit("remove_break", 62),
    ]
    edits = as_edits(net_effect(history))
    assert (edits.rejected, edits.restored) == ({1}, {2, 3})
    assert edits.added_breaks == as_edits(net_effect(history[3:4])).added_breaks
    assert len(edits.removed_breaks) == 1


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"kind": "reject"}, "needs observations"),
        ({"kind": "reject", "observations": [10**6]}, "are numbered"),
        ({"kind": "restore", "observations": [-1]}, "are numbered"),
        ({"kind": "exclude_station", "station": "NOWHERE"}, "no station NOWHERE"),
        ({"kind": "exclude_source", "source": "MOON"}, "no source MOON"),
        ({"kind": "add_break", "epoch": "1999-01-01T00:00:00Z"}, "within the session"),
    ],
)
def test_an_edit_that_fits_nothing_is_refused(api_of, analyst, session, edit, cause):
    asked = {"session": session.pk, "station": session.stations[0], **edit}
    refusal = api_of(analyst).post("/api/edits/", asked, format="json")
    assert refusal.status_code == 400
    assert cause in refusal.json()["detail"]
