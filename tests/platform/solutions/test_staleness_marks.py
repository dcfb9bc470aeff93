"""What is out of date is marked, counted and filtered, and can be solved again at once."""

import io
import zipfile

import pytest
from django.utils import timezone

from estimation.session.settings import Settings
from harness.project_data import loading_table, station_names
from vlbihub.editing.recording import record, undo
from vlbihub.jobs.models import Job
from vlbihub.reference.store import add_file
from vlbihub.solutions import bulk_adopting, checking
from vlbihub.solutions.models import Solution
from vlbihub.solutions.renewing import solve_stale
from vlbihub.solutions.requesting import request_solution


@pytest.fixture
def api(api_of, analyst):
    return api_of(analyst)


def names_in_state(api, state):
    return [row["name"] for row in api.get("/api/sessions/", {"state": state}).json()["results"]]


def standing(api, session):
    return api.get(f"/api/sessions/{session.pk}/").json()["solution"]


def test_a_file_says_which_sessions_it_affects_and_has_them_solved(
    project, analyst, january, june, solve, api, client_of, run_jobs
):
    client, old, untouched = client_of(analyst), solve(january), solve(june)
    file, _ = add_file(project, "loading.csv", loading_table(station_names()[0]))
    assert not standing(api, june)["is_checked"]
    assert client.get("/sessions/").text.count("being checked") == 2

    assert "1 session</a>" in client.get(f"/solutions/affected-by/{file.pk}/").text
    assert api.get(f"/api/reference-files/{file.pk}/affected/").json()["to_solve"] == [january.pk]
    assert names_in_state(api, "stale") == [january.name]
    assert client.get("/").context["n_stale"] == 1
    assert client.get("/sessions/").text.count(">out of date<") == 1

    client.post(f"/solutions/affected-by/{file.pk}/")
    new, _ = request_solution(january, old.parsed_settings())
    shown = standing(api, january)
    assert (shown["id"], shown["wrms_ps"], shown["next"]) == (old.pk, old.wrms_ps, new.pk)
    assert shown["stale_because"] == ["library"]
    assert "The next solution</a> is queued" in client.get(old.get_absolute_url()).text
    run_jobs()
    assert set(Solution.objects.leading()) == {new, untouched}
    assert Solution.objects.count() == 3
    assert names_in_state(api, "stale") == []
    assert api.get(f"/api/solutions/{old.pk}/").json()["successor"] == new.pk
    assert f'superseded by <a href="{new.get_absolute_url()}"' in client.get(old.get_absolute_url()).text


def test_an_edit_marks_at_once_and_undoing_it_brings_the_first_solution_back(analyst, january, solve, api):
    first = solve(january)
    edit = record(january, analyst, {"kind": "reject", "observations": [5]})
    assert standing(api, january)["stale_because"] == ["edits"]
    second = solve(january)
    assert standing(api, january)["id"] == second.pk
    undo(edit, analyst)
    assert (standing(api, january)["id"], standing(api, january)["stale_because"]) == (first.pk, [])
    assert [row["id"] for row in api.get("/api/solutions/?stale=true").json()["results"]] == [second.pk]


def test_many_sessions_are_left_to_one_job_which_is_not_repeated_after_a_failure(
    project, january, solve, api, run_jobs, monkeypatch
):
    solve(january)
    monkeypatch.setattr(checking, "_MOST_IN_A_REQUEST", 0)
    file, _ = add_file(project, "loading.csv", loading_table(station_names()[0]))
    checks, path = Job.objects.filter(kind=checking.CHECK_JOB), f"/api/reference-files/{file.pk}/affected/"
    assert api.get(path).json() == {"n_unchecked": 1, "n_affected": 0, "to_solve": []}
    dry_run = f"/api/schedules/{project.pk}/dry-run/?wait=false"
    assert (api.get(dry_run).status_code, checks.count()) == (202, 1)
    checks.update(status="failed", finished_at=timezone.now())
    checking.on_tick(timezone.now())
    assert checks.count() == 1
    checks.update(status="queued")
    run_jobs()
    assert (api.get(path).json()["n_affected"], api.get(dry_run).status_code) == (1, 200)


def test_a_solution_that_was_queued_before_the_file_came_is_solved_again_too(project, january, run_jobs):
    request_solution(january, Settings(editing="file", noise_tuning="off"))
    file, _ = add_file(project, "loading.csv", loading_table(station_names()[0]))
    solve_stale([project])
    run_jobs()
    assert Solution.objects.leading().get().inputs["library"] == [file.checksum]


def test_bulk_actions_take_the_ticked_rows_or_all_that_match(
    analyst, january, june, solve, client_of, run_jobs, monkeypatch
):
    client, solution = client_of(analyst), solve(january, estimator="lsm")

    def act(path, **values):
        return client.post(path, values, follow=True)

    assert "Choose at least one session" in act("/solutions/bulk/solve/").text
    assert "Give the reason" in act("/solutions/bulk/adopt/", sessions=january.pk).text
    monkeypatch.setattr(bulk_adopting, "_MOST_IN_A_REQUEST", 0)
    page = act("/solutions/bulk/adopt/", sessions=[january.pk, june.pk], reason="=Fine").text
    assert f"1 solution is being adopted. Skipped: {june.name} (not solved)." in page
    run_jobs()
    assert list(Solution.objects.of_record()) == [solution]

    content = act("/solutions/bulk/download/", all="2", file="zwd.csv").getvalue()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert archive.namelist() == [f"{january.name}/zwd.csv", "index.csv"]
        index = archive.read("index.csv").decode().splitlines()
        ours = client.get(f"/solutions/{solution.pk}/files/zwd.csv").content
        assert archive.read(f"{january.name}/zwd.csv") == ours
    assert ",1,analyst,'=Fine," in index[1]
    assert index[2].endswith("It has no solution that is done.")

    act("/campaigns/add-sessions/", all="1", filters="state=adopted", campaign_name="Adopted")
    run_jobs()
    assert list(january.project.campaigns.get().variants.get().solutions.all()) == [solution]

    act("/solutions/bulk/solve/", all="1", filters="until=2020-02-01")
    assert [job.title for job in run_jobs()] == ["Solve 1 session"]
    assert not june.solutions.exists()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({}, "Choose at least one"),
        ({"filters": {"stat": "stale"}}, "There is no filter stat"),
        ({"filters": {"state": "old"}}, "state: Select a valid choice"),
        ({"filters": {"state": "stale"}}, "No session matches"),
    ],
)
def test_a_selection_that_names_nothing_never_means_everything(january, api, body, cause):
    assert cause in api.post("/api/bulk/solve/", body, format="json").json()["detail"]
    assert not Job.objects.exists()


def test_lists_name_what_is_unreliable_and_the_worst_finding(analyst, january, solve, client_of, api):
    findings = [{"severity": "error", "subject": "eop", "text": "UT1 rests on <no> frame."}]
    Solution.objects.filter(pk=solve(january).pk).update(unreliable={"eop": "No frame."}, findings=findings)
    for path in ("/", "/sessions/?state=unreliable"):
        page = client_of(analyst).get(path).text
        assert "EOP unreliable" in page
        assert "UT1 rests on &lt;no&gt; frame." in page
    assert standing(api, january)["worst_finding"] == findings[0]["text"]
