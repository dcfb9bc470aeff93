"""Coordinates, breaks and loading as other programs write them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from estimation.epochs import from_mjd
from estimation.formats.catalogues.loading import LoadingSeries, loading_table, merged, read_loading
from estimation.formats.catalogues.name_tables import StationCode
from estimation.frames.breaks import read_breaks
from estimation.frames.build import Background, build_frame
from estimation.frames.identity import identified
from estimation.frames.inputs import read_coordinates
from estimation.frames.loading_noise import series_at, station_noise
from estimation.frames.settings import FrameSettings
from estimation.geodesy.ellipsoid import cartesian_m
from estimation.reference.library import ReferenceLibrary
from harness import damage_checks
from harness import producer_files as made
from harness.damage import DAMAGE
from harness.vgosdb import zip_bytes
from vlbihub.cli import main

NAMES = ["ALDERHOF", "BRISCOE", "CAPEVALE", "DUNMARA", "EMUCREEK", "FELSTAD"]
COMMENTS = [
    "Alderhof, Northland",
    "Briscoe Ridge",
    "Capevale Farm",
    "Dunmara Island",
    "12-m at Emu Creek",
    "12-m at Felstad",
]
CODES = {name: StationCode(name, f"9810{n}S001", f"810{n}", "Xx") for n, name in enumerate(NAMES, start=1)}
POSITION_M = cartesian_m(
    np.radians([55, 40, -28, 20, -30, 68]), np.radians([10, 260, 25, 202, 135, 20]), np.zeros(6)
)


def sinex(year, stations=range(6), descriptions=COMMENTS, point="A", block="ESTIMATE"):
    """Nothing moves. Each a priori value is 15 mm off."""

    def parameters(off_m):
        values = [
            (f"STA{axis}", n, POSITION_M[n, at] + off_m) for n in stations for at, axis in enumerate("XYZ")
        ]
        return "".join(
            f"{index:6} {kind}   810{n + 1} {point:>2}    1 {year:02}:010:21600 m    2 "
            f"{value:21.14e} 2.00000e-03\n"
            for index, (kind, n, value) in enumerate(values, start=1)
        )

    sites = "".join(
        f" 810{n + 1} {point:>2} 9810{n + 1}S001 R {descriptions[n]:22}   0 00 00.0\n" for n in stations
    )
    return (
        f"%=SNX 2.02 TST\n+SITE/ID\n{sites}-SITE/ID\n+SOLUTION/{block}\n{parameters(0)}-SOLUTION/{block}\n"
        f"+SOLUTION/APRIORI\n{parameters(-0.015)}-SOLUTION/APRIORI\n%ENDSNX\n"
    ).encode()


def session(*arguments, **options):
    return read_coordinates(sinex(*arguments, **options), f"s{arguments[0]}.snx")[0][0]


@pytest.mark.parametrize(("codes", "names"), [(CODES, NAMES), ({}, [code.cdp for code in CODES.values()])])
def test_stations_are_known_by_their_numbers_and_not_by_comments(codes, names):
    sessions = [session(year, [0, 1, 2, 3, 4 + year % 2]) for year in range(10, 16)]
    frame = build_frame([*sessions, session(16)], FrameSettings(), Background(codes=codes))
    assert [station.name for station in frame.stations] == names
    assert np.array([station.origin_m for station in frame.stations]) == pytest.approx(POSITION_M, abs=1e-3)


def test_one_number_is_one_station_whatever_each_file_calls_it():
    sessions, _ = identified([session(10), session(11, descriptions=NAMES)], {})
    assert [each.station.tolist() for each in sessions] == [NAMES, NAMES]


def test_two_stations_far_apart_are_never_one():
    twice = [*NAMES[:5], "EMUCREEK"]
    sessions = [session(year, [0, 1, 4 + (year > 12)], twice) for year in range(10, 15)]
    for given_sessions, other in (
        (sessions, "98106S001"),
        ([replace(each, numbers=()) for each in sessions], "EMUCREEK_2"),
    ):
        found, notices = identified(given_sessions, {})
        assert [each.station[-1] for each in found] == ["EMUCREEK"] * 3 + [other] * 2
        assert "far apart" in notices[0]


def test_a_blank_point_code_and_estimates_in_the_plural():
    assert session(10, descriptions=NAMES, point="").station.tolist() == NAMES
    assert session(10, block="ESTIMATES").position_m == pytest.approx(POSITION_M, abs=1e-6)


def test_an_archive_of_sessions_and_a_block_that_is_not_read():
    more = sinex(11).replace(
        b"%END", b"+SOLUTION/MATRIX_APRIORI L COVA\n 1 1 1.0\n-SOLUTION/MATRIX_APRIORI\n%END"
    )
    sessions, notices = read_coordinates(zip_bytes({"a.snx": sinex(10), "b.snx": more}), "all.zip")
    assert (len(sessions), notices) == (2, ("These blocks were not read: SOLUTION/MATRIX_APRIORI.",))


def test_a_list_of_breaks_needs_no_trailer():
    text = "%=SNX 2.02\n+{0}\n 8101  A    1 R 00:000:00000 20:200:00000 P -\n-{0}\n".format(
        "SOLUTION/DISCONTINUITY"
    )
    ((found,), _) = read_breaks(text.encode(), CODES)
    assert (found.station, found.epoch) == ("ALDERHOF", np.datetime64("2020-07-18"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *((name, write()) for name, write in made.LOADS.items()),
        ("ALDERHOF_x.csv", made.gfz("time,duV,duNS,duEW")),
    ],
)
def test_each_service_s_loading_finds_its_station(name, text):
    (series,) = series_at(read_loading(text.encode(), name), "ALDERHOF", None, CODES["ALDERHOF"])
    assert series.kind == "atmosphere"
    assert np.array_equal(series.epoch, from_mjd(np.array(made.LOAD_MJD)))
    assert series.displacement_mm == pytest.approx(made.LOAD_MM)


@pytest.mark.parametrize("name", made.LOADS)
@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(damage=DAMAGE)
def test_damage_gives_a_message_or_changes_only_its_own_row(name, damage):
    damage_checks.producers_loading(name, damage)


@pytest.mark.parametrize(("first", "second"), [("ATMIB", "ECCO2"), ("one", "another")])
def test_two_loads_add_up_and_a_new_version_replaces_the_old(first, second):
    def read(model, values_mm):
        series = LoadingSeries("ALDERHOF", "other", from_mjd(58900.0 + np.arange(40)), values_mm)
        return read_loading(loading_table([series]).partition("\n")[2].encode(), f"ALDERHOF_{model}.txt")

    large_mm, small_mm = np.random.default_rng(2).normal(size=(2, 40, 3)) * [[[3]], [[0.1]]]
    notices = []
    loads = merged(
        [*read(f"{first}_old", 1.1 * large_mm), *read(first, large_mm), *read(second, small_mm)], notices
    )
    expected = station_noise(read("sum", large_mm + small_mm), 30).psd
    assert station_noise(series_at(loads, "ALDERHOF", None), 30).psd == pytest.approx(expected, rel=1e-3)
    assert f"ALDERHOF_{first}.txt replaces ALDERHOF_{first}_old.txt where they overlap." in notices
    assert any("added up" in notice for notice in notices) == (first == "one")


def test_a_site_of_the_same_name_that_is_far_away_lends_no_loading():
    (series,) = read_loading(made.vienna().encode(), "a.ntal_r")
    assert series_at([replace(series, position_m=POSITION_M[1])], "ALDERHOF", POSITION_M[0]) == []


def test_a_reference_folder_s_loading_is_read_in_any_order_and_the_rest_is_named(tmp_path, capsys):
    (tmp_path / "ref").mkdir()
    (tmp_path / "ref/ALDERHOF_atmosphere.txt").write_text("mjd north_mm east_mm up_mm\n58900 1 2 3\n")
    (tmp_path / "ref/notes.txt").write_text("Nothing")
    assert ReferenceLibrary.from_folder(tmp_path / "ref").files[0].content[0].displacement_mm.tolist() == [
        [3, 2, 1]
    ]
    (tmp_path / "all.zip").write_bytes(zip_bytes({f"s{year}.snx": sinex(year) for year in (10, 12, 14)}))
    assert (
        main(["trf", str(tmp_path / "all.zip"), "--reference", str(tmp_path / "ref"), "--out", str(tmp_path)])
        == 0
    )
    assert "were not read: notes.txt" in capsys.readouterr().err
