import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.epochs import from_mjd
from estimation.formats.catalogues.loading import LoadingSeries, read_loading
from estimation.formats.catalogues.station_frame import read_station_frame
from estimation.formats.sinex.reader import parse_sinex
from estimation.frames.breaks import read_breaks
from estimation.frames.build import Background, build_frame
from estimation.frames.inputs import read_coordinates
from estimation.frames.loading_noise import MEAN_NOISE, psd_at, series_at, station_noise
from estimation.frames.selection import only
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import Network, coordinates_csv, simulate
from estimation.products.frame_outputs import FRAME_FILES
from harness import damage_checks
from harness.damage import DAMAGE
from harness.frame_files import BREAK_LIST, EPHEDISP, LOADING_TABLE, session_sinex
from vlbihub.cli import main

SIMULATED = simulate(Network(n_sessions=40, earthquake_year=2))
SMALL = simulate(Network(5, 8, per_session=(5, 5), correlated=True))


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_trf_reads_joined_tables_and_writes_the_agreed_files(tmp_path):
    table = tmp_path / "joined.csv.gz"
    table.write_bytes(gzip.compress("".join(coordinates_csv([each]) for each in SIMULATED.sessions).encode()))
    quake = f"st000,{SIMULATED.breaks[0].epoch}"[:25]
    options = ["--set", "noise_scale=0", "--earthquake", quake, "--predict", "1985-01-01"]
    assert main(["trf", str(table), "--out", str(tmp_path / "out"), *options]) == 0

    velocities = rows_of(tmp_path / "out/velocities.csv")
    assert list(velocities[0]) == ["station", "start", "end", *(f"v{axis}_mm_per_year" for axis in "xyz")]
    assert [row["station"] for row in velocities] == ["ST000", *SIMULATED.names]
    found = [[float(row[f"v{axis}_mm_per_year"]) for axis in "xyz"] for row in velocities[2:]]
    assert found == pytest.approx(SIMULATED.velocity_mm_per_year[1:], abs=3)
    series = rows_of(tmp_path / "out/series.csv")
    assert list(series[0]) == ["station", "epoch", "x_m", "y_m", "z_m", "sx_mm", "sy_mm", "sz_mm"]
    assert len(series) == json.loads((tmp_path / "out/summary.json").read_text())["n_positions"]
    assert len(rows_of(tmp_path / "out/predictions.csv")) == 8


def test_trf_reads_the_folder_of_solutions_and_names_what_it_leaves_out(tmp_path, capsys):
    sessions = [only(SMALL.sessions[0], np.arange(5) < 3), *SMALL.sessions[1:]]
    for session in sessions:
        (folder := tmp_path / "solved" / session.name).mkdir(parents=True)
        (folder / "stations.csv").write_text(coordinates_csv([session]))
        (folder / "baselines.csv").write_text("station1,station2,epoch,length_m,sigma_mm\n")
    assert main(["trf", str(tmp_path / "solved"), "--out", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr()
    assert "5 stations, 7 sessions" in printed.out
    assert f"Left out, for the reasons in summary.json: {sessions[0].name}." in printed.err


def test_trf_takes_its_datum_from_an_exported_frame(tmp_path):
    (tmp_path / "reference").mkdir()
    target = build_frame(SMALL.sessions, FrameSettings(noise_scale=0))
    (tmp_path / "reference/target.ssc").write_text(FRAME_FILES["frame.ssc"](target))
    (tmp_path / "sessions").mkdir()
    for session in SMALL.sessions:
        (tmp_path / f"sessions/{session.name}.snx").write_text(session_sinex(session, shift_m=0.05))
    folders = [str(tmp_path / name) for name in ("sessions", "out", "reference")]
    assert (
        main(["trf", folders[0], "--out", folders[1], "--reference", folders[2], "--set", "noise_scale=0"])
        == 0
    )

    datum = json.loads((tmp_path / "out/summary.json").read_text())["datum"]
    assert list(datum["offset_mm"].values()) == pytest.approx([-50, -50, -50, 0, 0, 0], abs=0.1)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", [], "empty"),
        ("session,station,epoch,x_m\nA,B,2020-01-01,1\n", [], "no column for: y"),
        ("station,epoch,x_m,y_m,z_m\nB,2020-01-01,4075.5,931.7,4801.6\n", [], "not on the Earth"),
        (coordinates_csv(SIMULATED.sessions[:1]), [], "two sessions"),
        (coordinates_csv(SIMULATED.sessions), ["--set", "noise_scal=0"], "Did you mean noise_scale"),
        (coordinates_csv(SIMULATED.sessions), ["--break", "NOWHERE,1981-01-01"], "no station NOWHERE"),
        (coordinates_csv(SIMULATED.sessions), ["--break", "ST000,soon"], "not an epoch"),
    ],
    ids=range(7),
)
def test_trf_refuses_bad_input_with_its_cause(tmp_path, capsys, text, options, cause):
    (tmp_path / "in.csv").write_text(text)
    assert main(["trf", str(tmp_path / "in.csv"), "--out", str(tmp_path / "out"), *options]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["frame.ssc", "frame.snx"])
def test_exported_frames_read_back(name):
    frame = build_frame(SIMULATED.sessions, FrameSettings(), Background(breaks=SIMULATED.breaks))
    points = read_station_frame(FRAME_FILES[name](frame)).points
    for station, point in zip(frame.stations, points, strict=True):
        assert point.name == station.name
        for own, read in zip(station.segments, point.segments, strict=True):
            assert read.epoch == frame.epoch
            assert read.position_m == pytest.approx(
                station.origin_m + own.position_mm / 1000, abs=1e-4, rel=0
            )
            assert 1000 * read.velocity_m_per_year == pytest.approx(own.velocity_mm_per_year, abs=0.01)
    assert parse_sinex(FRAME_FILES["frame.snx"](frame)).covariance * 1e6 == pytest.approx(
        frame.segment_covariance
    )


@pytest.mark.parametrize(
    "headings", ["X,Y,Z,σX (mm),σY (mm),σZ (mm)", "x_m,y_m,z_m,x_std_mm,y_std_mm,z_std_mm"]
)
def test_coordinates_are_read_under_other_headings_and_padded_with_nul(headings):
    text = f"site,date,{headings}\nA\0,2020-01-01,4000000.5,1000000,4800000,2,3,4\n"
    (session,), notices = read_coordinates(text.encode(), "table.csv")
    assert (list(session.station), notices) == (["A"], ())
    assert list(session.position_m[0]) == [4_000_000.5, 1e6, 4.8e6]
    assert list(session.covariance_mm2.diagonal()) == [4, 9, 16]


def test_a_sinex_session_keeps_its_covariance():
    (read,), _ = read_coordinates(session_sinex(SMALL.sessions[0]).encode(), "a.snx")
    assert read.station.tolist() == SMALL.sessions[0].station.tolist()
    assert read.covariance_mm2 == pytest.approx(SMALL.sessions[0].covariance_mm2)


def test_an_itrf_style_list_marks_earthquakes_by_their_velocity_lines():
    breaks, unknown = read_breaks(BREAK_LIST.encode(), {})
    assert [(each.station, str(each.epoch)[:10], each.kind) for each in breaks] == [
        ("ST001", "1981-02-01", "position"),
        ("ST001", "1982-04-10", "earthquake"),
    ]
    assert unknown == ["9002"]


@pytest.mark.parametrize(
    ("text", "name", "station", "kind"),
    [
        (EPHEDISP, "ntal.eph", "NEW_SITE", "atmosphere"),
        (LOADING_TABLE, "nrao85_3_x.txt", "NRAO85_3", "ocean"),
    ],
    ids=["ephedisp", "table"],
)
def test_loading_files_give_millimetres_in_time_order(text, name, station, kind):
    (series,) = read_loading(text.encode(), name)
    assert (series.station, series.kind) == (station, kind)
    assert series.epoch.tolist() == from_mjd(np.array([50_000, 50_000.5])).tolist()
    assert series.displacement_mm == pytest.approx(np.array([[1, -2, 0.3], [4, 0, -0.6]]))


def test_the_noise_of_a_sum_of_loads_follows_its_seasons():
    simulated = simulate(Network(2, 2, 30, seasonal_walk=0.8))
    first, second = simulated.loading
    mjd = 44_239 + np.arange(len(first.epoch))
    slow_mm = np.outer(40 * np.cos(2 * np.pi * mjd / 365.25) + 0.01 * (mjd - mjd[0]), [1, 1, 1])
    loads = [first, LoadingSeries("ST000", "ocean", second.epoch, second.displacement_mm + slow_mm)]
    noise = station_noise(series_at(loads, "ST000", None), 30)

    assert noise.psd == pytest.approx(2 * MEAN_NOISE.psd, rel=0.06)
    winters = 51_544.5 - 365.25 * np.arange(15)
    for model in ("window", "seasonal"):
        winter, summer = (
            psd_at(noise, model, days).mean(axis=0) / noise.psd for days in (winters, winters + 183)
        )
        assert winter == pytest.approx(1.8, abs=0.4)
        assert summer == pytest.approx(0.2, abs=0.1)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(damage_checks.FRAME_SAMPLES), DAMAGE)
def test_damaged_files_are_used_or_refused(sample, damage):
    damage_checks.frame_input(sample, damage)


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[3] / "docs/frames.md").read_text()
    assert [name for name in FrameSettings.model_fields if f"| `{name}` |" not in manual] == []
