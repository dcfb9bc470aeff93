import io
from dataclasses import replace

import numpy as np
import pytest

from estimation.errors import InputError
from estimation.formats.inertial.calibration import calibration_csv, read_calibration
from estimation.gravity.calibration import calibrate, size_effect_m_s
from estimation.gravity.samples import record_of
from estimation.gravity.settings import GravitySettings

G, BIAS = 9.8072, np.array([3e-4, -2e-4, 5e-4])
MATRIX = np.array([[80, 0, 0], [30, -50, 0], [-20, 40, 120]]) * 1e-6
SIX = np.radians([[0, 0], [180, 0], [90, 0], [-90, 0], [0, 90], [0, -90]])
MANY = np.random.default_rng(0).uniform(-3, 3, (20, 2))


def readings(angles, matrix, bias=BIAS):
    roll, pitch = angles.T
    truth = G * np.column_stack([np.sin(pitch), -np.sin(roll) * np.cos(pitch), -np.cos(roll) * np.cos(pitch)])
    return truth + truth @ matrix.T + bias


@pytest.mark.parametrize(
    ("angles", "matrix", "known"),
    [(SIX, MATRIX * np.eye(3), np.nan), (MANY, MATRIX, np.nan), (SIX, MATRIX + MATRIX.T, 1)],
)
def test_static_positions_give_the_planted_errors(angles, matrix, known):
    table = calibrate(np.full(len(angles), 20.0), readings(angles, matrix), angles * known, G)
    assert table.accelerometer_bias_m_s2[0] == pytest.approx(BIAS, abs=1e-7)
    assert table.accelerometer_matrix[0] == pytest.approx(matrix, abs=1e-8)


def test_too_few_positions_are_refused():
    with pytest.raises(InputError, match="do not determine"):
        calibrate(np.zeros(4), readings(SIX[:4], MATRIX), np.full((4, 2), np.nan), G)


def test_a_table_by_temperature_is_written_read_and_undoes_the_errors(run):
    force = np.vstack([readings(MANY, MATRIX), readings(MANY, MATRIX, 3 * BIAS)])
    table = calibrate(np.repeat([10.0, 30.0], 20), force, np.full((40, 2), np.nan), G)
    table = read_calibration(io.BytesIO(calibration_csv(table).encode()))[0]
    truth = run.samples.velocity_m_s
    temperature = np.linspace(10, 30, len(truth))
    read = truth + truth @ MATRIX.T + np.outer(temperature / 10, BIAS) * 0.1
    record = record_of(
        replace(run.samples, velocity_m_s=read, temperature_c=temperature), table, GravitySettings()
    )
    assert record.increments(slice(0, len(truth)))[1] == pytest.approx(truth, abs=1e-8)
    with pytest.raises(InputError, match="no temperature_c"):
        record_of(run.samples, table, GravitySettings())


def test_an_offset_accelerometer_senses_the_centripetal_and_the_tangential_force():
    rate = 1 + 0.5 * np.arange(5) * 0.01
    offsets = np.array([[0.1, 0, 0], [0.2, 0, 0], [0, 0, 0.3]])
    assert size_effect_m_s(np.outer(rate * 0.01, [0, 0, 1]), 0.01, offsets)[0] / 0.01 == pytest.approx(
        [-0.1, 0.1, 0]
    )
