"""`vlbihub reference`. Fetching is only ever tried against a server of the test's own, on loopback."""

import json

import pytest

from estimation.reference.library import ReferenceLibrary
from harness import reference_files as files
from harness.mirror import Mirror
from harness.simulated import small_ngs
from vlbihub.cli import main
from vlbihub.reference.models import StoredFile

SAMPLES = files.one_of_each(files.new_year_session())


@pytest.fixture(autouse=True)
def _test_database(db, monkeypatch):
    monkeypatch.setattr("vlbihub.cli.reference.open_site", lambda data_dir: None)


@pytest.fixture
def mirror(real_data):
    with Mirror.of_folders(real_data / "reference") as server:
        yield server


def test_import_and_list(tmp_path, capsys):
    for kind, text in SAMPLES.items():
        (tmp_path / kind).write_text(text)
    (tmp_path / "README").write_text("Our files")
    assert main(["reference", "import", str(tmp_path)]) == 0
    assert sorted(StoredFile.objects.filter(project=None).values_list("kind", flat=True)) == sorted(SAMPLES)
    assert "skipped   README" in capsys.readouterr().out
    assert main(["reference", "import", str(tmp_path)]) == 0
    assert capsys.readouterr().out.count("unchanged") == len(SAMPLES)
    assert main(["reference", "list"]) == 0
    assert "atmosphere, 1 station, 2019-12-31 to 2020-01-02" in capsys.readouterr().out


def test_a_damaged_or_absent_file_is_named_and_does_not_stop_the_import(tmp_path, capsys):
    (tmp_path / "a.hps").write_text(SAMPLES["harmonic_loading"][:-40])
    (tmp_path / "b.grd").write_text(SAMPLES["gpt3"])
    assert main(["reference", "import", str(tmp_path / "absent"), str(tmp_path)]) == 2
    assert "a.hps: The closing HARPOS line is missing" in capsys.readouterr().err
    assert StoredFile.objects.get().name == "b.grd"


def test_fetch_stores_every_kind_and_later_only_what_has_changed(mirror, real_data, capsys):
    mirror.files["finals2000A.all"] = files.finals(58840)
    assert main(["reference", "fetch", "--mirror", mirror.url]) == 0
    assert "left out  eopc04.1962-now, which solutions can do without" in capsys.readouterr().out
    expected = [file.checksum for file in ReferenceLibrary.from_folder(real_data / "reference").files]
    assert sorted(StoredFile.objects.exclude(kind="eop").values_list("checksum", flat=True)) == sorted(
        expected
    )
    mirror.files["finals2000A.all"] = files.finals(58850)
    assert main(["reference", "fetch", "--only", "eop", "--only", "frame", "--mirror", mirror.url]) == 0
    assert [file.name for file in StoredFile.objects.filter(version=2)] == ["finals2000A.all"]


def test_a_failed_download_stores_nothing_and_does_not_stop_the_others(mirror, tmp_path, capsys):
    del mirror.files["ITRF2020_VLBI.SSC.txt"]
    mirror.files["icrf3sx.txt"] = "<html>Please log in</html>"
    mirror.files["gpt3_5.grd"] = SAMPLES["eop"]
    mirror.withheld["antenna-info.txt"] = 100
    assert main(["reference", "fetch", "--into", str(tmp_path / "new"), "--mirror", mirror.url]) == 2
    errors = capsys.readouterr().err
    for words in ("answered 404", "icrf3sx.txt: This is", "of another kind", "broke off"):
        assert words in errors
    assert len(list((tmp_path / "new").iterdir())) == 9
    assert not StoredFile.objects.exists()


def test_a_kind_that_was_asked_for_must_arrive(tmp_path, capsys):
    assert main(["reference", "fetch", "--only", "eop", "--into", str(tmp_path)]) == 2
    assert "finals2000A.all: The server answered 404" in capsys.readouterr().err


def test_commands_take_the_users_folder_unless_told_otherwise(tmp_path, monkeypatch):
    def models(*options):
        words = ["--preset", "published", "--set", "editing=file", *options]
        assert main(["solve", str(tmp_path / "session"), "--out", str(tmp_path), *words]) == 0
        return json.dumps(json.loads((tmp_path / "summary.json").read_text())["models"])

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "session").write_bytes(small_ngs())
    with Mirror({"opoleloadcoefcmcor.txt.gz": SAMPLES["ocean_pole_tide_grid"]}) as server:
        assert (
            main(["reference", "fetch", "--user", "--only", "ocean_pole_tide_grid", "--mirror", server.url])
            == 0
        )
    assert "opoleloadcoefcmcor" in models()
    assert "opoleloadcoefcmcor" not in models("--no-reference")


def test_a_mirror_must_be_a_web_address(tmp_path, capsys):
    assert main(["reference", "fetch", "--only", "frame", "--mirror", tmp_path.as_uri()]) == 2
    assert capsys.readouterr().err.count("no http or https address") == 1
