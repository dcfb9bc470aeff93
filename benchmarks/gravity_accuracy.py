"""Simulated surveys through the Estergebirge points: errors over seeds, honest sigmas, and planted faults.

`python -m benchmarks.gravity_accuracy PART...` runs some of: data_sheet, many_seeds, better_gyro, faults.
"""

import sys

import numpy as np

from benchmarks.common import show
from estimation.gravity.settings import GravitySettings
from estimation.gravity.simulation.scenario import SurveyScenario
from estimation.gravity.simulation.simulator import Simulation
from estimation.gravity.simulation.truth import profile_error
from estimation.gravity.simulation.world import through_points
from estimation.gravity.solve import solve_survey
from harness.data import real_data
from harness.surveys import estergebirge_points

_QUANTITIES = ("mGal", "ξ″", "η″")


def _simulation(**changes):
    """Two and a half hours a run, as in Schack (2021). The sampling rate changes no error."""
    scenario = SurveyScenario(speed_m_s=6, imu_rate_hz=20, **changes)
    return Simulation.of(scenario, through_points(estergebirge_points(real_data())))


def _by_quantity(title, values):
    show({f"{title}, {name}": value for name, value in zip(_QUANTITIES, values, strict=True)})


def _rms(errors):
    return np.sqrt(np.nanmean(errors**2, axis=0))


def _seeds(title, seeds, **changes):
    simulation, rms, averaged, within, n_doubted = _simulation(**changes), [], [], [], 0
    for seed in seeds:
        solution = solve_survey(simulation.runs(seed))
        error = profile_error(simulation, solution.profile)
        mean = np.nanmean([each.quantities for each in solution.passes], axis=0)
        rms.append(_rms(error))
        averaged.append(_rms(error + mean - solution.profile.quantities))
        within.append(100 * (np.abs(error) < 1.96 * solution.profile.sigma).mean(axis=0))
        n_doubted += any(finding.severity != "info" for finding in solution.findings)
        print(f"  seed {seed}: RMS {rms[-1].round(2)}, within 1.96 sigma {within[-1].round()} %", flush=True)
    _by_quantity(f"{title}: median RMS", np.median(rms, axis=0))
    _by_quantity(f"{title}: the same for the mean of the passes", np.median(averaged, axis=0))
    _by_quantity(f"{title}: % within 1.96 sigma", np.mean(within, axis=0))
    show({f"{title}: seeds with a warning or an error": n_doubted})


def _faults():
    fixed = GravitySettings(estimate_lever_arm=False, estimate_time_offset=False)
    simulation = _simulation(lever_arm_m=(0.1, 0.1, 0.1), time_offset_s=0.05)
    for title, settings in (("estimated", GravitySettings()), ("not estimated", fixed)):
        solution = solve_survey(simulation.runs(0), settings)
        _by_quantity(f"Planted faults {title}: RMS", _rms(profile_error(simulation, solution.profile)))
        show(
            {
                f"Planted faults {title}: warnings and errors": sum(
                    f.severity != "info" for f in solution.findings
                )
            }
        )
        for run in solution.runs if settings is not fixed else ():
            print(f"  {run.name}: lever arm (cm) {{}} ± {{}}".format(*(run.lever_arm_m * 100).round(1)))
            print(
                "  {}: time offset (ms) {:.2f} ± {:.2f}".format(
                    run.name, *np.multiply(run.time_offset_s, 1000)
                )
            )


_PARTS = {
    "data_sheet": lambda: _seeds("Data sheet", range(10)),
    "many_seeds": lambda: _seeds("Data sheet, 40 seeds", range(40)),
    "better_gyro": lambda: _seeds("Gyro of 0.0005°/√h", range(10, 20), gyro_noise_deg_sqrt_h=0.0005),
    "faults": _faults,
}


def run(parts=_PARTS):
    for name in parts:
        _PARTS[name]()


if __name__ == "__main__":
    run(sys.argv[1:] or _PARTS)
