"""The public library, as a notebook uses it."""

import contextlib
import inspect
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import estimation as vlbi
from estimation.findings import MAY_HAVE_MOVED, Finding

PAGE = (Path(__file__).parents[2] / "docs" / "library.md").read_text(encoding="utf-8")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The variables that the manual's worked example leaves."""
    names = {"folder": tmp_path_factory.mktemp("example")}
    with contextlib.chdir(names["folder"]):
        exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    return SimpleNamespace(**names)


def test_the_worked_example_gives_sound_results(example):
    assert example.results.residuals.used[:2].tolist() == [False, False]
    assert (example.folder / "output" / "solution.snx").read_text().startswith("%=SNX 2.02 ABC")
    assert len(example.agreement) == 5
    assert example.agreement.rms_mm.between(0.5, 8).all()
    assert example.allan.psd_cm2_per_day.between(1, 100).all()
    assert len(example.baselines) == 10
    assert example.baselines.wrms_mm.between(0.5, 40).all()
    assert example.helmert.parameter.tolist() == ["Tx", "Ty", "Tz", "Rx", "Ry", "Rz", "D"]
    assert example.helmert.offset_mm.abs().max() < 3


def test_every_result_has_the_tables_that_the_manual_lists_and_a_short_repr(example):
    comparison = vlbi.compare_frames(example.filtered, example.linear)
    results = [example.solution, example.filtered, vlbi.repeatability(example.solutions), comparison]
    listed = PAGE.partition("| Result | Tables |")[2]
    for result in [*results, example.simulated[0]]:
        tables = vlbi.tables(result)
        for name in tables:
            assert isinstance(getattr(tables, name), pd.DataFrame)
            assert f"`{name}`" in listed
            assert name in dir(tables)
    others = [example.session, example.edits, example.scenario, vlbi.Settings(), vlbi.ReferenceLibrary()]
    for value in [*results, *others, example.simulated[0], example.results, vlbi.RealTimeFilter(["A", "B"])]:
        assert len(repr(value)) < 160


def test_tables_hold_the_solution_s_values(example):
    station = example.solution.stations[0]
    zwd = example.results.zwd.query("station == @station.name")
    assert zwd.zwd_mm.to_numpy() == pytest.approx(station.series["zwd_mm"].value, abs=1e-3)
    assert np.abs(zwd.epoch.to_numpy() - station.series["zwd_mm"].epoch).max() < np.timedelta64(1, "s")
    assert example.results.eop.ut1_utc_ms[0] == example.solution.eop.value[2]


def test_a_series_is_the_same_from_a_solution_a_file_and_a_table(example):
    path = example.folder / "output" / "zwd.csv"
    table = vlbi.read_series(path)
    shifted = table.assign(zwd_mm=table.zwd_mm - 2).sample(frac=1, random_state=0)
    for series in (example.solution, path, table):
        assert vlbi.compare_series(series, shifted).bias_mm.to_numpy() == pytest.approx(2, abs=1e-3)
    one = vlbi.compare_series(path, shifted.head(400), table.station[0])
    assert one.station.tolist() == [table.station[0]]
    with pytest.raises(vlbi.InputError, match="no column zwd_mm"):
        vlbi.allan_deviation(table.drop(columns="zwd_mm"))
    with pytest.raises(vlbi.InputError, match="no station ELSEWHERE"):
        vlbi.allan_deviation(table, "ELSEWHERE")


def test_three_sessions_give_no_repeatability(example):
    assert vlbi.tables(vlbi.repeatability(example.solutions[:3], fewest_sessions=3)).baselines.empty


def test_an_unreliable_station_is_left_out_and_named(example, tmp_path):
    first, name = example.solutions[3], example.solutions[3].stations[0].name
    moved = replace(first.stations[0], position_m=first.stations[0].position_m + 1)
    spoilt = replace(first, stations=(moved, *first.stations[1:]), findings=(Finding("error", name, "Far."),))
    solutions = [spoilt, *example.solutions[:3], *example.solutions[4:]]

    repeatability = vlbi.tables(vlbi.repeatability(solutions))
    assert [first.session, name, "Far."] in repeatability.left_out.to_numpy().tolist()
    assert repeatability.stations.set_index("station").n_sessions[name] == 7
    assert repeatability.baselines.wrms_mm.max() < 40
    vlbi.write_products(spoilt, tmp_path)
    for sessions in (solutions, [tmp_path, *solutions[1:]]):
        frame = vlbi.build_frame(sessions)
        assert frame.left_out == {f"{name} in {first.session}": "unreliable: Far."}
        assert first.session not in frame.station(name).series.session


def test_a_station_that_is_only_far_from_the_frame_is_taken_after_a_stated_break(example):
    name, day = example.solutions[0].stations[0].name, str(example.solutions[5].start)[:10]
    far = (Finding("error", name, f"Far. {MAY_HAVE_MOVED}"),)
    solutions = [*example.solutions[:4], *(replace(each, findings=far) for each in example.solutions[4:])]
    frame = vlbi.build_frame(solutions, breaks=[(name, day)])
    assert list(frame.left_out) == [f"{name} in {solutions[4].session}"]
    assert len(frame.station(name).segments) == 2


def test_a_frame_can_be_limited_to_a_span(example):
    days = [str(each.epoch)[:10] for each in example.solutions]
    frame = vlbi.build_frame(example.solutions, vlbi.FrameSettings(since=days[1], until=days[4]))
    assert frame.sessions == {each.session for each in example.solutions[1:5]}
    assert any("leaves out 4 of 8" in notice for notice in frame.notices)
    assert any("nothing checks them" in notice for notice in frame.notices)
    with pytest.raises(vlbi.InputError, match="No session lies in the span"):
        vlbi.build_frame(example.solutions, vlbi.FrameSettings(until="2000-01-01"))


def test_every_name_is_listed_documented_and_in_the_manual():
    assert dir(vlbi) == vlbi.__all__
    for name in vlbi.__all__:
        value = getattr(vlbi, name)
        assert value.__doc__, name
        assert not value.__doc__.startswith(f"{name}("), name
        assert not inspect.isfunction(value) or value.__doc__.startswith(("Return", "Write")), name
        assert re.search(rf"`{name}\b", PAGE), name


def test_the_import_and_the_commands_do_not_load_pandas():
    program = (
        "import sys, estimation; dir(estimation); assert 'numpy' not in sys.modules;"
        "import vlbihub.cli.solve, vlbihub.cli.trf; estimation.solve; assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
