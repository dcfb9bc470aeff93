"""A textbook Kalman filter and Rauch-Tung-Striebel smoother with every parameter of a frame in its state."""

import numpy as np
from scipy.linalg import block_diag

from estimation.epochs import to_mjd
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import helmert_design

UNKNOWN = 1e7
YEAR = 365.25


def dense_smoother(simulated, psd, *, integrated=False, shift_sigma_mm=None, break_at=None):
    """Smoothed positions (mm), their covariances and velocities, by session name and station index.

    Each station has position, velocity and two annual amplitudes; a session has six white parameters.
    `break_at` is a station's index and the MJD of its earthquake.
    """
    count, size = len(simulated.names), 12 * len(simulated.names) + 6
    state, covariance = np.zeros(size), UNKNOWN * np.eye(size)
    last_mjd, history = to_mjd(simulated.sessions[0].epoch[0]), []
    for number, session in enumerate(simulated.sessions):
        mjd = to_mjd(session.epoch[0])
        days, angle = mjd - last_mjd, 2 * np.pi * mjd / YEAR
        step = np.kron(np.eye(4) + np.diag([days / YEAR, 0, 0], 1), np.eye(3))
        shape = np.zeros((4, 4))
        shape[0, 0] = days
        if integrated:
            shape[:2, :2] = [[days**3 / 3, days**2 * YEAR / 2], [days**2 * YEAR / 2, days * YEAR**2]]
        noise = [np.kron(shape, r.T @ np.diag(psd) @ r) for r in up_east_north(simulated.origin_m)]
        if break_at and last_mjd < break_at[1] <= mjd:
            noise[break_at[0]] += np.diag([100 * UNKNOWN] * 6 + [0] * 6)
        shift = np.full(6, 1e-4) if shift_sigma_mm is None else shift_sigma_mm[number]
        transition = block_diag(*[step] * count, np.zeros((6, 6)))
        predicted = transition @ state
        predicted_covariance = transition @ covariance @ transition.T + block_diag(*noise, np.diag(shift**2))

        index = np.searchsorted(simulated.names, session.station)
        signal = np.kron(np.eye(count)[index], np.kron([1, 0, np.cos(angle), np.sin(angle)], np.eye(3)))
        design = np.hstack([signal, helmert_design(simulated.origin_m[index]).reshape(-1, 6)])
        observed = 1000 * (session.position_m - simulated.origin_m[index]).ravel()
        innovation_covariance = design @ predicted_covariance @ design.T + session.covariance_mm2
        gain = np.linalg.solve(innovation_covariance, design @ predicted_covariance).T
        keep = np.eye(size) - gain @ design
        state = predicted + gain @ (observed - design @ predicted)
        covariance = keep @ predicted_covariance @ keep.T + gain @ session.covariance_mm2 @ gain.T
        history.append(
            (session.name, index, signal, transition, predicted, predicted_covariance, state, covariance)
        )
        last_mjd = mjd

    smoothed = {}
    for number in reversed(range(len(history))):
        name, index, signal, *_, filtered, filtered_covariance = history[number]
        if number + 1 < len(history):
            transition, predicted, predicted_covariance = history[number + 1][3:6]
            gain = np.linalg.solve(predicted_covariance, transition @ filtered_covariance).T
            state = filtered + gain @ (state - predicted)
            covariance = filtered_covariance + gain @ (covariance - predicted_covariance) @ gain.T
        for row, station in zip(signal.reshape(len(index), 3, -1), index, strict=True):
            velocity = state[12 * station + 3 : 12 * station + 6]
            smoothed[name, station] = row @ state[:-6], row @ covariance[:-6, :-6] @ row.T, velocity
    return smoothed
