from dataclasses import replace

import numpy as np
import pytest

from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.delay.troposphere.weather import ModelWeather, judge_weather, standard_atmosphere
from estimation.geodesy.ellipsoid import up_east_north
from harness.simulated import small_session

STATION = 1


def judged(pressure=None, temperature=None, share=1.0, model=None):
    """The weather with a share of one station's readings replaced, which those are, and the true pressure."""
    session = small_session()
    observations = session.observations
    middle = observations.scan.max() / 2
    faulty = (observations.station == STATION) & (np.abs(observations.scan - middle) <= share * middle)[
        :, None
    ]
    changes = {"pressure_hpa": pressure, "temperature_c": temperature}
    changes = {
        name: np.where(faulty, value, getattr(observations, name))
        for name, value in changes.items()
        if value is not None
    }
    weather = judge_weather(replace(session, observations=replace(observations, **changes)), model)
    return weather, faulty, observations.pressure_hpa


def test_saastamoinen_at_sea_level_and_45_degrees():
    assert zenith_hydrostatic_delay_m(1013.25, np.radians(45), 0.0) == pytest.approx(2.3070, abs=1e-4)


def test_the_standard_atmosphere_matches_its_table():
    model = standard_atmosphere(np.array([0.0, 1000.0, 3000.0]))
    assert model.pressure_hpa == pytest.approx([1013.25, 898.75, 701.09], abs=0.02)
    assert model.temperature_c == pytest.approx([15, 8.5, -4.5])


def test_sound_readings_are_used_as_they_are():
    weather, _, true_hpa = judged()
    assert np.array_equal(weather.pressure_hpa, true_hpa)
    assert weather.pressure_measured.all()
    assert weather.notices == ()


@pytest.mark.parametrize(
    ("pressure", "temperature", "fault"),
    [
        (np.nan, None, "missing"),
        (1000.0, 10.0, "a placeholder"),
        (975.0, None, "constant"),
        (850.0, None, "implausible"),
    ],
)
def test_a_station_without_sound_pressure_gets_the_model(pressure, temperature, fault):
    model = ModelWeather("GPT3", np.array([910.0, 970.0, 1005.0, 995.0, 870.0]), np.full(5, 7.0))
    weather, faulty, true_hpa = judged(pressure, temperature, model=model)
    assert np.array_equal(weather.pressure_hpa, np.where(faulty, 970, true_hpa))
    assert np.flatnonzero(~weather.pressure_measured).tolist() == [STATION]
    (notice,) = weather.notices
    assert f"pressure at SIM-LAKE is {fault}, and is taken from GPT3" in notice


@pytest.mark.parametrize(("pressure", "temperature"), [(np.nan, None), (1000.0, 10.0), (500.0, None)])
def test_a_gap_is_bridged_from_the_readings_around_it(pressure, temperature):
    weather, _, true_hpa = judged(pressure, temperature, share=0.1)
    assert np.abs(weather.pressure_hpa - true_hpa).max() < 0.3
    assert "interpolated" in weather.notices[0]


def test_an_antenna_without_readings_borrows_those_of_its_twin():
    session = small_session()
    first, second, *others = session.stations
    twin = replace(
        second, position_m=first.position_m + np.array([84.0, 100, 0]) @ up_east_north(first.position_m)
    )
    observations = session.observations
    lost = replace(
        observations, pressure_hpa=np.where(observations.station == 1, np.nan, observations.pressure_hpa)
    )
    weather = judge_weather(replace(session, stations=(first, twin, *others), observations=lost))
    together = np.all(observations.station == [0, 1], axis=1)
    assert weather.pressure_hpa[together, 1] / weather.pressure_hpa[together, 0] == pytest.approx(
        0.99, abs=1e-4
    )
    assert weather.notices == ("The pressure at SIM-LAKE is missing, and is taken from SIM-ALPS.",)


def test_a_spike_is_removed():
    weather, faulty, true_hpa = judged(pressure=950.0, share=0.01)
    assert faulty.any()
    assert np.abs(weather.pressure_hpa - true_hpa).max() < 0.1


def test_an_impossible_temperature_leaves_the_pressure_alone():
    weather, faulty, true_hpa = judged(temperature=80.0)
    assert np.array_equal(weather.pressure_hpa, true_hpa)
    assert weather.temperature_c[faulty] == pytest.approx(15 - 0.0065 * 330, abs=0.01)
    assert "temperature at SIM-LAKE is impossible" in weather.notices[0]
