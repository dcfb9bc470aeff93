import pytest

from estimation.session.settings import Settings
from estimation.simulation.scenario import Scenario
from harness.normalised_errors import MATCHED, normalised_rms

SCENARIO = Scenario(
    sessions=16, stations=7, scan_interval_s=300, troposphere="random_walk", position_error_mm=0
)


@pytest.mark.parametrize(
    "settings", [MATCHED, Settings(refinements="off")], ids=["told the true noise", "tuned"]
)
def test_errors_against_the_truth_match_the_sigmas(settings):
    figures = normalised_rms(SCENARIO, settings)
    assert figures.keys() == {"wet delays", "gradients", "baseline lengths", "Earth orientation"}
    assert figures == pytest.approx(dict.fromkeys(figures, 1.0), abs=0.15)


def test_without_turbulence_the_default_sigmas_err_upwards_and_most_for_gradients():
    """The refinements allow for turbulence, which this scenario lacks."""
    figures = normalised_rms(SCENARIO, Settings())
    assert 0.55 < figures.pop("gradients") < 1
    assert all(0.8 < figure < 1.1 for figure in figures.values())
