import pytest

from estimation.session.settings import Settings
from harness.posted_scans import posted_scan, posted_stations
from vlbihub.jobs import queueing
from vlbihub.realtime import replaying
from vlbihub.realtime.models import Stream
from vlbihub.realtime.series import by_station


@pytest.fixture
def observed(session):
    return session.read()


@pytest.fixture
def post(api_of, analyst, observed):
    """Posts a scan to a new stream."""
    api = api_of(analyst)
    stations = posted_stations(observed)
    stream = api.post("/api/streams/", {"name": "Tonight", "stations": stations}, format="json").json()["id"]
    return lambda scan: api.post(f"/api/streams/{stream}/scans/", scan, format="json")


def test_posted_scans_give_what_a_replay_gives(post, observed, api_of, analyst, session, run_jobs):
    answers = [post(posted_scan(observed, number)).json() for number in range(25)]
    api = api_of(analyst)
    replay = api.post("/api/streams/replay/", {"session": session.pk}, format="json").json()["id"]
    run_jobs()
    replayed = api.get(f"/api/streams/{replay}/scans/?after=24").json()["results"][0]
    assert answers[-1]["number"] == replayed["number"] == 25
    assert answers[-1]["zwd_mm"].keys() == replayed["zwd_mm"].keys()
    for name, estimate in replayed["zwd_mm"].items():
        assert answers[-1]["zwd_mm"][name] == pytest.approx(estimate, abs=0.2)


def test_a_replay_follows_the_solution_and_fills_the_live_page(client_of, analyst, solution, run_jobs):
    client = client_of(analyst)
    url = client.post(f"/realtime/replay/{solution.session_id}/", {"duration_s": 0}).url
    assert "message" in client.get(f"{url}figure.json").json()
    run_jobs()
    stream = Stream.objects.get()
    assert stream.n_scans == solution.session.n_scans
    for name, forward in by_station(stream.scans.values_list("epoch", "zwd_mm")).items():
        smoothed = solution.result().station(name).series["zwd_mm"]
        assert abs(forward.value[-1] - smoothed.value[-1]) < 3 * forward.sigma[-1] < 60
        assert name in client.get(url).text
    assert len(client.get(f"{url}figure.json").json()["data"]) == len(stream.stations)
    assert client.get(f"/api/streams/{stream.pk}/zwd.csv").text.startswith("station,epoch,zwd_mm,sigma_mm")


def test_a_replay_that_was_stopped_goes_on_to_the_same_end(session, analyst, run_jobs, monkeypatch):
    whole = replaying.start_replay(session, Settings(), analyst, 0)
    run_jobs()
    broken = replaying.start_replay(session, Settings(), analyst, 0)
    with monkeypatch.context() as patch:
        patch.setattr(replaying, "_COMMIT_INTERVAL_S", 0)
        patch.setattr("vlbihub.jobs.runner._PROGRESS_INTERVAL_S", 0)
        patch.setattr(replaying.time, "sleep", lambda _: queueing.cancel(broken.job))
        run_jobs()
    assert broken.scans.count() == 1
    queueing.retry(broken.job)
    run_jobs()
    assert list(broken.scans.values("number", "zwd_mm")) == list(whole.scans.values("number", "zwd_mm"))


def test_a_scan_sent_twice_counts_once_and_a_late_one_is_refused(post, observed):
    first, again = post(posted_scan(observed, 5)), post(posted_scan(observed, 5))
    assert (first.status_code, again.status_code) == (201, 200)
    assert first.json() == again.json()
    assert "too late" in post(posted_scan(observed, 0)).json()["detail"]
    assert Stream.objects.get().n_scans == 1


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda scan: scan["observations"][0].update(station1="NOWHERE"), "NOWHERE is not one of"),
        (lambda scan: scan["observations"].append(scan["observations"][0]), "no baseline may come twice"),
        (lambda scan: scan["observations"][0].update(delay_s="nan"), "delay_s"),
        (lambda scan: scan["observations"].clear(), "observations"),
        (lambda scan: scan.update(epoch="0001-01-01T00:00:00Z"), "epoch"),
    ],
)
def test_a_damaged_scan_names_its_fault_and_changes_nothing(post, observed, damage, cause):
    scan = posted_scan(observed, 0)
    damage(scan)
    refusal = post(scan)
    assert refusal.status_code == 400
    assert cause in refusal.text
    assert post(posted_scan(observed, 0)).json()["number"] == 1
