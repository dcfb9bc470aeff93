import numpy as np
import pytest

from estimation.series.allan import allan_deviation
from harness.walks import DAY_S, random_walk_mm, series_at

EVEN_S = np.arange(0, DAY_S, 60.0)
UNEVEN_S = np.cumsum(np.random.default_rng(1).uniform(30, 400, 2000)).round()


@pytest.mark.parametrize(("seconds", "tolerance"), [(EVEN_S, 1e-9), (np.arange(216_000) * 6.0, 0.005)])
def test_even_spacing_gives_the_textbook_formula(seconds, tolerance):
    series = random_walk_mm(seconds, 19)
    allan = allan_deviation(series)
    assert allan.tau_s[0] == pytest.approx(seconds[1])
    assert allan.tau_s[-1] == pytest.approx(seconds[-1] / 4, rel=0.01)
    for tau_s, deviation in zip(allan.tau_s, allan.deviation_per_s, strict=True):
        x, m = series.value, round(tau_s / seconds[1])
        expected = np.sqrt(np.mean((x[2 * m :] - 2 * x[m:-m] + x[: -2 * m]) ** 2) / 2) / tau_s
        assert deviation == pytest.approx(expected, rel=tolerance)


def test_a_trend_changes_nothing_at_uneven_epochs():
    series = random_walk_mm(UNEVEN_S, 19)
    tilted = series_at(UNEVEN_S, series.value + 5 * UNEVEN_S)
    assert allan_deviation(tilted).deviation_per_s == pytest.approx(allan_deviation(series).deviation_per_s)


def test_missing_values_and_repeated_epochs_are_skipped():
    series = random_walk_mm(EVEN_S, 19)
    seconds = np.concatenate([EVEN_S, EVEN_S[:50], EVEN_S[:50] + 7])
    values = np.concatenate([series.value, series.value[:50], np.full(50, np.nan)])
    order = np.argsort(seconds, kind="stable")
    untidy = allan_deviation(series_at(seconds[order], values[order]))
    assert untidy.deviation_per_s == pytest.approx(allan_deviation(series).deviation_per_s)


def test_no_difference_is_taken_between_pieces():
    first = random_walk_mm(EVEN_S, 19)
    after_a_jump = series_at(EVEN_S + DAY_S, first.value + 1e6)
    alone, pooled = allan_deviation(first), allan_deviation(first, after_a_jump)
    assert pooled.deviation_per_s == pytest.approx(alone.deviation_per_s)
    assert pooled.degrees_of_freedom == pytest.approx(2 * alone.degrees_of_freedom)


def test_limits_on_the_time_shift():
    allan = allan_deviation(random_walk_mm(EVEN_S, 19), shortest_s=600, longest_s=3600)
    assert allan.tau_s[[0, -1]] == pytest.approx([600, 3600])


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_too_short_a_series_has_no_deviation(count):
    assert len(allan_deviation(series_at(EVEN_S[:count], np.arange(count) ** 2))) == 0
