import csv
import json
import subprocess
import sys
from unittest.mock import Mock

import pytest

from harness.simulated import small_ngs, small_session
from vlbihub.cli import main

COLUMNS = {
    "zwd.csv": "station,epoch,zwd_mm,sigma_mm",
    "stations.csv": "session,station,epoch,x_m,y_m,z_m,sx_mm,sy_mm,sz_mm",
    "baselines.csv": "station1,station2,epoch,length_m,sigma_mm",
    "residuals.csv": "epoch,station1,station2,source,residual_ps,sigma_ps,used,reason",
}


@pytest.fixture
def session(tmp_path):
    path = tmp_path / "day.dat"
    path.write_bytes(small_ngs(clock_breaks=1, outlier_share=0.02))
    return str(path)


@pytest.mark.parametrize("estimator", ["kf", "lsm", "srif"])
def test_one_session_writes_the_documented_files(session, tmp_path, estimator):
    out = tmp_path / "new" / "out"
    assert (
        main(["solve", session, "--out", str(out), "--estimator", estimator, "--set", "outlier_limit=5"]) == 0
    )
    for name, header in COLUMNS.items():
        assert (out / name).read_text(encoding="utf-8").splitlines()[0] == header
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert (summary["estimator"], summary["settings"]["outlier_limit"], summary["quality"]) == (
        estimator,
        5,
        "good",
    )
    assert {"station", "epoch"} <= summary["clock_breaks"][0].keys()
    assert {"epoch", "xp_mas", "yp_mas", "ut1_utc_ms"} <= summary["eop"].keys()
    assert summary["timing_s"].keys() == {"read", "model", "estimate"}
    rows = list(csv.DictReader((out / "residuals.csv").read_text(encoding="utf-8").splitlines()))
    rejected = [row for row in rows if row["used"] == "0"]
    assert (len(rows), len(rows) - len(rejected)) == (summary["n_observations"], summary["n_used"])
    assert rejected
    assert all(row["reason"] and abs(float(row["residual_ps"])) > 100 for row in rejected)


def test_one_failure_does_not_stop_the_rest_and_django_stays_unloaded(session, tmp_path):
    (tmp_path / "notes.txt").write_text("Not a session.")
    paths = [tmp_path / "notes.txt", session, tmp_path / "absent", session]
    program = (
        "import sys; from vlbihub.cli import main; s = main(); sys.exit(9 if 'django' in sys.modules else s)"
    )
    command = [sys.executable, "-c", program, "solve", *paths, "--out", tmp_path / "out", "--jobs", "2"]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    assert finished.returncode == 2
    first, second = finished.stderr.splitlines()
    assert "notes.txt" in first
    assert "absent" in second
    name = small_session().name
    assert sorted(path.parent.name for path in (tmp_path / "out").glob("*/zwd.csv")) == [name, f"{name}-2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "zwd"], "KEY=VALUE"),
        (["--set", "zwd=free"], "zwd='free'"),
        (["--reference", "absent"], "absent"),
    ],
)
def test_bad_options_leave_nothing_behind(session, tmp_path, capsys, options, message):
    assert main(["solve", session, "--out", str(tmp_path / "out"), *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_fault_of_ours_does_not_stop_the_rest_either(session, tmp_path, capsys, monkeypatch):
    reader = Mock(side_effect=[ZeroDivisionError, small_session()])
    monkeypatch.setattr("vlbihub.cli.solve.read_session", reader)
    assert main(["solve", "first.ngs", session, "--out", str(tmp_path / "out")]) == 1
    assert "first.ngs: this is a fault in vlbihub" in capsys.readouterr().err
    assert len(list((tmp_path / "out").glob("*/zwd.csv"))) == 1


def test_what_must_not_be_used_is_printed_and_in_the_summary(tmp_path, capsys):
    (path := tmp_path / "hour.ngs").write_bytes(small_ngs(hours=1, scan_interval_s=120))
    assert main(["solve", str(path), "--out", str(tmp_path / "out")]) == 0
    lines = capsys.readouterr().out.splitlines()
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert lines[1] == f"  UNRELIABLE: {', '.join(summary['unreliable'])}"
    assert lines[2] == f"  error: {summary['unreliable']['eop']}"
    assert summary["eop"]["sigma"]["ut1_utc_ms"] > 10 * summary["free_eop"]["sigma"]["ut1_utc_ms"]
