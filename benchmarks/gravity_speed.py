"""The gravity chain against python-ins: closure and speed on its drive; and a run of the thesis's size.

`python -m benchmarks.gravity_speed PART...` runs some of: peer, size.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import best_seconds, show
from estimation.formats.inertial.writer import survey_files
from estimation.gravity.settings import GravitySettings
from estimation.gravity.simulation.scenario import SurveyScenario
from estimation.gravity.simulation.simulator import Simulation
from estimation.gravity.solve import solve_survey
from harness.surveys import TO_RADIANS, closure_m, peer_drive, peer_survey


def _peer():
    from pyins import filters, inertial_sensor, measurements, strapdown

    trajectory, increments = peer_drive(3600, 200)
    north, east, down = closure_m(trajectory, increments)
    show(
        {
            "An error-free hour closes to, horizontally (m)": np.hypot(north, east),
            "and vertically (m)": abs(down),
        }
    )
    survey = peer_survey(trajectory, increments)
    ours = {
        "default": best_seconds(lambda: solve_survey(survey), 1),
        "each fix an update": best_seconds(
            lambda: solve_survey(survey, GravitySettings(update_interval_s=0)), 1
        ),
    }
    show({f"The whole chain, {name} (s)": seconds for name, seconds in ours.items()})

    increments[:] = np.hstack([survey.samples.angle_rad, survey.samples.velocity_m_s])
    places = pd.DataFrame(survey.fixes.place / TO_RADIANS, survey.fixes.time_s, ["lat", "lon", "alt"])

    def peer(duration_s):
        own = strapdown.compute_increments_from_imu(increments.loc[:duration_s], "increment")
        gyro = inertial_sensor.EstimationModel(
            bias_sd=np.radians(0.002 / 3600), noise=np.radians(0.0018 / 60)
        )
        accelerometer = inertial_sensor.EstimationModel(bias_sd=3e-4, noise=7.8e-5)
        fixes = [measurements.Position(places.loc[:duration_s], 0.02)]
        filters.run_feedback_filter(trajectory.iloc[0], 1, 0.1, 0.5, 2, own, gyro, accelerometer, fixes, 1.0)

    peer(5)  # It compiles on first use.
    seconds = best_seconds(lambda: peer(3600), 1)
    show({"python-ins's filter, with no smoother (s)": seconds})
    show({f"Times as fast, {name}": seconds / own for name, own in ours.items()})


def _size():
    """The command, from its files on, in a process of its own."""
    for length_km in (5.0, 23.0):
        scenario = SurveyScenario(
            runs=1,
            length_km=length_km,
            speed_m_s=6.3,
            alignment_s=39 * length_km,
            stop_s=5 * length_km,
            imu_rate_hz=500,
            gnss_rate_hz=10,
        )
        with tempfile.TemporaryDirectory() as folder:
            (survey,) = Simulation.of(scenario).runs()
            for name, pieces in survey_files(survey).items():
                with Path(folder, name).open("w") as file:
                    file.writelines(pieces)
            n_samples, n_fixes = len(survey.samples.time_s), len(survey.fixes.time_s)
            del survey
            for interval_s in (4, 0):
                seconds, megabytes = _measured(
                    "gravity",
                    "solve",
                    folder,
                    "--out",
                    f"{folder}/out",
                    "--set",
                    f"update_interval_s={interval_s}",
                )
                title = f"{n_samples:,} samples, {n_fixes:,} fixes, interval {interval_s} s"
                show({f"{title}: s": seconds, f"{title}: peak MB": megabytes})


def _measured(*words):
    """CPU seconds, and the peak memory. A small process starts the command, which would inherit our peak."""
    starter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)"
    )
    command = [sys.executable, "-c", starter, sys.executable, "-m", "vlbihub", *words]
    return map(float, subprocess.check_output(command).split())


_PARTS = {"peer": _peer, "size": _size}


def run(parts=_PARTS):
    for name in parts:
        _PARTS[name]()


if __name__ == "__main__":
    run(sys.argv[1:] or _PARTS)
