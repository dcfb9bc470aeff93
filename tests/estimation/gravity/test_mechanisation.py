from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from estimation.filters.kalman.closed_loop import smooth_about
from estimation.gravity import rotations, states
from estimation.gravity.drive import drive_of
from estimation.gravity.navigation import first_trajectory
from estimation.gravity.settings import GravitySettings
from estimation.gravity.updates import rows
from harness.surveys import tiny_simulation

# Each state's step: large against rounding, and small against what is not linear.
STEPS = np.repeat(
    [1, 0.1, 1e-4, 1e-5, 1e-4, 1e-3, 1e-4, 0.1, 1e-3, 0.1, 1e-3, 1e-5, 1e-6],
    [3, 3, 3, 3, 9, 6, 6, 3, 1, 3, 3, 3, 3],
)


@pytest.fixture(scope="module")
def trajectory():
    """At 1 Hz, with GNSS velocities, a lever arm and a time offset."""
    run = next(
        tiny_simulation(gnss_velocity_sigma_m_s=0.01, lever_arm_m="0.5,-0.3,-1", time_offset_s=0.03).runs()
    )
    return first_trajectory(drive_of(run, GravitySettings())[0], None, GravitySettings())


def test_rotation_vectors_are_scipys():
    vectors = np.vstack([Rotation.random(50, rng=0).as_rotvec(), np.zeros(3), [1e-12, 0, 0], [0, 3.14159, 0]])
    assert rotations.matrices(vectors) == pytest.approx(Rotation.from_rotvec(vectors).as_matrix())
    assert rotations.vectors(rotations.matrices(vectors)) == pytest.approx(vectors, abs=1e-14)


def test_the_filters_matrices_agree_with_finite_differences(trajectory):
    model, nominal = trajectory.model, trajectory.nominal
    epoch = int(np.linalg.norm(trajectory.drive.integrals.rate_rad_s, axis=1).argmax())
    own = slice(epoch, epoch + 1)

    def moved(at, error):
        changed = nominal.copy()
        changed[at] = model.corrected(nominal[at : at + 1], error[None])
        return changed

    def differences(function):
        return np.column_stack([(function(step) - function(-step)) / 2 for step in np.diag(STEPS)])

    defects = differences(lambda step: model.steps(moved(epoch - 1, step), range(epoch, epoch + 1)).defect[0])
    values = differences(lambda step: rows(model.drive, model.updates, moved(epoch, step)[own], own).value[0])
    transition = model.steps(nominal, range(epoch, epoch + 1)).transition[0]
    design = rows(model.drive, model.updates, nominal[own], own).design[0]
    for numerical, analytic in ((defects, transition * STEPS), (-values, design * STEPS)):
        # Against the largest effect that each state has. Gravity's gradient is checked by itself below.
        assert (np.abs(numerical - analytic) / np.abs(analytic).max(axis=0).clip(1e-3)).max() < 0.002
    gradient = states.VELOCITY, states.POSITION
    assert defects[gradient] == pytest.approx(transition[gradient], abs=2e-8)


def test_the_smoother_equals_batch_least_squares_on_a_short_run(trajectory):
    """The batch's unknowns are the first state and the noise of each step, as the noise is singular."""
    epochs = np.arange(45, 70, 2)
    short = trajectory.condensed(
        epochs,
        np.where(
            np.isin(np.arange(len(trajectory.drive)), epochs)[:, None], trajectory.drive.fix_sigma, np.nan
        ),
    )
    model = replace(short.model, prior=short.nominal[0])
    steps, size = model.steps(short.nominal, range(len(epochs))), states.SIZE
    effect, effects = np.zeros((size, len(epochs) * size + 1)), []
    for index, (transition, noise, defect) in enumerate(zip(*steps[:3], strict=True)):
        scale = np.sqrt(noise.diagonal()) + 1e-30
        variances, axes = np.linalg.eigh(noise / np.outer(scale, scale))
        effect = transition @ effect
        effect[:, index * size : (index + 1) * size] = scale[:, None] * axes * np.sqrt(variances.clip(0))
        effect[:, -1] += defect
        effects.append(effect)
    seen = np.vecmat(steps.design, np.repeat(effects, np.diff(steps.bounds), axis=0))
    unknowns = seen.shape[1] - 1
    inverse = np.linalg.pinv(np.vstack([seen[:, :-1], np.eye(unknowns)]))
    error = np.array(effects) @ np.append(inverse[:, : len(seen)] @ (steps.value - seen[:, -1]), 1)
    sigma = np.linalg.norm(np.array(effects)[..., :-1] @ inverse, axis=2)

    smoothed = smooth_about(model, short.nominal)
    assert np.abs((smoothed.error - error) / sigma).max() < 1e-5
    assert np.sqrt(smoothed.variance) == pytest.approx(sigma, rel=1e-3)
