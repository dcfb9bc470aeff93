import json

import pytest

from harness import raw_sessions as raw
from harness.simulated import small_ngs, small_session
from harness.vgosdb import tar_bytes
from vlbihub.cli import main

QUICK = ["--set", "editing=file", "--set", "noise_tuning=off"]


def test_from_a_correlators_file_to_a_submission(tmp_path, capsys):
    name, given = small_session().name, tar_bytes(raw.correlators_database(small_session()))
    (tmp_path / f"{name}.tgz").write_bytes(given)
    options = ["--vgosdb", "--agency", "abc", "--contact", "a@example.org", "--solution-name", "abc2024a"]
    assert main(["solve", str(tmp_path / f"{name}.tgz"), "--out", str(tmp_path), *options, *QUICK]) == 0
    assert json.loads((tmp_path / "summary.json").read_text())["n_used"] == len(small_session().observations)
    assert (tmp_path / f"{name}.tgz").read_bytes() == given
    assert raw.session_of(raw.unpacked((tmp_path / f"{name}_edited.tgz").read_bytes())).resolved
    sinex = (tmp_path / f"{name}_abc2024a.snx").read_text()
    assert sinex == (tmp_path / "normals.snx").read_text()
    assert sinex.startswith("%=SNX 2.02 ABC")
    assert "a@example.org" in (tmp_path / "report.txt").read_text()
    assert not list(tmp_path.glob("*.eopi"))


def test_several_sessions_give_one_series_and_cards_give_no_database(tmp_path, capsys):
    paths = [tmp_path / "a.ngs", tmp_path / "b.ngs"]
    for path, start in zip(paths, ("2020-01-13", "2020-01-06"), strict=True):
        path.write_bytes(small_ngs(start=start))
    options = ["--out", str(tmp_path / "out"), "--solution-name", "test", "--vgosdb"]
    assert main(["solve", *map(str, paths), *options, *QUICK]) == 2
    assert "The session is solved, but no database is written. Only a vgosDB" in capsys.readouterr().err
    rows = [
        line.split() for line in (tmp_path / "out/test.eoxy").read_text().splitlines() if line[0].isdigit()
    ]
    assert [row[17] for row in rows] == ["SIM20200106", "SIM20200113"]


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--agency", "NASA", "three capitals"),
        ("--contact", "a\nb", "one line"),
        ("--solution-name", "../x", "letters"),
    ],
)
def test_what_would_break_a_header_is_refused_first(tmp_path, capsys, option, value, words):
    assert main(["solve", "absent.tgz", "--out", str(tmp_path), option, value]) == 2
    assert words in capsys.readouterr().err
