import gzip
import tarfile

import pytest

from harness.project_data import drop, loading_table, short_ngs, station_names, wet_delay_table
from vlbihub.jobs.runner import run_job
from vlbihub.nightly import intake, runs
from vlbihub.nightly.folder import arrivals
from vlbihub.nightly.models import Trigger
from vlbihub.nightly.scheduling import change_schedule


def subjects(report):
    return {topic: [entry.subject for entry in entries] for topic, entries in report.items()}


def test_files_are_told_by_content_and_read_once(project, night, tmp_path):
    station = station_names()[0]
    drop(tmp_path, "2020/a", gzip.compress(short_ngs()))
    drop(tmp_path, "2020/b", gzip.compress(short_ngs()))
    drop(tmp_path, "gnss.txt", wet_delay_table(station))
    drop(tmp_path, "loading.txt", loading_table(station))
    drop(tmp_path, "no unit.txt", wet_delay_table(station).replace(b"zwd_mm", b"zwd").replace(b",1", b",0"))
    drop(tmp_path, "notes.txt", b"Nothing of use.")
    report = night()
    assert subjects(report)["taken_in"] == ["gnss.txt", "loading.txt", "2020/a"]
    assert subjects(report)["failed"] == ["notes.txt"]
    assert "no unit.txt" in subjects(report)["needs_review"]
    assert report["solved"][0].solution.inputs["library"]

    project.sessions.all().delete()
    assert night() == {}
    drop(tmp_path, "notes.txt", wet_delay_table("OTHER"))
    assert subjects(night()) == {"taken_in": ["notes.txt"]}


def test_hidden_unfinished_and_linked_files_are_passed_over(tmp_path):
    for name in ("watched/.hidden", "watched/.cache/a", "watched/b.tgz.part", "elsewhere/c", "watched/d"):
        drop(tmp_path, name, b"x")
    (tmp_path / "watched/file-link").symlink_to(tmp_path / "elsewhere/c")
    (tmp_path / "watched/folder-link").symlink_to(tmp_path / "elsewhere")
    assert [arrival.name for arrival in arrivals(tmp_path / "watched")] == ["d"]


def test_a_file_that_is_still_growing_is_left_for_later(tmp_path):
    drop(tmp_path, "session", b"half")
    (arrival,) = arrivals(tmp_path)
    drop(tmp_path, "session", b"half and the rest")
    assert arrival.content() is None


def test_an_unpacked_vgosdb_is_one_session(project, schedule, real_data, tmp_path, monkeypatch):
    monkeypatch.setattr("vlbihub.nightly.folder.SETTLING_S", 0)
    with tarfile.open(next((real_data / "vgosdb").glob("21APR06VI*"))) as archive:
        archive.extractall(tmp_path, filter="data")
    run_job(runs.start_run(project, Trigger.REQUEST).step_id)
    assert project.sessions.get().name == "21APR06VI"


def test_a_missing_folder_is_reported_and_the_run_goes_on(project, night, tmp_path):
    change_schedule(project, watched_folder=str(tmp_path / "unmounted"))
    assert "No such file" in night()["failed"][0].text
    assert project.nightly_runs.get().stage == "done"


def test_a_file_that_kills_the_worker_does_so_once(project, schedule, finish, tmp_path, monkeypatch):
    def die(*_, **__):
        raise SystemExit

    drop(tmp_path, "huge", b"x")
    monkeypatch.setattr(intake, "take", die)
    run = runs.start_run(project, Trigger.REQUEST)
    with pytest.raises(SystemExit):
        run_job(run.step_id)
    project.jobs.update(status="queued")
    assert "worker stopped" in finish(run)["failed"][0].text


def test_a_bug_in_a_reader_stops_no_other_file(night, tmp_path, monkeypatch):
    drop(tmp_path, "a", wet_delay_table("KOKEE"))
    drop(tmp_path, "b", loading_table("KOKEE"))
    monkeypatch.setattr("vlbihub.external.importing.preview", lambda *_: 1 / 0)
    assert subjects(night()) == {"failed": ["a"], "taken_in": ["b"]}
