"""The gravity chain on real data: two inertial records, EGM2008's reference values, and surveyed points."""

import numpy as np

from benchmarks.common import show
from estimation.gravity.settings import GravitySettings
from estimation.gravity.solve import solve_survey
from estimation.gravity.ties import quantities_of
from harness import surveys
from harness.data import real_data

_AXES = ("roll", "pitch", "heading")


def run():
    data = real_data()
    (parked,) = solve_survey(surveys.ring_laser(data)).runs
    show(
        {
            f"Ring laser's last {name} (°)": value
            for name, value in zip(_AXES, parked.attitude_deg[-1], strict=True)
        }
    )

    survey, time_s, reference = surveys.mems_drive(data)
    for grade in ("auto", "mems"):
        (driven,) = solve_survey(survey, GravitySettings(grade=grade)).runs
        differences = surveys.attitude_differences_deg(driven, time_s, reference)
        for title, values in (("mean", differences.mean(axis=0)), ("scatter", differences.std(axis=0))):
            show(
                {
                    f"MEMS less fibre-optic, grade={grade}: {title} of {name} (°)": value
                    for name, value in zip(_AXES, values, strict=True)
                }
            )

    largest = np.abs(surveys.egm2008_differences(data)).max(axis=0)
    show(dict(zip(("EGM2008, largest of 12,000 differences: mGal", "ξ″", "η″"), largest, strict=True)))
    points = surveys.estergebirge_points(data)
    show(
        {
            f"Point {name} (mGal)": quantities_of(points)[points.names.index(name), 0]
            for name in ("1", "7", "12")
        }
    )


if __name__ == "__main__":
    run()
