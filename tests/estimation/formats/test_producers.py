"""Other programs' troposphere files, each written here with the same known wet delay."""

import gzip
import json

import numpy as np
import pytest
from hypothesis import given, settings

from estimation.errors import InputError
from estimation.formats.questions import Ambiguity
from estimation.formats.recognition import recognise
from estimation.series.colocation import wet_delay
from estimation.series.reading import read_troposphere
from harness import damage_checks
from harness import producer_files as made
from harness.damage import DAMAGE
from harness.producer_files import PRESSURE_HPA, ZHD_MM, ZWD_MM, table
from harness.vgosdb import zip_bytes
from vlbihub.cli import main

UTC = np.array(made.UTC, dtype="datetime64[ns]")
TRUTH = table("epoch,zwd_mm", lambda time, zwd: f"{time},{zwd}")
TOTALS = table("station,epoch,ztd_mm", lambda time, zwd: f"ALDH,{time},{ZHD_MM + zwd}")
TABLES = {
    "minutes as Mn": table("Yr Doy Hr Mn Sec ZWD(mm)", lambda time, zwd: f"{time:%Y %j %H} 0 0 {zwd}"),
    "hydrostatic column": table("epoch,ztd_mm,zhd_mm", lambda time, zwd: f"{time},{ZHD_MM + zwd},{ZHD_MM}"),
    "pressure column": table(
        "epoch,ztd_mm,P [Pa]", lambda time, zwd: f"{time},{ZHD_MM + zwd},{100 * PRESSURE_HPA}"
    ),
    "a priori and correction": table(
        "epoch,ZWDini,ZWDcor", lambda time, zwd: f"{time},{zwd / 1000 - 0.035},0.035"
    ),
    "GPS time in the title": table(
        "# Epochs in GPS time\nepoch,zwd_mm", lambda time, zwd: f"{time:%F %H}:00:18,{zwd}"
    ),
    "TAI": table("Time (TAI),zwd_mm", lambda time, zwd: f"{time:%F %H}:00:37,{zwd}"),
    "an evident unit": table("epoch,ZWD", lambda time, zwd: f"{time},{zwd / 1000}"),
}


def read(content, **answers):
    return read_troposphere(content.encode() if isinstance(content, str) else content, answers)


@pytest.fixture
def command(tmp_path, capsys):
    def run(name, *contents, weather=None):
        paths = [tmp_path / f"file{number}" for number in range(len(contents) + bool(weather))]
        for path, content in zip(paths, (*contents, weather), strict=False):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        options = ["--weather", str(paths.pop())] if weather else []
        status, output = main([name, *map(str, paths), *options]), capsys.readouterr()
        return (json.loads(output.out) if status == 0 else None), output.err

    return run


@pytest.mark.parametrize("name", [*made.WET_DELAYS, *TABLES])
def test_each_layout_gives_the_true_wet_delay_in_utc(name, command):
    text = TABLES.get(name) or made.WET_DELAYS[name]()
    for saved in (
        text,
        text.replace(" ", "\u00a0") if name in made.WET_DELAYS else text,
        gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    ):
        zwd, _ = wet_delay(*read(saved).sites)
        assert np.array_equal(zwd.epoch, UTC)
        assert zwd.value == pytest.approx(ZWD_MM, abs=0.05)
    found, _ = command("compare", text, TRUTH)
    assert (found["n"], found["rms_mm"]) == (6, pytest.approx(0, abs=0.05))


@pytest.mark.parametrize("name", made.WET_DELAYS)
def test_a_file_that_is_cut_within_a_number_is_refused(name):
    text = made.WET_DELAYS[name]()
    with pytest.raises(InputError):
        read(text[: text.rindex(".", 0, len(text) * 9 // 10) + 1])


@pytest.mark.parametrize("minute", ["Mn", "Mi", "M"])
def test_minutes_are_not_dropped_however_they_are_abbreviated(minute):
    (site,) = read(f"Yr Doy H {minute} Sec ZWD(mm)\n2022 164 01 30 0 153.0\n").sites
    assert site.series["zwd_mm"].epoch[0] == np.datetime64("2022-06-13T01:30")


def test_what_is_not_read_is_named():
    assert "not read: flag." in read("epoch,zwd_mm,flag\n2022-06-13,150,1\n").notices[-1]
    assert (
        "not read: SCLHGT."
        in read(made.sinex_tro("TST", [], "TROWET SCLHGT", lambda zwd: f"{zwd} 2")).notices[0]
    )
    assert "free ones (R) not" in " ".join(read(made.gamit_o_file()).notices)
    with pytest.raises(Ambiguity, match="both UTC and GPS time"):
        read("# From GPS time to UTC\n" + TRUTH)


@pytest.mark.parametrize(
    ("text", "north_and_east"),
    [
        (made.nevada(), [-0.85, 0.12]),
        *((each(), [-0.3, 0.1]) for each in (made.bernese, made.igs_final, made.pride_gradients)),
    ],
)
def test_gradients_point_the_right_way(text, north_and_east):
    (site,) = read(text).sites
    assert [site.series[f"{axis}_gradient_mm"].value[0] for axis in ("north", "east")] == pytest.approx(
        north_and_east
    )


def test_a_mended_file_of_the_nevada_laboratory_can_be_read_as_labelled():
    assert read(made.nevada(), gradients="as_labelled").sites[0].series["north_gradient_mm"].value[0] == 0.12


def test_a_year_of_the_nevada_laboratory_is_one_series(command):
    year = zip_bytes(
        {f"ALDH.2022.{164 + day}.trop.gz": gzip.compress(made.nevada(day).encode()) for day in (0, 1)}
    )
    assert len(read(year).sites[0].series["zwd_mm"].epoch) == 12
    found, notes = command("noise", year)
    assert found["psd_cm2_per_day"] > 0
    assert "2 files were joined" in notes


@pytest.mark.parametrize("text", [made.gipsyx(), made.gogps(), made.igs_final(), made.trp()])
def test_the_position_is_kept(text):
    assert read(text).sites[0].position_m == pytest.approx(made.POSITION_M, abs=0.01)


@pytest.mark.parametrize("other", [made.vmf_site(), made.bernese(), made.nevada()])
def test_a_total_delay_takes_the_hydrostatic_delay_of_the_other_series(other, command):
    found, notes = command("compare", TOTALS, other)
    assert found["rms_mm"] == pytest.approx(0, abs=0.01)
    assert "hydrostatic delay of the other file" in notes


@pytest.mark.parametrize(
    "weather",
    [
        made.rinex_met(),
        made.rinex_met(3.05, height_m=-40, pressure_hpa=1010.6),
        made.rinex_met(types=("WS", "HR", "WD", "RI", "HI", "ZZ", "YY", "TD", "PR")),
    ],
)
def test_a_total_delay_takes_the_pressure_of_a_rinex_file(weather, command):
    for found, _ in (
        command("compare", made.igs_final(), TRUTH, weather=weather),
        command("compare", zip_bytes({"a.tro": made.igs_final().encode(), "b.22m": weather.encode()}), TRUTH),
    ):
        assert (found["n"], found["rms_mm"]) == (6, pytest.approx(0, abs=0.15))


def test_gamit_gives_the_total_delay_of_its_fixed_solution():
    (site,) = read(made.gamit_o_file()).sites
    assert site.series["ztd_mm"].value == pytest.approx(np.add(ZWD_MM, ZHD_MM))


def test_bernese_has_no_wet_delay_where_its_model_holds_one_and_tells_markers_apart():
    assert "zwd_mm" not in read(made.bernese(model=4)).sites[0].series
    two = read(made.bernese() + made.bernese("ALDH 54321M001"))
    assert [site.name for site in two.sites] == ["ALDH_12345M001", "ALDH_54321M001"]


def test_two_sites_of_one_name_that_are_far_apart_stay_apart(command):
    here, there = made.gogps(), made.gogps().replace(" 4517590", " -4517590")
    with pytest.raises(InputError, match="far apart"):
        read(here + there)
    with pytest.raises(InputError, match="km apart"):
        read(zip_bytes({"a": here.encode(), "b": there.encode()}))
    assert "far away" in command("compare", here, there)[1]


@pytest.mark.parametrize("layout", ["NETCDF4_CLASSIC", "NETCDF4", "NETCDF3_CLASSIC"])
def test_cloudnet_without_rain_slants_and_gaps(layout):
    (site,) = read(made.cloudnet(layout)).sites
    vapour = site.series["vapour_kg_per_m2"]
    assert np.array_equal(vapour.epoch, UTC[[0, 1, 5]])
    assert (vapour.value.tolist(), site.series["liquid_mm"].value[0]) == ([25] * 3, pytest.approx(0.05))
    assert site.position_m == pytest.approx(made.POSITION_M, abs=0.01)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("TROPO_PATH_DELAY  Exchange format  v 1.1\n", "without zenith delays"),
        ("708350400.0 0.0 1.5e-4 1e-6 WETZTROPALDH\n", "GIPSY-OASIS"),
        ("NUM  STATION NAME           X (M)          Y (M)\n", "Bernese file of coordinates"),
        ("site YYMMMDD yyyy.yyyy __MJD week d reflon\n", "series of positions"),
    ],
)
def test_these_programs_other_files_are_refused_by_name(text, name):
    with pytest.raises(InputError, match=name):
        recognise(text.encode())


@pytest.mark.parametrize("name", damage_checks.PRODUCERS)
@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(damage=DAMAGE)
def test_damage_gives_a_message_or_changes_only_its_own_row(name, damage):
    damage_checks.producers_file(name, damage)


def test_prides_correction_counts_though_the_heading_before_it_is_damaged():
    text = damage_checks.PRODUCERS["pride"]().replace("ZWDini", "ZWD ini")
    assert recognise(text.encode()).name == "pride"
