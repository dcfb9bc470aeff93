from dataclasses import replace

import numpy as np
import pytest

from estimation.codec import from_bytes, to_bytes
from estimation.errors import InputError
from estimation.formats.inertial.models import read_gravity_model
from estimation.geodesy.normal_gravity import plumb_line_curvature_rad
from estimation.gravity.drive import drive_of
from estimation.gravity.earth import inertial_m, local_axes, normal_at_m_s2, place_of
from estimation.gravity.levelling import height_anomalies_m
from estimation.gravity.results import GravitySolution
from estimation.gravity.road import Track, road_of
from estimation.gravity.settings import GravitySettings
from estimation.gravity.simulation.truth import profile_error
from estimation.gravity.simulation.world import valley
from estimation.gravity.solve import solve_survey
from estimation.products.gravity_outputs import profile_csv
from harness.surveys import grid_csv, tiny_simulation, with_samples

QUICK = GravitySettings(tune_noise=False)


def texts(solution, severity):
    return " ".join(finding.text for finding in solution.findings if finding.severity == severity)


def test_two_runs_with_planted_faults_give_the_true_field():
    simulation = tiny_simulation(runs=2, lever_arm_m="0.1,-0.1,0", time_offset_s=0.05, bad_fixes=0.03)
    solution = solve_survey(simulation.runs())
    error = profile_error(simulation, solution.profile)
    assert np.abs(error).max() < 0.5
    assert np.abs(error / solution.profile.sigma).max() < 3.5
    assert 1.15 < solution.profile.distance_km[-1] < 1.2  # The road once, and its turning loop.
    assert [each.direction for each in solution.passes] == ["out", "back"] * 2
    assert solution.ties.names == ("P1", "P3")
    assert (texts(solution, "error"), texts(solution, "warning")) == ("", "")
    for run in solution.runs:
        assert run.lever_arm_m[0, :2] == pytest.approx([0.1, -0.1], abs=0.02)
        assert run.time_offset_s[0] == pytest.approx(0.05, abs=0.003)
        assert 0.01 < run.is_rejected.mean() < 0.06
        assert run.is_still[:30].all()
        assert not run.is_still[60:200].any()
    assert profile_csv(from_bytes(GravitySolution, to_bytes(solution))) == profile_csv(solution)


def test_a_model_is_restored_and_the_mean_of_passes_agrees(run):
    model = read_gravity_model(grid_csv(tiny_simulation()).encode())
    solution = solve_survey(run, QUICK.model_copy(update={"combination": "mean"}), model=model)
    assert np.abs(profile_error(tiny_simulation(), solution.profile)).max() < 0.6


def test_directions_that_disagree_are_an_error(run):
    velocity = run.samples.velocity_m_s.copy()
    velocity[:, 2] += 4e-5 * np.exp(-(((run.samples.time_s - run.samples.time_s[0] - 110) / 35) ** 2))
    solution = solve_survey(
        with_samples(run, velocity_m_s=velocity), QUICK.model_copy(update={"field_sigma_mgal": 500})
    )
    assert "two directions of run1 disagree on the gravity disturbance" in solution.unreliable["disturbance"]


def test_a_wrong_tie_and_a_far_one_are_named(run):
    ties = replace(run.ties, observed=run.ties.observed + np.array([[0, 0, 0], [0, 20, 0]]))
    far = replace(run.controls, place=run.controls.place + 1e-3)
    solution = solve_survey(replace(run, ties=ties, controls=far), QUICK)
    assert solution.unreliable["xi"].startswith("Tie P")
    assert "from every track, and were left out: P2" in texts(solution, "info")


def test_other_axes_a_short_gap_and_leap_seconds_are_taken_in():
    run = next(tiny_simulation(time_offset_s=18).runs())
    kept, samples = np.arange(len(run.samples.time_s)) != 1000, run.samples
    flipped = with_samples(
        run,
        time_s=samples.time_s[kept],
        angle_rad=samples.angle_rad[kept] * [1, -1, -1],
        velocity_m_s=samples.velocity_m_s[kept] * [1, -1, -1],
    )
    solution = solve_survey(flipped, QUICK.model_copy(update={"axes": "front,left,up"}))
    assert solution.runs[0].time_offset_s[0] == pytest.approx(18, abs=0.005)
    assert "1 are interpolated" in texts(solution, "warning")
    assert "clocks to differ by +18.0" in texts(solution, "warning")


@pytest.mark.parametrize(
    ("field", "change", "cause"),
    [
        ("velocity_m_s", lambda values: values * 10, "seem to be rates"),
        ("velocity_m_s", lambda values: values / 9.81, "seems to be g"),
        ("velocity_m_s", lambda values: values * [1, -1, -1], "z axis points up"),
        ("angle_rad", np.degrees, "degrees"),
        ("angle_rad", np.negative, "turn left where the track turns right"),
        ("time_s", lambda values: values * 1000, "another unit than seconds"),
        ("time_s", lambda values: values + 5000, "do not overlap"),
        ("time_s", lambda values: values + 2 * (values > 200_100), "gap of 2.100 s after 200100.000 s"),
    ],
)
def test_bad_samples_are_refused_with_the_cause(run, field, change, cause):
    with pytest.raises(InputError, match=cause):
        drive_of(with_samples(run, **{field: change(getattr(run.samples, field))}), QUICK)


def test_levelling_gives_the_potential_of_a_buried_mass():
    place = place_of(valley(6).road_m[::10])
    road = road_of([Track(place, np.arange(len(place)) * 10.0)], 50)
    position, normal = inertial_m(road.place), normal_at_m_s2(road.place)
    towards = position[40] * (1 - 2000 / 6.37e6) - position
    distance = np.linalg.norm(towards, axis=1)
    pull = np.vecmat(1000 * towards / distance[:, None] ** 3, local_axes(position))
    pull[:, 0] -= plumb_line_curvature_rad(road.place[:, 0], road.place[:, 2]) * normal
    anomaly_m = 1000 / distance / normal
    levelled = height_anomalies_m(road, pull, np.zeros((len(pull), 3, 1)), anomaly_m[0])
    assert levelled[:, 0] == pytest.approx(anomaly_m - anomaly_m[0], abs=2e-5)
