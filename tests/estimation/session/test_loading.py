"""Loading from a station's own pressure, and taking non-tidal loading out of a solution again."""

from dataclasses import replace

import numpy as np
import pytest

from estimation import Settings, solve
from estimation.session.solve import modelled
from estimation.units import SPEED_OF_LIGHT_M_PER_S
from harness import reference_files as files
from harness.simulated import small_session

SESSION = small_session()
FIRST = SESSION.stations[0].name
DAYS = [str(SESSION.observations.epoch[0].astype("datetime64[D]") + days) for days in (-1, 3)]
PLAIN = {"editing": "file", "noise_tuning": "off", "refinements": "auto"}


def delays(*series, session=SESSION, preset="default", **overrides):
    settings = Settings.build(preset, {"refinements": "auto", **overrides})
    return modelled(session, settings, files.library_of(files.gpt3(), *series))


def test_ten_hectopascals_more_press_a_station_down_by_three_millimetres():
    observations = SESSION.observations
    at_first = observations.station == 0
    heavier = replace(observations, pressure_hpa=observations.pressure_hpa + 10 * at_first)
    before, after = delays(), delays(session=replace(SESSION, observations=heavier))
    change_s = after.loading_s["pressure_loading"] - before.loading_s["pressure_loading"]
    later_m = (0.003 * at_first * np.sin(before.elevation_rad)) @ [-1, 1]
    np.testing.assert_allclose(change_s * SPEED_OF_LIGHT_M_PER_S, later_m, atol=2e-6)
    assert before.models["pressure_loading"].startswith("-0.3 mm/hPa")


@pytest.mark.parametrize(
    "choice",
    [{"models_off": "pressure_loading"}, {"models_off": "nontidal_loading"}, {"preset": "published"}],
)
def test_pressure_loading_can_be_switched_off(choice):
    on, off = delays(), delays(**choice)
    assert off.models["pressure_loading"] == "off"
    assert not off.loading_s
    np.testing.assert_allclose(on.delay_s - off.delay_s, on.loading_s["pressure_loading"], atol=1e-16)


@pytest.mark.parametrize(("kind", "replaces"), [("Atmospheric", True), ("Hydrological", False)])
def test_only_a_series_of_the_atmosphere_takes_its_place(kind, replaces):
    expected = delays(models_off=f"pressure_loading:{FIRST}" if replaces else "")
    found = delays(files.loading(FIRST, DAYS, kind=kind))
    np.testing.assert_array_equal(found.loading_s["pressure_loading"], expected.loading_s["pressure_loading"])


def test_without_a_mean_pressure_it_is_missing():
    found = modelled(SESSION, Settings(refinements="auto"), None)
    assert (found.models["pressure_loading"], found.loading_s) == ("missing", {})


@pytest.mark.parametrize("estimator", ["kf", "lsm", "srif"])
def test_the_loading_vectors_give_the_solution_without_loading(estimator):
    library = files.library_of(files.gpt3(), files.loading(FIRST, DAYS))
    loaded, unloaded = (
        solve(SESSION, Settings(**PLAIN, estimator=estimator, models_off=off), library=library).constants
        for off in ("", "nontidal_loading")
    )
    assert (set(loaded.loading_vectors), unloaded.loading_vectors) == (
        {"nontidal_loading", "pressure_loading"},
        {},
    )
    change = loaded.covariance @ sum(loaded.loading_vectors.values())
    assert np.abs(change[[loaded.index(axis, FIRST) for axis in "xyz"]]).max() > 0.003
    np.testing.assert_allclose(loaded.correction + change, unloaded.correction, atol=1e-5)
