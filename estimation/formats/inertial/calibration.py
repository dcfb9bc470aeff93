"""The calibration table, and the table of static positions from which one is made."""

from typing import IO

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial import columns, imu
from estimation.formats.inertial.columns import Quantity
from estimation.formats.inertial.records import Calibration
from estimation.formats.table.writer import csv_text, decimal_cells
from estimation.units import M_S2_PER_MGAL, RAD_PER_ARCSEC


def _matrix(triad: str) -> list[tuple[str, str, float]]:
    """`gyro_xy` is what the x gyro reads of a rate about y."""
    return [
        (f"{triad}_scale_{row}", "ppm", 1e-6)
        if row == column
        else (f"{triad}_{row}{column}", "arcsec", RAD_PER_ARCSEC)
        for row in "xyz"
        for column in "xyz"
    ]


_TERMS = [
    *((f"gyro_bias_{axis}", "deg_h", RAD_PER_ARCSEC) for axis in "xyz"),
    *_matrix("gyro"),
    *((f"accelerometer_bias_{axis}", "mgal", M_S2_PER_MGAL) for axis in "xyz"),
    *_matrix("accelerometer"),
    *((f"accelerometer_asymmetry_{axis}", "ppm", 1e-6) for axis in "xyz"),
]
"""Name, unit and factor, in the order of the record's fields."""
QUANTITIES = {
    "temperature": columns.TEMPERATURE,
    **{name: Quantity((name,), {unit.replace("_", ""): factor, "": factor}) for name, unit, factor in _TERMS},
}
REQUIRED = [tuple(name for name, _, _ in _TERMS)]
_FORCES = ("force_x", "force_y", "force_z")


def read_calibration(stream: IO[bytes]) -> tuple[Calibration, list[str]]:
    """The calibration, and notices. A column that is absent is zero."""
    table = columns.read_columns(stream, QUANTITIES, REQUIRED)
    rows = table.stacked(*QUANTITIES, fill=0.0)
    rows = rows[np.argsort(rows[:, 0])]
    if not np.isfinite(rows).all() or (np.diff(rows[:, 0]) == 0).any():
        raise InputError("A calibration needs one row for each temperature, and a number in every cell.")
    temperature, gyro_bias, gyro, bias, matrix, asymmetry = np.hsplit(rows, [1, 4, 13, 16, 25])
    gyro, matrix = gyro.reshape(-1, 3, 3), matrix.reshape(-1, 3, 3)
    return Calibration(temperature[:, 0], gyro_bias, gyro, bias, matrix, asymmetry), table.notices


def calibration_csv(calibration: Calibration) -> str:
    temperature_c, *parts = vars(calibration).values()
    values = np.hstack([part.reshape(len(part), -1) for part in parts]) / [factor for *_, factor in _TERMS]
    header = ["temperature_c", *(f"{name}_{unit}" for name, unit, _ in _TERMS)]
    return csv_text(header, (decimal_cells(row, 5) for row in np.column_stack([temperature_c, values])))


def read_positions(stream: IO[bytes]) -> tuple[Floats, Floats, Floats]:
    """Each position's temperature (°C), mean specific force (m/s²), and roll and pitch (rad, or NaN)."""
    quantities = {
        **{key: imu.QUANTITIES[key] for key in (*_FORCES, "temperature")},
        **{key: Quantity((key,), columns.DEGREES) for key in ("roll", "pitch")},
    }
    table = columns.read_columns(stream, quantities, _FORCES)
    temperature_c, force_m_s2 = table.stacked("temperature", fill=20.0)[:, 0], table.stacked(*_FORCES)
    if not (np.isfinite(force_m_s2).all() and np.isfinite(temperature_c).all()):
        raise InputError("A position lacks a specific force or its temperature.")
    return temperature_c, force_m_s2, table.stacked("roll", "pitch")
