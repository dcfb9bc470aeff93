import numpy as np
import pytest
from scipy.linalg import expm

from estimation.filters import third_order
from estimation.filters.kalman import closed_loop as loop

N_EPOCHS, SIZE = 150, 3


class Linear:
    """x ← T x + forcing · constants + noise, seen through one row at two epochs out of three."""

    def __init__(self):
        random = np.random.default_rng(0)
        self.transition = np.eye(SIZE) * 0.95 + random.normal(0, 0.05, (N_EPOCHS, SIZE, SIZE))
        self.design, self.value = random.normal(size=(N_EPOCHS, SIZE)), random.normal(size=N_EPOCHS)
        self.forcing = random.normal(size=(N_EPOCHS, 2, 2))
        self.transition[0], self.is_seen = 0, np.arange(N_EPOCHS) % 3 > 0

    def coasted(self, nominal, epochs):
        return np.tile(nominal[epochs.start - 1], (len(epochs), 1))

    def corrected(self, nominal, error):
        return nominal + error

    def steps(self, nominal, epochs):
        at = np.array(epochs)
        seen, noise = at[self.is_seen[at]], np.tile(np.eye(SIZE) * 0.25, (len(at), 1, 1))
        defect = np.matvec(self.transition[at], nominal[at - 1]) - nominal[at]
        value = self.value[seen] - np.vecdot(self.design[seen], nominal[seen])
        return loop.Steps(
            self.transition[at],
            noise,
            defect,
            self.design[seen],
            value,
            np.append(0, self.is_seen[at].cumsum()),
        )

    def batch(self):
        """Whitened rows of the states, of the constants, and the values."""
        motion, seen = (
            np.eye(N_EPOCHS * SIZE).reshape(N_EPOCHS, SIZE, N_EPOCHS, SIZE),
            np.zeros((N_EPOCHS, N_EPOCHS, SIZE)),
        )
        for epoch in range(N_EPOCHS):
            motion[epoch, :, epoch - 1] -= self.transition[epoch]
            seen[epoch, epoch] = self.design[epoch]
        rows = np.vstack(
            [motion.reshape(-1, N_EPOCHS * SIZE) / 0.5, seen.reshape(N_EPOCHS, -1)[self.is_seen]]
        )
        pushed = np.pad(-self.forcing / 0.5, ((0, 0), (0, 1), (0, 0))).reshape(-1, 2)
        constants = np.pad(pushed, ((0, self.is_seen.sum()), (0, 0)))
        return rows, constants, np.append(np.zeros(len(pushed)), self.value[self.is_seen])


@pytest.mark.parametrize("kept_bytes", [1e8, 0])
def test_the_smoother_equals_batch_least_squares_about_any_trajectory(kept_bytes, monkeypatch):
    monkeypatch.setattr(loop, "KEPT_BYTES", kept_bytes)
    model = Linear()
    rows, _, value = model.batch()
    covariance = np.linalg.inv(rows.T @ rows)
    filtered = loop.closed_loop(model, np.ones(SIZE), N_EPOCHS, 4, 100).nominal
    smoothed = loop.smooth_about(model, filtered)
    assert (filtered + smoothed.error).ravel() == pytest.approx(covariance @ rows.T @ value, abs=1e-9)
    assert smoothed.variance.ravel() == pytest.approx(covariance.diagonal())
    assert smoothed.error[-1] == pytest.approx(0, abs=1e-9)


def test_constants_that_push_the_states_get_the_batch_solution():
    model = Linear()
    rows, constants, value = model.batch()
    normal = loop.normal_equations_about(
        model, np.ones((N_EPOCHS, SIZE)), slice(2), lambda at: model.forcing[at]
    )
    expected = np.linalg.lstsq(np.hstack([rows, constants]), value)[0][-2:]
    assert np.linalg.solve(normal.matrix, normal.vector) == pytest.approx(expected)


def test_the_closed_loop_leaves_out_a_wild_observation():
    model = Linear()
    model.value[100] = 500
    assert np.flatnonzero(loop.closed_loop(model, np.zeros(SIZE), N_EPOCHS, 4, 5).rejected).tolist() == [100]


def test_the_third_order_process_is_exact_and_stationary_and_rests_with_the_car():
    beta, steps = 2.903 / 5, np.array([0, 0.3, 20])
    transition, noise = third_order.transition(steps, 5), third_order.noise(steps, 5)
    stationary, drift = (
        third_order.stationary_covariance(5),
        np.array([[0, 1, 0], [0, 0, 1], [-(beta**3), -3 * beta**2, -3 * beta]]),
    )
    assert transition == pytest.approx(expm(drift * steps[:, None, None]))
    assert transition @ stationary @ transition.mT + noise == pytest.approx(np.tile(stationary, (3, 1, 1)))
    assert not noise[0].any()
    assert third_order.correlation(np.array(5.0), 5) == pytest.approx(1 / np.e, abs=2e-3)
