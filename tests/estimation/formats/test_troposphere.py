"""Each real file is checked against its own text, read here in the plainest way."""

import struct
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats.questions import Ambiguity
from estimation.formats.time_scales import gps_to_utc
from estimation.geodesy.ellipsoid import geodetic
from estimation.series.colocation import wet_delay
from estimation.series.reading import read_troposphere
from harness import damage_checks
from harness import troposphere_files as made
from harness.damage import DAMAGE

SECOND = np.timedelta64(1, "s")


@pytest.fixture
def real(real_data):
    def read(pattern):
        (path,) = (real_data / "troposphere").glob(f"*/{pattern}")
        return read_troposphere(path.read_bytes(), {}), path

    return read


def column(content, key, part="value"):
    return np.concatenate([getattr(site.series[key], part) for site in content.sites])


def rows(path, keep):
    return [words for line in path.read_text().splitlines() if (words := line.split()) and keep(words)]


def numbers(table, position):
    return np.array([row[position] for row in table], dtype=float)


@pytest.mark.parametrize(("pattern", "leap_s"), [("COD*", 15), ("eur*", 18), ("gop*", 16)])
def test_real_sinex_tro(real, pattern, leap_s):
    content, path = real(pattern)
    block = path.read_text().split("+TROP/SOLUTION")[1].split("-TROP/SOLUTION")[0]
    table = sorted(line.split() for line in block.splitlines() if line.count(":") == 2)
    assert column(content, "ztd_mm") == pytest.approx(numbers(table, 2))
    assert column(content, "ztd_mm", "sigma") == pytest.approx(numbers(table, 3))
    fields = [[int(part) for part in row[1].split(":")] for row in table]
    epochs = [
        np.datetime64(str(2000 + y % 100)) + ((d - 1) * 86400 + s - leap_s) * SECOND for y, d, s in fields
    ]
    assert list(column(content, "ztd_mm", "epoch")) == epochs
    assert all(site.position_m is not None for site in content.sites)
    assert any("units" in notice for notice in content.notices) == (pattern == "eur*")
    if pattern == "gop*":
        assert column(content, "north_gradient_mm") == pytest.approx(numbers(table, 6))
        assert column(content, "east_gradient_mm", "sigma") == pytest.approx(numbers(table, 9))


def test_real_cost716(real):
    content, path = real("nma*")
    table = rows(path, lambda words: "FFFFFFFF" in words)
    assert column(content, "ztd_mm") == pytest.approx(numbers(table, 4))
    assert column(content, "ztd_mm", "sigma") == pytest.approx(numbers(table, 5))
    assert all(list(site.series) == ["ztd_mm"] for site in content.sites)
    assert geodetic(content.sites[0].position_m)[2] == pytest.approx(float(rows(path, bool)[4][2]))


@pytest.mark.parametrize(("pattern", "pressure_at"), [("*.vmf1_g", 7), ("*.vmf3_g", 6), ("*.v3gr_r", 6)])
def test_real_site_wise_vmf(real, pattern, pressure_at):
    content, path = real(pattern)
    table = sorted(rows(path, bool))
    assert column(content, "zwd_mm") == pytest.approx(1000 * numbers(table, 5))
    assert column(content, "pressure_hpa") == pytest.approx(numbers(table, pressure_at))
    days = (column(content, "zwd_mm", "epoch") - np.datetime64("1858-11-17")) / np.timedelta64(1, "D")
    assert days == pytest.approx(numbers(table, 1), abs=1e-8)
    if pattern == "*.v3gr_r":
        assert column(content, "east_gradient_mm") == pytest.approx(numbers(table, 10) + numbers(table, 12))


def test_real_grid_and_orography(real):
    (grid, grid_path), (orography, orography_path) = real("VMF3_*"), real("orography*")
    fields = np.column_stack([grid.ah, grid.aw, grid.zhd_m, grid.zwd_m])
    assert np.array_equal(fields, np.loadtxt(grid_path, comments="!")[:, 2:])
    assert grid.epoch == np.datetime64("2018-11-25")
    assert np.array_equal(orography.height_m, np.loadtxt(orography_path))


@pytest.mark.parametrize("pattern", ["2010*.los", "2014*.los"])
def test_real_line_of_sight(real, pattern):
    content, path = real(pattern)
    dry = rows(path, lambda words: words[0].count("/") == 2 and float(words[6]) <= 0.07)
    expected = 10 * numbers(dry, 7) * np.sin(np.radians(numbers(dry, 9)))
    assert column(content, "zwd_mm") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("pattern", "day"), [("2010*lv2.csv", "2010-10-01"), ("2024*lv2.csv", "2024-01-22")])
def test_real_level_2(real, pattern, day):
    content, path = real(pattern)
    table = [line.split(",") for line in path.read_text().splitlines()]
    zenith = [row for before, row in pairwise(table) if row[2] == "301" and "Zenith" in before[3]]
    assert column(content, "vapour_kg_per_m2") == pytest.approx(10 * numbers(zenith, 3))
    assert list(column(content, "liquid_mm", "epoch")) == [
        np.datetime64(f"{day}T{row[1][-8:]}") for row in zenith
    ]


@pytest.mark.parametrize(
    ("pattern", "key", "factor"), [("*.IWV", "vapour_kg_per_m2", 1), ("*.LWP", "liquid_mm", 1e-3)]
)
def test_real_rpg(real, pattern, key, factor):
    content, path = real(pattern)
    samples = list(struct.iter_unpack("<iBfi", path.read_bytes()[24:]))
    assert column(content, key) == pytest.approx(factor * numbers(samples, 2))
    # The header states the range, and the file's name the day.
    assert column(content, key).max() == pytest.approx(
        factor * struct.unpack_from("<f", path.read_bytes(), 12)[0]
    )
    assert set(column(content, key, "epoch").astype("datetime64[D]")) == {np.datetime64("2021-06-03")}


def only_site(text):
    (site,) = read_troposphere(text if isinstance(text, bytes) else text.encode(), {}).sites
    return site


def test_sinex_tro_follows_the_declared_order_and_units():
    series = only_site(made.SINEX_TRO).series
    assert series["ztd_mm"].value == pytest.approx([2401, 2403])
    assert series["north_gradient_mm"].value == pytest.approx([-0.5, -0.6])
    assert series["ztd_mm"].epoch[0] == np.datetime64("2020-01-01")


def test_sinex_tro_without_a_description_is_read_by_its_heading():
    series = only_site(
        "%=TRO 1.00 XYZ 20:010:00000 XYZ 20:001:00000 20:002:00000 P ABCD\n+TROP/SOLUTION\n"
        "*SITE ___EPOCH____ TROTOT _SIG TRWET WVAPOR _SIG MTEMP\n"
        " ABCD 20:001:00300 2401.0 1.5 120.0 19.0 0.3 270.0\n-TROP/SOLUTION\n"
    ).series
    assert {key: one.value[0] for key, one in series.items()} == {
        "ztd_mm": 2401,
        "zwd_mm": 120,
        "vapour_kg_per_m2": 19,
        "mean_temperature_k": 270,
    }
    assert series["ztd_mm"].sigma[0] == 1.5


def test_gps_time_across_a_leap_second():
    gps = np.array(["2017-01-01T00:00:10", "2017-01-01T00:00:20"], dtype="datetime64[ns]")
    assert list((gps - gps_to_utc(gps)) / SECOND) == [17, 18]


def test_cost716_passes_midnight_and_skips_slants_and_fill_values():
    series = only_site(made.COST_716).series
    assert list(series["ztd_mm"].epoch) == [np.datetime64("2019-12-31T23:45"), np.datetime64("2020-01-01")]
    assert [list(series[key].value) for key in ("zwd_mm", "east_gradient_mm")] == [[120], [-0.3]]


def test_slants_are_mapped_and_low_or_rainy_ones_left_out():
    assert only_site(made.LINE_OF_SIGHT).series["zwd_mm"].value == pytest.approx([130, 130], rel=2e-3)


def test_a_retrieval_from_a_dead_channel_is_left_out():
    site = only_site(
        "  date    time  TbSky31  VapCM  LiqCM  DelCM  ELact\n"
        "03/02/20 10:00:00  15.00  1.000  .0000   6.50  90.0\n"
        "03/02/20 10:00:30 -90.00  5.000  .0000  32.50  90.0\n"
    )
    assert list(site.series["zwd_mm"].value) == [65]


def test_level_2_retrievals_named_by_a_low_pointing_give_way_to_the_zenith():
    site = only_site(
        "Record,Date/Time,300,Int. Vapor(cm),Int. Liquid(mm),Cloud Base(km)\n"
        "Record,Date/Time,400,LV2 Processor,0.000\n"
        "1,03/02/2020 10:00:00,301,1.700,0.000,-1.0\n2,03/02/2020 10:00:30,301,1.500,0.000,-1.0\n"
        "3,03/02/2020 10:00:00,401,0.00:15.00,280.0\n4,03/02/2020 10:00:30,401,0.00:90.00,280.0\n"
    )
    assert list(site.series["vapour_kg_per_m2"].value) == [15]


def test_level_2_gives_its_position_and_heeds_the_rain_sensor():
    site = only_site(made.LEVEL_2)
    assert np.degrees(geodetic(site.position_m)[:2]) == pytest.approx([49.5, -12.25])
    assert wet_delay(site)[0].value == pytest.approx([15 * 6.4], rel=0.01)


@pytest.mark.parametrize("code", [594_811_000, 594_811_068])
def test_rpg_heeds_the_rain_flag_and_asks_about_local_time(code):
    assert list(only_site(made.rpg_file(code, [20, 21, 22], [0, 1, 2])).series["vapour_kg_per_m2"].value) == [
        20,
        22,
    ]
    with pytest.raises(Ambiguity, match="local time"):
        only_site(made.rpg_file(code, [20], is_utc=0))


@pytest.mark.parametrize(
    "sample", damage_checks.TROPOSPHERE_SAMPLES[:2] + damage_checks.TROPOSPHERE_SAMPLES[4:7]
)
def test_a_file_cut_short_is_refused(sample):
    with pytest.raises(InputError):
        read_troposphere(sample[: -len(sample) // 9], {})


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(damage_checks.TROPOSPHERE_SAMPLES), DAMAGE)
def test_damage_gives_a_message_or_tidy_series(sample, damage):
    damage_checks.troposphere_file(sample, damage)
