import json

import pytest

from vlbihub.cli import main

SMALL = ["--set", "stations=5", "--set", "scan_interval_s=480"]


def test_the_files_are_solved_and_the_planted_biases_found(tmp_path, capsys):
    assert main(["simulate", "--out", str(tmp_path), "--seed", "3", "--set", "clock_breaks=1", *SMALL]) == 0
    stem = tmp_path / "SIM20200106"
    truth = json.loads(stem.with_suffix(".truth.json").read_text())
    assert json.loads((tmp_path / "scenario.json").read_text())["seed"] == 3

    assert main(["solve", f"{stem}.ngs", "--out", str(tmp_path / "solved")]) == 0
    summary = json.loads((tmp_path / "solved" / "summary.json").read_text())
    assert [step["station"] for step in summary["clock_breaks"]] == [truth["clock_breaks"][0]["station"]]

    files = {"gnss": "gnss.tro", "radiometer": "radiometer.csv", "weather_model": "weather-model.vmf3"}
    for technique, suffix in files.items():
        capsys.readouterr()
        assert main(["compare", f"{stem}.truth.csv", f"{stem}.{suffix}"]) == 0
        found = json.loads(capsys.readouterr().out)
        assert -found["bias_mm"] == pytest.approx(
            truth["external_bias_mm"][technique], abs=3 * found["bias_sigma_mm"]
        )


def test_a_bad_setting_writes_nothing(tmp_path, capsys):
    assert main(["simulate", "--out", str(tmp_path / "out"), "--set", "stations=1"]) == 2
    assert "stations" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
