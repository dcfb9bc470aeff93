import json

import numpy as np
import pandas as pd

from vlbihub.cli import main


def test_a_simulated_survey_is_solved_to_its_truth(tmp_path):
    tiny = [f"--set={each}" for each in ("length_km=1.2", "alignment_s=40", "stop_s=0")]
    assert (
        main(["gravity", "simulate", "--out", str(tmp_path), "--seed", "3", "--preset", "short", *tiny]) == 0
    )
    assert (
        main(["gravity", "solve", str(tmp_path), "--out", str(tmp_path / "out"), "--set", "tune_noise=false"])
        == 0
    )
    profile, truth = (pd.read_csv(tmp_path / folder / "profile.csv") for folder in ("out", "truth"))
    assert profile["distance_km"].diff().max() <= 0.1
    for name in ("disturbance_mgal", "xi_arcsec", "eta_arcsec"):
        expected = np.interp(profile["distance_km"], truth["distance_km"], truth[name])
        assert (np.abs(profile[name] - expected) < 4 * profile[f"sigma_{name}"]).all()
    columns = "time_s,latitude_deg,longitude_deg,height_m,roll_deg,pitch_deg,heading_deg"
    assert (tmp_path / "out" / "trajectory.csv").read_text().startswith(columns)
    assert json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["quality"] == "good"


def test_bad_input_ends_with_its_cause(tmp_path, capsys):
    assert main(["gravity", "solve", str(tmp_path), "--out", str(tmp_path / "out")]) == 2
    assert f"{tmp_path}: No inertial samples (imu.csv) were found" in capsys.readouterr().err
    assert main(["gravity", "solve", str(tmp_path), "--out", "out", "--set", "axes=front,left,down"]) == 2
    assert "right-handed" in capsys.readouterr().err
