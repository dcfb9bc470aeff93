"""From the smoother's arrays to each station's series, mean segments and latest state."""

import numpy as np
from scipy import sparse

from estimation.arrays import Floats, Ints
from estimation.epochs import to_mjd
from estimation.filters.blocks import times
from estimation.filters.kalman.members import Members, design_matrix
from estimation.filters.problem import NormalEquations
from estimation.frames.editing import REJECTED_MM2, Edited
from estimation.frames.model import POSITION, SEASONAL, VELOCITY, VELOCITY_PRIOR_MM_PER_YEAR
from estimation.frames.observations import local_variance
from estimation.frames.records import LatestState, MeanSegment, StationSeries
from estimation.units import DAYS_PER_YEAR


def station_series(model: Members, edited: Edited) -> list[StationSeries]:
    observations, smoothed = edited.measurements.observations, edited.smoothed
    session_names = np.array([session.name for session in observations.sessions])
    shifted_mm = times(observations.helmert, edited.shift_mm[observations.session])
    own_mm2 = edited.measurements.own_covariance - np.eye(3) * (REJECTED_MM2 * ~edited.used)[:, None, None]
    sigma_mm = np.sqrt(np.abs(local_variance(observations.rotation, own_mm2)))
    drift = smoothed.constants.value.reshape(-1, 3)[model.constant[:, VELOCITY]]
    acceleration = smoothed.state_step[:, 3:] if model.n_states > 3 else np.zeros_like(drift)
    return [
        StationSeries(
            session=session_names[observations.session[rows]],
            epoch=observations.epoch[rows],
            observed_mm=observations.offset_mm[rows],
            aligned_mm=observations.offset_mm[rows] - shifted_mm[rows],
            observed_sigma_mm=sigma_mm[rows],
            used=edited.used[rows],
            position_mm=smoothed.signal[rows],
            covariance_mm2=smoothed.covariance[rows],
            velocity_mm_per_year=drift[rows] + np.cumsum(acceleration[rows], axis=0),
        )
        for rows in observations.station_rows
    ]


def mean_segments(
    model: Members, edited: Edited, epoch: np.datetime64
) -> tuple[list[tuple[MeanSegment, ...]], Floats]:
    """Each station's lines through its smoothed series, and the covariance of them all.

    A line is as well known as the observations allow, whatever the station did about it. So the covariance is
    that of a strictly linear fit.
    """
    observations, used = edited.measurements.observations, edited.used
    lines = _fitted_lines(model, edited)
    groups = [
        np.flatnonzero(used & (model.constant[:, POSITION] == c)) for c in np.unique(model.constant[:, 0])
    ]
    at_epoch = _line_design(model, np.array([rows[0] for rows in groups]), edited, to_mjd(epoch))
    value = (at_epoch @ lines.ravel()).reshape(-1, 2, 3)
    root = at_epoch @ _linear_covariance_root(model, edited)
    sigma = np.linalg.norm(root, axis=1).reshape(-1, 2, 3)
    segments: list[list[MeanSegment]] = [[] for _ in observations.names]
    for rows, (position_mm, velocity), own_sigma in zip(groups, value, sigma, strict=True):
        start, end = observations.epoch[rows].min(), observations.epoch[rows].max()
        segment = MeanSegment(start, end, len(rows), position_mm, velocity, own_sigma)
        segments[observations.station[rows[0]]].append(segment)
    return [tuple(own) for own in segments], root @ root.T


def latest_state(model: Members, edited: Edited) -> LatestState:
    observations, smoothed = edited.measurements.observations, edited.smoothed
    last = np.array([rows[-1] for rows in observations.station_rows])
    n_stations, n_vectors = len(last), model.constant.shape[1]
    constant = np.repeat(model.constant[last, None, :], n_vectors, axis=1)
    coefficient = np.tile(np.eye(n_vectors), (n_stations, 1, 1))
    coefficient[:, POSITION, VELOCITY] = model.coefficient[last, VELOCITY]
    from_constants = design_matrix(
        constant.reshape(-1, n_vectors), coefficient.reshape(-1, n_vectors), len(model.prior_sigma)
    ).toarray()
    from_states = np.kron(np.eye(n_stations), np.eye(3 * n_vectors, model.n_states))
    state_columns = from_states @ smoothed.last_columns
    sensitivity = from_constants - state_columns[:, :-1]
    root = sensitivity @ smoothed.constants.covariance_root
    mean = state_columns[:, -1] + sensitivity @ smoothed.constants.value
    covariance = root @ root.T + from_states @ smoothed.last_covariance @ from_states.T
    return LatestState(mean.reshape(n_stations, n_vectors, 3), covariance)


def _fitted_lines(model: Members, edited: Edited) -> Floats:
    """(constants, 3): the positions and velocities that fit the smoothed series less its seasonal signals."""
    smoothed, size = edited.smoothed, len(model.prior_sigma)
    amplitude_mm = smoothed.constants.value.reshape(-1, 3)[model.constant[:, SEASONAL]]
    trend_mm = smoothed.signal - times(amplitude_mm.mT, model.coefficient[:, SEASONAL])
    weight = edited.used * 3 / np.trace(edited.measurements.own_covariance, axis1=1, axis2=2)
    segment, velocity = model.constant[:, POSITION], model.constant[:, VELOCITY]

    def sums(label: Ints, values: Floats) -> Floats:
        return np.column_stack([np.bincount(label, weight * column, size) for column in values.T])

    years = model.coefficient[:, VELOCITY, None]
    total = np.maximum(sums(segment, np.ones_like(years)), 1e-30)
    mean_years, lines = sums(segment, years) / total, sums(segment, trend_mm) / total
    centred = years - mean_years[segment]
    spread = sums(velocity, centred**2) + VELOCITY_PRIOR_MM_PER_YEAR**-2
    slope = sums(velocity, centred * (trend_mm - lines[segment])) / spread
    lines[segment] -= slope[velocity] * mean_years[segment]
    return lines + slope


def _line_design(model: Members, rows: Ints, edited: Edited, mjd: Floats) -> sparse.csr_array:
    """Takes the constants to the position at `mjd` and the velocity of the segment of each of `rows`."""
    coefficient = np.tile(np.eye(2), (len(rows), 1, 1))
    ahead_years = (mjd - to_mjd(edited.measurements.observations.epoch[rows])) / DAYS_PER_YEAR
    coefficient[:, POSITION, VELOCITY] = model.coefficient[rows, VELOCITY] + ahead_years
    constant = np.repeat(model.constant[rows, :2], 2, axis=0)
    return design_matrix(constant, coefficient.reshape(-1, 2), len(model.prior_sigma))


def _linear_covariance_root(model: Members, edited: Edited) -> Floats:
    measurements = edited.measurements
    if measurements.are_independent:
        each = np.arange(len(model.constant) + 1)
        weight = sparse.csr_array(
            sparse.bsr_array((np.linalg.inv(measurements.own_covariance), each[:-1], each))
        )
    else:
        covariances = map(measurements.session_covariance, range(len(measurements.observations.sessions)))
        weight = sparse.csr_array(sparse.block_diag([np.linalg.inv(each) for each in covariances]))
    normal = (model.design.T @ (weight @ model.design)).toarray()
    return model.solve_constants(NormalEquations(normal, np.zeros(len(normal)), 0.0)).covariance_root
