from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation.errors import InputError
from estimation.series.station_noise import STARTING_SETTINGS, characterise_stations
from estimation.session.solve import solve
from harness.simulated import small_campaign, with_true_series


def continuous_campaign():
    return small_campaign(sessions=6, interval_days=1, stations=7, scan_interval_s=240)


@cache
def continuous_solutions():
    settings = STARTING_SETTINGS.model_copy(update={"editing": "file"})
    return [solve(simulated.session, settings) for simulated in continuous_campaign()]


def mean_psds(solutions):
    stations = characterise_stations(solutions).stations
    zwd, clocks = [s.zwd for s in stations], [s.clock for s in stations if s.clock]
    return np.array([np.mean([noise.psd_cm2_per_day for noise in kind]) for kind in (zwd, clocks)])


@cache
def true_psds():
    truths = (simulated.truth for simulated in continuous_campaign())
    return mean_psds(map(with_true_series, continuous_solutions(), truths))


def test_the_true_series_give_the_simulated_noise():
    assert true_psds() == pytest.approx([19, 2 * 26], rel=0.1)


def test_the_smoother_hides_less_than_a_fifth_of_the_usual_noise():
    """Against the same walks, so that their luck cancels: other seeds move these shares by 0.02."""
    share = mean_psds(continuous_solutions()) / true_psds()
    assert np.all((share > 0.8) & (share < 1))
    slopes = [station.zwd.slope for station in characterise_stations(continuous_solutions()).stations]
    assert np.mean(slopes) == pytest.approx(-0.5, abs=0.1)


def test_only_wet_delays_run_on_across_consecutive_sessions():
    station = next(s for s in characterise_stations(continuous_solutions()).stations if s.clock)
    assert station.zwd.allan.tau_s[-1] / 3600 == pytest.approx(24, rel=0.05)
    assert station.clock.allan.tau_s[-1] / 3600 == pytest.approx(6, rel=0.05)
    apart = characterise_stations(continuous_solutions()[::2]).stations[0]
    assert apart.zwd.allan.tau_s[-1] / 3600 == pytest.approx(6, rel=0.05)


def test_the_reference_clock_and_poor_solutions_give_nothing():
    good, other = continuous_solutions()[:2]
    poor = replace(other, poor_because=("It does not fit.",))
    noise = characterise_stations([good, poor])
    assert {station.n_sessions for station in noise.stations} == {1}
    assert [station.name for station in noise.stations if not station.clock] == [good.reference_clock]
    assert good.reference_clock not in noise.as_settings()["clock_psd_by_station"]
    with pytest.raises(InputError, match="left out as poor: It does not fit"):
        characterise_stations([poor])
