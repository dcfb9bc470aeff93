import json

import numpy as np
import pytest

from estimation.epochs import iso_texts
from harness.walks import DAY_S, random_walk_mm
from vlbihub.cli import main

PSD = {"KOKEE": 15, "WESTFORD": 48}


@pytest.fixture
def table(tmp_path):
    seconds, lines = np.cumsum(np.random.default_rng(0).integers(60, 400, 3000)), ["station,epoch,zwd_mm"]
    for station, psd in PSD.items():
        walk = random_walk_mm(seconds[seconds % DAY_S > 7200], psd, seed=psd)
        rows = zip(iso_texts(walk.epoch), walk.value - walk.value.min(), strict=True)
        lines += [f"{station},{epoch},{value:.3f}" for epoch, value in rows]
    lines.append("BRIEF,2014-05-06T00:00:00Z,100")
    (tmp_path / "zwd.csv").write_text("\n".join(lines))
    return str(tmp_path / "zwd.csv")


def test_one_station(table, capsys):
    assert main(["noise", table, "--station", "kokee"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["psd_cm2_per_day"] == pytest.approx(15, rel=0.1)
    assert answer["slope"] == pytest.approx(-0.5, abs=0.05)


def test_several_stations_are_averaged_and_listed(table, capsys):
    assert main(["noise", table]) == 0
    printed = capsys.readouterr()
    answer = json.loads(printed.out)
    assert {name: one["psd_cm2_per_day"] for name, one in answer["stations"].items()} == pytest.approx(
        PSD, rel=0.1
    )
    assert answer["psd_cm2_per_day"] == pytest.approx(31.5, rel=0.1)
    assert "BRIEF: The series is too short" in printed.err


@pytest.mark.parametrize(("station", "cause"), [("BRIEF", "too short"), ("ABSENT", "no station ABSENT")])
def test_bad_input_names_the_file_and_the_cause(table, capsys, station, cause):
    assert main(["noise", table, "--station", station]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert "zwd.csv" in message
    assert cause in message
