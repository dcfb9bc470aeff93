import numpy as np
import pytest
from scipy.signal import lfilter, lombscargle

from estimation.series.comparison import difference, improvement, statistics
from estimation.series.periodogram import lomb_scargle
from estimation.series.sampling import for_plotting, interpolated, joined, moving_average
from estimation.timeseries import Series


def series(minutes, values, sigma=np.nan):
    epoch = np.datetime64("2020-01-01", "ns") + np.round(np.multiply(minutes, 60)).astype("timedelta64[s]")
    return Series(epoch, np.asarray(values, dtype=float), np.full(len(epoch), sigma))


def test_statistics_are_those_of_numpy():
    random = np.random.default_rng(1)
    own_min, reference_min = np.arange(0, 1000, 5), np.arange(-20, 1100, 7)
    own, reference = random.normal(100, 5, len(own_min)), random.normal(97, 5, len(reference_min))
    found = statistics(
        difference(series(own_min, own, 2.5), series(reference_min, reference)),
        series(reference_min, reference),
    )
    inside = (reference_min >= 0) & (reference_min <= own_min[-1])
    at_reference = np.interp(reference_min[inside], own_min, own)
    expected = at_reference - reference[inside]
    assert found.n == len(expected)
    assert [found.bias_mm, found.std_mm] == pytest.approx([expected.mean(), expected.std(ddof=1)])
    assert found.rms_mm == pytest.approx(np.sqrt(np.mean(expected**2)))
    assert found.correlation == pytest.approx(np.corrcoef(at_reference, reference[inside])[0, 1])
    assert found.mean_sigma_mm == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("n", "has_std", "has_correlation"), [(3, False, False), (4, True, False), (5, True, True)]
)
def test_a_statistic_with_too_few_degrees_of_freedom_is_withheld(n, has_std, has_correlation):
    epoch = np.datetime64("2020-01-01", "ns") + np.arange(n).astype("timedelta64[h]")
    values = Series(epoch, np.arange(n) ** 2.0, np.ones(n))
    found = statistics(values, values)
    assert (found.std_mm is not None, found.correlation is not None) == (has_std, has_correlation)


def test_nothing_is_interpolated_across_a_gap_or_beyond_the_ends():
    hourly = series(60 * np.array([0, 1, 2, 4, 5, 9, 10]), [0, 1, 2, 4, 5, 9, 10])
    wanted = series(60 * np.array([-0.1, 0, 3, 5, 7, 9, 10, 10.1]), np.zeros(8)).epoch
    np.testing.assert_allclose(interpolated(hourly, wanted).value, [np.nan, 0, 3, 5, np.nan, 9, 10, np.nan])
    assert interpolated(hourly, wanted, max_gap_s=4 * 3600).value[4] == 7


def test_uncertainties_match_the_scatter_of_autocorrelated_trials():
    random = np.random.default_rng(2)
    minutes, gains, biases = np.arange(2000), [], []
    for _ in range(300):
        shared, first, second = lfilter([1], [1, -0.95], random.normal(size=(3, 2200)))[:, 200:]
        kalman, least_squares = series(minutes, shared + 0.7 * first), series(minutes, shared + second)
        gains.append(improvement(kalman, least_squares))
        biases.append(statistics(kalman, least_squares))
    percent = [gain.percent for gain in gains]
    assert np.mean(percent) == pytest.approx(100 * (1 - np.sqrt(1.49 / 2)), abs=1)
    assert np.mean([gain.sigma_percent for gain in gains]) == pytest.approx(np.std(percent), rel=0.2)
    scatter = np.std([found.bias_mm for found in biases])
    assert np.mean([found.bias_sigma_mm for found in biases]) == pytest.approx(scatter, rel=0.2)


def test_the_periodogram_is_scipys():
    random = np.random.default_rng(3)
    minutes = np.sort(random.choice(7200, 400, replace=False))
    values = 3 * np.sin(2 * np.pi * minutes / 720) + random.normal(size=400)
    found = lomb_scargle(series(minutes, values))
    power = lombscargle(60.0 * minutes, values - values.mean(), 2 * np.pi / found.period_s)
    assert found.amplitude == pytest.approx(np.sqrt(4 * power / 400), abs=0.02)
    assert found.period_s[found.amplitude.argmax()] == pytest.approx(43_200, rel=0.02)
    assert found.amplitude.max() == pytest.approx(3, rel=0.1)


def test_thinning_keeps_peaks_and_gaps():
    minutes = np.concatenate([np.arange(50_000), np.arange(51_000, 90_000)])
    values = np.random.default_rng(4).normal(size=len(minutes))
    values[[123, 70_001]] = 50, -50
    thin = for_plotting(series(minutes, values), max_gap_s=300, n_bins=200)
    assert len(thin.value) < 420
    assert (np.nanmax(thin.value), np.nanmin(thin.value), np.isnan(thin.value).sum()) == (50, -50, 1)


def test_the_moving_average_is_over_time_not_rows():
    assert list(moving_average(series([0, 1, 2, 60], [1, 2, 6, 10]), 120).value) == [1.5, 3, 4, 10]


def test_the_first_piece_counts_where_pieces_meet():
    assert list(joined([series([1, 2], [1, 2]), series([0, 1], [0, 9])]).value) == [0, 1, 2]
