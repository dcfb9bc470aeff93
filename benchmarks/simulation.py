"""On simulated sessions, the RMS of each error against the truth over its stated sigma. It should be 1."""

from benchmarks.common import show
from estimation.session.settings import Settings
from estimation.simulation.scenario import Scenario
from harness.normalised_errors import MATCHED, normalised_rms


def run() -> dict[str, float]:
    # With the stations at their a priori positions, the datum is the true one, and so is the pole's.
    walks = Scenario(
        sessions=30, stations=7, scan_interval_s=300, troposphere="random_walk", position_error_mm=0
    )
    cases = {
        "random walks, KF told the true noise": (walks, MATCHED),
        "random walks, default KF": (walks, Settings()),
        "random walks, default LSM": (walks, Settings(estimator="lsm")),
        "turbulence, default KF": (walks.model_copy(update={"troposphere": "turbulent"}), Settings()),
    }
    return {
        f"{case}: {quantity}": value
        for case, (scenario, settings) in cases.items()
        for quantity, value in normalised_rms(scenario, settings).items()
    }


if __name__ == "__main__":
    show(run())
