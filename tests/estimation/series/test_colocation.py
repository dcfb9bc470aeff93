import numpy as np
import pytest

from estimation.formats.troposphere.records import Site, tidy_series
from estimation.geodesy.ellipsoid import cartesian_m
from estimation.series.colocation import Weather, stations_near, wet_delay
from estimation.series.reading import read_troposphere
from estimation.series.weather_model import from_grid
from harness.troposphere_files import vmf_grid

HOURS = np.datetime64("2020-01-01", "ns") + np.arange(4) * np.timedelta64(1, "h")


def place(latitude_deg=45.0, longitude_deg=10.0, height_m=0.0):
    return cartesian_m(np.radians(latitude_deg), np.radians(longitude_deg), height_m)


def steady(epoch=HOURS, **values):
    return {name: tidy_series(epoch, np.full(len(epoch), value)) for name, value in values.items()}


def test_a_site_is_matched_to_every_telescope_near_it():
    stations = {"FAR": place(45.1), "SECOND": place(45.003), "FIRST": place(45.001)}
    assert stations_near(place(), stations) == ["FIRST", "SECOND"]
    assert stations_near(place(), {}) == []


def test_the_pressure_is_carried_to_the_antenna():
    vlbi = Weather.of("the VLBI station", place(), steady(pressure_hpa=1000, temperature_c=15))
    level, higher = (wet_delay(Site("A", place(height_m=h), steady(ztd_mm=2400)), vlbi)[0] for h in (0, 20))
    assert level.value == pytest.approx(2400 - 2276.8)
    # The barometric formula at 288.15 K gives 2.369 hPa over 20 m, and Soja (2016) "about 5 mm".
    assert higher.value - level.value == pytest.approx(2.369 * 2.2768, abs=0.02)


def test_the_vlbi_pressure_is_preferred_and_is_not_extrapolated():
    vlbi = Weather.of("the VLBI station", place(), steady(HOURS[:2], pressure_hpa=1000))
    own = wet_delay(Site("A", place(), steady(ztd_mm=2400, zwd_mm=50)), vlbi)[0]
    assert own.value == pytest.approx([123.2, 123.2, 50, 50])
    total_only, notes = wet_delay(Site("A", place(), steady(ztd_mm=2400)), vlbi)
    assert len(total_only.value) == 2
    assert "left out: 2" in notes[-1]


def test_liquid_water_from_another_file_screens_the_vapour():
    liquid = {"liquid_mm": tidy_series(HOURS, np.array([0.1, 0.71, 0.69, 0]))}
    zwd, _ = wet_delay(Site("", None, steady(vapour_kg_per_m2=20) | liquid))
    assert list(zwd.epoch) == list(HOURS[[0, 2, 3]])
    assert zwd.value == pytest.approx(20 * 6.38, rel=1e-3)


def test_a_grid_is_interpolated_and_reduced_to_the_station_height():
    grid = read_troposphere(
        vmf_grid(lambda latitude, longitude: 0.2 + latitude / 1000 + longitude / 2500).encode(), {}
    )
    places = {"LOW": place(41, 11, 100), "HIGH": place(41, 11, 1100), "MERIDIAN": place(40, 0, 100)}
    low, high, meridian = (site.series for site in from_grid(grid, np.full(2592, 100.0), places).sites)
    assert low["zwd_mm"].value == pytest.approx(245.4)
    assert high["zwd_mm"].value == pytest.approx(245.4 * np.exp(-0.5))
    assert high["pressure_hpa"].value / low["pressure_hpa"].value == pytest.approx(0.887, abs=0.001)
    assert meridian["zwd_mm"].value == pytest.approx(240 + 72)
