"""Calibration of the sensors: the static tests, and what is applied to the samples; Schack (2021), §4.2."""

import numpy as np
from scipy.optimize import least_squares

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial.records import Calibration
from estimation.gravity.rotations import cross

_SAME_TEMPERATURE_C = 1.0
"""Positions that differ by less belong to one test. A climate chamber's steps are several times this."""
_LOWER = np.tril_indices(3)
_WORST_CONDITION = 1e3
"""Of the design. Beyond it, 0.1 mGal of noise becomes more than any bias that the test is to find."""


def calibrated(
    angle_rad: Floats, velocity_m_s: Floats, step_s: float, temperature_c: Floats, table: Calibration
) -> tuple[Floats, Floats]:
    """The increments, less the errors at their temperatures; eqs. 4.8 and 4.9. The table's ends are held."""
    weights = np.column_stack(
        [np.interp(temperature_c, table.temperature_c, row) for row in np.eye(len(table.temperature_c))]
    )

    def at(values: Floats) -> Floats:
        return np.tensordot(weights, values, 1)

    def undone(read: Floats, matrix: Floats, asymmetry: Floats | float) -> Floats:
        truth = read
        for _ in range(3):  # Each round gains the size of the errors as a factor: a thousandth at most.
            truth = read - np.matvec(matrix, truth) - asymmetry * np.abs(truth)
        return truth

    angle = undone(angle_rad - at(table.gyro_bias_rad_s) * step_s, at(table.gyro_matrix), 0.0)
    velocity = velocity_m_s - at(table.accelerometer_bias_m_s2) * step_s
    return angle, undone(velocity, at(table.accelerometer_matrix), at(table.accelerometer_asymmetry))


def size_effect_m_s(angle_rad: Floats, step_s: float, offsets_m: Floats) -> Floats:
    """What each accelerometer senses of the unit's turning, as it sits at a row of `offsets_m`; §2.2.1."""
    rate, gain = angle_rad[:, None] / step_s, np.gradient(angle_rad, axis=0)[:, None] / step_s
    sensed = cross(gain, offsets_m) + cross(rate, cross(rate, offsets_m)) * step_s
    return np.diagonal(sensed, axis1=1, axis2=2)


def calibrate(
    temperature_c: Floats, force_m_s2: Floats, roll_pitch_rad: Floats, gravity_m_s2: float
) -> Calibration:
    """The accelerometers' table from static positions, with a row for each temperature.

    Six positions with each axis up and down give biases and scales (eqs. 4.4 to 4.6). Nine or more give the
    three non-orthogonalities too. With roll and pitch known, four give the whole matrix (eq. 4.7).
    """
    order = np.argsort(temperature_c)
    tests = np.split(order, np.flatnonzero(np.diff(temperature_c[order]) > _SAME_TEMPERATURE_C) + 1)
    biases, matrices = [], []
    for rows in tests:
        force, angles = force_m_s2[rows] / gravity_m_s2, roll_pitch_rad[rows]
        if np.abs(np.linalg.norm(force, axis=1) - 1).max() > 0.1:
            raise InputError("A position's specific force is not near gravity. Is it in another unit?")
        bias, matrix = _oriented(force, angles) if np.isfinite(angles).all() else _by_magnitude(force)
        biases.append(bias * gravity_m_s2)
        matrices.append(matrix)
    none, temperatures = np.zeros((len(tests), 3)), np.array([temperature_c[rows].mean() for rows in tests])
    return Calibration(
        temperatures, none, np.zeros((len(tests), 3, 3)), np.array(biases), np.array(matrices), none
    )


def _oriented(force: Floats, angles: Floats) -> tuple[Floats, Floats]:
    roll, pitch = angles.T
    truth = np.column_stack([np.sin(pitch), -np.sin(roll) * np.cos(pitch), -np.cos(roll) * np.cos(pitch)])
    design = np.column_stack([truth, np.ones(len(truth))])
    _check_positions(design)
    solution = np.linalg.lstsq(design, force - truth)[0]
    return solution[3], solution[:3].T


def _by_magnitude(force: Floats) -> tuple[Floats, Floats]:
    """However the unit stands, the true force is as large as gravity."""
    whole = np.hstack([force, force[:, _LOWER[0]] * force[:, _LOWER[1]]])
    is_free = np.append([True] * 3, (_LOWER[0] == _LOWER[1]) | _is_determined(whole))
    _check_positions(whole[:, is_free])

    def unpacked(free: Floats) -> tuple[Floats, Floats]:
        values, matrix = np.zeros(9), np.zeros((3, 3))
        values[is_free] = free
        matrix[_LOWER] = values[3:]
        return values[:3], matrix

    def misfit(free: Floats) -> Floats:
        bias, matrix = unpacked(free)
        return np.asarray(np.linalg.norm(np.linalg.solve(np.eye(3) + matrix, (force - bias).T), axis=0) - 1)

    return unpacked(least_squares(misfit, np.zeros(is_free.sum()), gtol=1e-14).x)


def _is_determined(design: Floats) -> bool:
    return len(design) >= design.shape[1] and bool(np.linalg.cond(design) < _WORST_CONDITION)


def _check_positions(design: Floats) -> None:
    if not _is_determined(design):
        raise InputError(
            "The positions do not determine the calibration. Turn every axis up and down in each test."
        )
