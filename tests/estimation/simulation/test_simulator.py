import numpy as np
import pytest

from estimation.delay.model import model_delays
from estimation.errors import InputError
from estimation.geodesy.ellipsoid import up_east_north
from estimation.simulation.files import session_files
from estimation.simulation.scenario import Scenario
from estimation.simulation.simulator import simulate
from estimation.simulation.turbulence import Turbulence
from harness.simulated import SMALL, small_campaign, small_session, small_simulation


def test_the_seed_decides_everything():
    first, again, other = (
        session_files(next(simulate(Scenario(**SMALL, hours=2, seed=seed))))["SIM20200106.ngs"]
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_schedule_covers_each_stations_sky_with_one_source_at_a_time():
    session = small_session(stations=8, sources=60, scan_interval_s=180, hours=6)
    model, observations = model_delays(session), session.observations
    assert np.degrees(model.elevation_rad.min()) > 6.5
    assert observations.scan.max() + 1 > len(np.unique(observations.epoch))
    for index in range(8):
        ends = np.nonzero(observations.station == index)
        assert len(np.unique(observations.scan[ends[0]])) == len(np.unique(observations.epoch[ends[0]])) > 40
        assert np.histogram(model.azimuth_rad[ends] % (2 * np.pi), bins=4, range=(0, 2 * np.pi))[0].all()
        assert np.ptp(np.degrees(model.elevation_rad[ends])) > 45


def test_another_sessions_schedule_is_repeated_under_the_same_sky():
    template = small_session(hours=3)
    first, second = (
        s.session for s in simulate(Scenario(sessions=2, interval_days=30), schedule_from=template)
    )
    assert np.array_equal(first.observations.epoch, template.observations.epoch)
    assert np.abs(model_delays(second).elevation_rad - model_delays(template).elevation_rad).max() < 1e-3


def test_breaks_and_outliers_are_all_that_they_add():
    clean, spoiled = small_simulation(), small_simulation(clock_breaks=2, outlier_share=0.05)
    observations = spoiled.session.observations
    added_ns = 1e9 * (observations.group_delay_s - clean.session.observations.group_delay_s)
    names = np.array([station.name for station in spoiled.session.stations])[observations.station]
    for step in spoiled.truth.clock_breaks:
        added_ns -= step.size_ns * (observations.epoch >= step.epoch) * ((names == step.station) @ [-1, 1])
    assert len(spoiled.truth.clock_breaks) == 2
    assert np.array_equal(np.abs(added_ns) > 1e-4, spoiled.truth.outlier)
    assert np.abs(added_ns[spoiled.truth.outlier]).min() > 0.499
    assert spoiled.truth.outlier.mean() == pytest.approx(0.05, abs=0.02)


def test_stations_move_while_the_header_stands_still():
    campaign = small_campaign(
        sessions=4, interval_days=365.25, hours=1, velocity_mm_per_year=20, earthquake_mm=1000
    )
    assert len({tuple(simulated.session.stations[0].position_m) for simulated in campaign}) == 1
    steps_mm = {}
    for name in ("SIM-ALPS", "SIM-CAPE"):
        position_m = np.array([simulated.truth.stations[name].position_m for simulated in campaign])
        steps_mm[name] = 1e3 * np.diff(position_m, axis=0) @ up_east_north(position_m[0]).T
    assert np.ptp(steps_mm["SIM-ALPS"], axis=0).max() < 0.01 < np.abs(steps_mm["SIM-ALPS"]).max()
    before, during, after = steps_mm["SIM-CAPE"][:, 1]
    assert during - before == pytest.approx(1000, abs=1)
    assert 100 < after - before < 200


@pytest.mark.parametrize("troposphere", ["random_walk", "turbulent"])
def test_the_troposphere_goes_on_from_one_day_to_the_next(troposphere):
    first, second = small_campaign(sessions=2, interval_days=1, troposphere=troposphere)
    for name, truth in first.truth.stations.items():
        assert abs(second.truth.stations[name].series["zwd_mm"][0] - truth.series["zwd_mm"][-1]) < 12


def test_turbulence_has_the_stated_strength_and_kolmogorovs_slope():
    rng = np.random.default_rng(0)
    zenith_mm = np.array([Turbulence.draw(rng, 24.0).zenith_mm(np.arange(144) * 3600.0) for _ in range(40)])
    change_mm2 = [np.mean((zenith_mm[:, lag:] - zenith_mm[:, :-lag]) ** 2) for lag in (1, 4)]
    assert change_mm2[0] == pytest.approx(100, rel=0.1)
    assert np.log(change_mm2[1] / change_mm2[0]) / np.log(4) == pytest.approx(2 / 3, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sessions": 2, "interval_days": 0.5}, "overlap"),
        ({"sessions": 9000}, "run past"),
        ({"start": "1900-01-01"}, "between 1979 and 2050"),
        ({"name": "../up"}, "name"),
        ({"station": 3}, "Did you mean stations"),
    ],
)
def test_impossible_scenarios(changes, message):
    with pytest.raises(InputError, match=message):
        next(simulate(Scenario.build("default", changes)))
