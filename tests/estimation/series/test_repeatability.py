from dataclasses import replace

import numpy as np
import pytest

from estimation import Settings
from estimation.geodesy.ellipsoid import cartesian_m, up_east_north
from estimation.products.outputs import baseline_lengths
from estimation.series.repeatability import gain, repeatability, side_by_side, trend_wrms
from estimation.series.snapshots import Snapshot, baseline_series_mm, eop_series
from estimation.session.solve import solve
from estimation.timeseries import Series
from harness.simulated import small_session

NAMES = ("A", "B", "C", "D", "E", "F")
POSITIONS_M = cartesian_m(
    np.radians([60, 50, 30, 0, -30, 20]), np.radians([10, 12, -70, 100, 25, -160]), np.zeros(6)
)
START = np.datetime64("2020-01-01", "ns")


def campaign(up_east_north_mm, count=200):
    """Stations that drift, with white noise in their local directions."""
    random, axes = np.random.default_rng(0), up_east_north(POSITIONS_M)
    drift_m = random.normal(size=(6, 3)) * 1e-3
    return [
        Snapshot(
            session=f"S{day}",
            epoch=START + np.timedelta64(day, "D"),
            stations=NAMES,
            position_m=POSITIONS_M
            + drift_m * day
            + np.einsum("sij,si->sj", axes, random.normal(size=(6, 3)) * up_east_north_mm) / 1000,
            covariance_m2=np.eye(18).reshape(6, 3, 6, 3) * 1e-5,
            eop=np.arange(5.0),
            eop_correction=np.full(5, 0.1),
            eop_sigma=np.array([0, 0, 0.01, 0, 0]),
            poor_because="",
        )
        for day in range(count)
    ]


def test_wrms_is_weighted_and_about_a_line():
    epoch = START + np.arange(5).astype("timedelta64[D]")
    value = 1e10 + 7 * np.arange(5) + np.array([1, -1, 500, -1, 1])
    found = trend_wrms(Series(epoch, value, np.array([1, 1, 1e6, 1, 1])))
    assert found == pytest.approx(np.sqrt(5 / 3), abs=1e-3)


def test_the_squared_wrms_of_a_short_series_is_unbiased_and_a_shorter_has_none():
    epoch, random = START + np.arange(5).astype("timedelta64[D]"), np.random.default_rng(0)
    squares = [trend_wrms(Series(epoch, random.normal(size=5), np.ones(5))) ** 2 for _ in range(1000)]
    assert np.mean(squares) == pytest.approx(1, abs=0.08)
    assert np.isnan(trend_wrms(Series(epoch[:4], random.normal(size=4), np.ones(4))))


def test_finds_the_planted_scatter_and_its_growth_with_length():
    result = repeatability(campaign([8, 2, 3]))
    np.testing.assert_allclose(result.mean_station_wrms_mm, [8, 2, 3, 77**0.5], rtol=0.06)
    # At 10,000 km a baseline leaves each station 51.7° below the horizon.
    expected_mm = np.sqrt(2 * (8**2 * np.sin(np.radians(51.7)) ** 2 + 6.5 * np.cos(np.radians(51.7)) ** 2))
    assert result.at_10000_km_mm == pytest.approx(expected_mm, rel=0.08)


def test_poor_sessions_are_left_out_of_every_solution_and_named():
    better, worse = campaign([4, 1, 1], 20), campaign([8, 2, 2], 20)
    worse[3] = replace(worse[3], position_m=worse[3].position_m * 1.001, poor_because="It is noisy.")
    better[5] = better[5].restricted(NAMES[1:], "")
    results = side_by_side([better, worse])
    for result in results:
        assert result.left_out == (("S3", "It is noisy."),)
        assert (result.stations["A"].n_sessions, result.stations["B"].n_sessions) == (18, 19)
    found = gain(*results)
    assert (found.at_10000_km, found.stations_3d) == pytest.approx((50, 50), abs=0.1)
    assert (found.baselines_improved, found.stations_improved) == (100, 100)


def test_too_few_sessions_give_no_figure():
    result = repeatability(campaign([8, 2, 3], 4))
    assert not result.baselines
    assert np.isnan(result.at_10000_km_mm)
    assert np.isnan(gain(result, result).baselines_improved)


def test_only_estimated_earth_orientation_makes_a_series():
    series = eop_series(campaign([1, 1, 1], 3), totals=True)
    assert {name: list(each.value) for name, each in series.items()} == {"ut1": [2, 2, 2]}


def test_a_snapshot_gives_the_baselines_of_its_solution():
    solution = solve(small_session(), Settings(editing="file", noise_tuning="off"))
    series = baseline_series_mm([Snapshot.of(solution)])
    for first, second, length_m, sigma_mm in baseline_lengths(solution):
        found = series[min(first, second), max(first, second)]
        assert (found.value[0], found.sigma[0]) == pytest.approx((1000 * length_m, sigma_mm), abs=1e-4)
