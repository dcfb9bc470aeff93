from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation.errors import InputError
from estimation.series.station_noise import STARTING_SETTINGS, characterise_stations
from estimation.session.solve import solve
from tests.support.simulated import small_campaign


@cache
def continuous_solutions():
    campaign = small_campaign(sessions=6, interval_days=1, stations=7, scan_interval_s=240)
    settings = STARTING_SETTINGS.model_copy(update={"editing": "file"})
    return [solve(simulated.session, settings) for simulated in campaign]


def test_the_simulated_noise_comes_back_through_the_filter():
    """The smoother hides a part of it: with so sparse a schedule, about a third of the clocks' noise."""
    stations = characterise_stations(iter(continuous_solutions())).stations
    assert np.mean([s.zwd.psd_cm2_per_day for s in stations]) == pytest.approx(19, rel=0.2)
    assert np.mean([s.zwd.slope for s in stations]) == pytest.approx(-0.5, abs=0.1)
    assert 0.6 < np.mean([s.clock.psd_cm2_per_day for s in stations if s.clock]) / (2 * 26) < 1.1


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
