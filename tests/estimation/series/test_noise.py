import numpy as np
import pytest

from estimation.errors import InputError
from estimation.series.noise import characterise, characterise_unknown
from harness.walks import DAY_S, random_walk_mm, series_at

EVEN_S = np.arange(0, 15 * DAY_S, 300.0)
UNEVEN_S = np.sort(np.random.default_rng(1).uniform(0, 15 * DAY_S, 6000))
SPACINGS = {
    "even": EVEN_S,
    "uneven": UNEVEN_S,
    "uneven with daily gaps": UNEVEN_S[UNEVEN_S % DAY_S < 0.7 * DAY_S],
    "a session a week": np.concatenate([UNEVEN_S[UNEVEN_S < DAY_S] + 7 * DAY_S * week for week in range(12)]),
}


@pytest.mark.parametrize("spacing", SPACINGS)
@pytest.mark.parametrize(("psd", "seed"), [(3.1, 1), (19, 2), (56, 3)])
def test_the_psd_of_a_random_walk_is_recovered_to_ten_per_cent(spacing, psd, seed):
    noise = characterise(random_walk_mm(SPACINGS[spacing], psd, seed))
    assert noise.psd_cm2_per_day == pytest.approx(psd, rel=0.1)
    assert noise.slope == pytest.approx(-0.5, abs=0.05)
    assert noise.random_walk_mm_per_s(noise.allan.tau_s[:3]) == pytest.approx(
        noise.allan.deviation_per_s[:3], rel=0.1
    )


def test_the_slope_tells_other_processes():
    white = np.random.default_rng(4).normal(size=len(EVEN_S))
    noise = characterise(series_at(EVEN_S, white))
    assert noise.slope == pytest.approx(-1, abs=0.03)
    assert noise.power_law_mm_per_s(300.0) == pytest.approx(np.sqrt(3) / 300, rel=0.1)
    assert characterise(series_at(EVEN_S, white.cumsum().cumsum())).slope == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda mm: np.convolve(np.pad(mm, 1, "edge"), np.ones(3) / 3, "valid"), "smoother"),
        (lambda mm: mm + np.random.default_rng(5).normal(0, 3, len(mm)), "rougher"),
    ],
)
def test_smoothing_and_white_noise_show_in_the_slope_but_hardly_in_the_psd(spoil, cause):
    walk = random_walk_mm(EVEN_S, 19)
    assert characterise_unknown(walk)[1] == []
    spoilt = series_at(EVEN_S, spoil(walk.value))
    noise, (note,) = characterise_unknown(spoilt)
    assert cause in note
    assert noise.slope == characterise(spoilt).slope
    assert noise.psd_cm2_per_day == pytest.approx(19, rel=0.2)
    assert characterise(spoilt).psd_cm2_per_day != pytest.approx(19, rel=0.2)


def test_a_daily_series_is_fitted_beyond_one_day():
    noise = characterise(random_walk_mm(np.arange(3000) * DAY_S, 5))
    assert noise.psd_cm2_per_day == pytest.approx(5, rel=0.1)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 3, 2, 5], "it has 4 values"),
        ([7] * 100, "constant"),
        (np.arange(100) * 0.1, "straight line"),
    ],
)
def test_a_series_without_measurable_noise_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        characterise(series_at(EVEN_S[: len(values)], values))
