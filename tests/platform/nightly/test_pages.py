import pytest

from harness.project_data import drop, short_ngs
from vlbihub.nightly.models import Schedule

TIMETABLE = {"enabled": "on", "local_time": "03:30", "time_zone": "Asia/Tokyo", "weekdays": [0, 3]}


def test_an_owner_sets_the_schedule_and_settings(project, owner, client_of):
    client, path = client_of(owner), f"/nightly/projects/{project.pk}/edit/"
    assert "at least one estimator" in client.post(path, TIMETABLE).text
    page = client.post(path, TIMETABLE | {"estimators": ["lsm"], "editing": "file"}, follow=True).text
    assert "03:30 Asia/Tokyo, Mon, Thu" in page
    assert Schedule.of(project).settings == {"editing": "file"}
    assert [one.estimator for one in Schedule.of(project).settings_by_estimator()] == ["lsm"]


def test_a_dry_run_changes_nothing_and_a_run_has_a_report(
    project, owner, schedule, client_of, finish, tmp_path
):
    drop(tmp_path, "<b>january.ngs", short_ngs())
    client, home = client_of(owner), f"/nightly/projects/{project.pk}/"
    assert "&lt;b&gt;january.ngs" in client.get(f"{home}dry-run/").text
    assert not project.sessions.exists()
    assert "taking in files" in client.post(f"{home}run/", follow=True).text
    assert "already under way" in client.post(f"{home}run/", follow=True).text
    run = project.nightly_runs.get()
    finish(run)
    report = client.get(run.get_absolute_url()).text
    assert "What changed" in report
    assert "&lt;b&gt;january.ngs" in report
    for path in ("/", "/nightly/", home):
        assert run.get_absolute_url() in client.get(path).text


def test_only_an_administrator_names_the_folder(project, owner, outsider, client_of, api_of, tmp_path):
    wish = {"project": project.pk, "folder": str(tmp_path)}
    assert client_of(owner).post("/nightly/folders/", wish).status_code == 403
    answer = api_of(owner).patch(f"/api/schedules/{project.pk}/", {"watched_folder": str(tmp_path)})
    assert answer.status_code == 403
    outsider.is_superuser = True
    outsider.save()
    administrator = client_of(outsider)
    missing = wish | {"folder": str(tmp_path / "missing")}
    assert "cannot be watched" in administrator.post("/nightly/folders/", missing, follow=True).text
    assert Schedule.of(project).watched_folder == ""
    administrator.post("/nightly/folders/", wish)
    assert Schedule.of(project).watched_folder == str(tmp_path)


@pytest.mark.parametrize(
    "wish",
    [
        {"time_zone": "Moon/Tycho"},
        {"weekdays": []},
        {"weekdays": [7]},
        {"estimators": []},
        {"estimators": ["guess"]},
        {"settings": {"editting": "file"}},
        {"local_time": "25:00"},
    ],
)
def test_the_api_refuses_a_bad_schedule(project, owner, api_of, wish):
    assert api_of(owner).patch(f"/api/schedules/{project.pk}/", wish, format="json").status_code == 400


def test_who_may_do_what(project, owner, analyst, outsider, client_of, api_of):
    schedule, home = f"/api/schedules/{project.pk}/", f"/nightly/projects/{project.pk}/"
    run = api_of(owner).post(f"{schedule}run/").json()["id"]
    for user, reading, writing in ((analyst, 200, 403), (outsider, 404, 404)):
        api, client = api_of(user), client_of(user)
        reads = [api.get(path) for path in (schedule, f"{schedule}dry-run/", f"/api/nightly-runs/{run}/")]
        reads += [client.get(path) for path in (home, f"{home}dry-run/", f"/nightly/runs/{run}/")]
        writes = [
            api.patch(schedule),
            api.post(f"{schedule}run/"),
            api.post(f"/api/nightly-runs/{run}/cancel/"),
        ]
        writes += [
            client.post(path) for path in (f"{home}edit/", f"{home}run/", f"/nightly/runs/{run}/cancel/")
        ]
        assert {answer.status_code for answer in reads} == {reading}
        assert {answer.status_code for answer in writes} == {writing}
    assert api_of(outsider).get("/api/nightly-runs/").json()["count"] == 0
    assert api_of(owner).post(f"/api/nightly-runs/{run}/cancel/").json()["stage"] == "cancelled"
