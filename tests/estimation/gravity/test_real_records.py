"""Against evidence that is not our own simulator's."""

import numpy as np
import pytest

from estimation.geodesy.normal_gravity import disturbance_and_deflections
from estimation.gravity.earth import inertial_m, local_axes, normal_at_m_s2
from estimation.gravity.models import disturbance_m_s2
from estimation.gravity.settings import GravitySettings
from estimation.gravity.solve import solve_survey
from estimation.gravity.ties import quantities_of
from harness import surveys


def test_a_drive_from_python_ins_closes_and_is_solved_with_default_settings():
    trajectory, increments = surveys.peer_drive(400, 50)
    assert np.abs(surveys.closure_m(trajectory, increments)).max() < 0.001
    solution = solve_survey(surveys.peer_survey(trajectory, increments))
    (run,), truth = solution.runs, trajectory.to_numpy()[::50]
    assert np.abs((run.attitude_deg - truth[:, 6:] + 180) % 360 - 180).max() < 0.03
    true_m = inertial_m(truth[:, :3] * surveys.TO_RADIANS)
    assert (
        np.abs(
            np.vecmat(inertial_m(run.place * surveys.TO_RADIANS) - true_m, local_axes(true_m))[:, :2]
        ).max()
        < 0.03
    )
    # The peer's normal gravity is 0.7 mGal above ours, as the ties say.
    error = solution.profile.quantities - [0.7, 0, 0]
    assert (np.abs(error) < 2 * solution.profile.sigma).all()
    assert solution.profile.sigma.max() < 1.2


def test_the_ring_laser_ends_where_python_ins_does(real_data):
    solution = solve_survey(surveys.ring_laser(real_data))
    roll, pitch, heading = solution.runs[0].attitude_deg[-1]
    assert (roll, pitch) == pytest.approx((0.380, 0.993), abs=0.02)
    assert heading == pytest.approx(90.60, abs=0.15)
    assert set(solution.unreliable) == {"disturbance", "xi", "eta"}


def test_the_mems_unit_follows_the_fibre_optic_one_and_gives_no_gravity(real_data):
    survey, time_s, reference = surveys.mems_drive(real_data)
    solution = solve_survey(survey, GravitySettings(grade="mems", tune_noise=False))
    differences = surveys.attitude_differences_deg(solution.runs[0], time_s, reference)
    assert differences.std(axis=0).max() < 0.15
    assert np.abs(differences.mean(axis=0)).max() < 1.5
    assert solution.quality == "poor"


def test_egm2008_gives_the_reference_values(real_data):
    assert np.abs(surveys.egm2008_differences(real_data, every=199)).max() < 0.01


def test_the_thesis_points_give_their_disturbances_and_egm2008_has_their_signs(real_data):
    points = surveys.estergebirge_points(real_data)
    observed = quantities_of(points)[[points.names.index(name) for name in ("1", "7", "12")]]
    assert observed[:, 0] == pytest.approx([-6.45, 0.82, -21.70], abs=0.005)
    vectors = disturbance_m_s2(surveys.egm2008(real_data), points.place[:15])
    difference = (
        disturbance_and_deflections(vectors, normal_at_m_s2(points.place[:15])) - quantities_of(points)[:15]
    )
    assert np.sqrt(np.nanmean(difference**2, axis=0)) == pytest.approx([47.8, 2.2, 3.2], rel=0.1)
