"""Inertial samples: a table of increments or rates, or the text formats of PSINS and KF-GINS."""

from collections.abc import Mapping
from typing import IO

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial import bare, columns
from estimation.formats.inertial.columns import DEGREE, Quantity, Units
from estimation.formats.inertial.records import Samples
from estimation.formats.inertial.times import increasing
from estimation.units import RAD_PER_ARCSEC

_ANGLE: Units = {"rad": 1, "deg": DEGREE, "arcsec": RAD_PER_ARCSEC, "": 1}
_RATE: Units = {"rads": 1, "degs": DEGREE, "dps": DEGREE, "degh": RAD_PER_ARCSEC, "": 1}
_TRIADS: Mapping[str, tuple[tuple[str, ...], Units]] = {
    "angle": (("angle", "delta angle", "dtheta"), _ANGLE),
    "velocity": (("velocity", "delta velocity", "dv"), columns.METRES_PER_SECOND),
    "rate": (("rate", "gyro", "angular rate"), _RATE),
    "force": (("force", "accel", "acceleration", "specific force"), columns.ACCELERATION),
}
QUANTITIES = {
    "time": columns.TIME,
    "temperature": columns.TEMPERATURE,
    **{
        f"{triad}_{axis}": Quantity([f"{name}_{axis}" for name in names], units)
        for triad, (names, units) in _TRIADS.items()
        for axis in "xyz"
    },
}
REQUIRED = [
    (f"{a}_{axis}", f"{b}_{axis}") for a, b in (("angle", "rate"), ("velocity", "force")) for axis in "xyz"
]


def is_psins(head: str) -> bool:
    """Three rows of six numbers, of which the second has an interval and gravity, and then whole numbers."""
    rows = bare.first_rows(head, 4)
    return [len(row) for row in rows[:3]] == [6] * 3 and len(rows) == 4 and 9.7 < rows[1][5] < 9.9


def is_kf_gins(head: str) -> bool:
    """Time and six increments. A row of GNSS is as long, but has positive sigmas and larger values."""
    rows = bare.first_rows(head, 3)
    return bool(rows) and all(len(row) >= 7 and max(map(abs, row[1:4])) < 0.5 for row in rows)


def is_samples(head: str) -> bool:
    return is_psins(head) or is_kf_gins(head) or columns.has_columns(head, QUANTITIES, REQUIRED)


def read_samples(stream: IO[bytes], head: str) -> tuple[Samples, list[str]]:
    """The samples, and notices. `head` is the beginning of the stream's text."""
    notices: list[str] = []
    if is_psins(head):
        samples = _psins(stream, head)
    elif is_kf_gins(head):
        rows = bare.read_rows(stream, len(bare.first_rows(head, 1)[0]))
        samples = Samples(increasing(rows[:, 0]), rows[:, 1:4], rows[:, 4:7])
    else:
        table = columns.read_columns(stream, QUANTITIES, REQUIRED)
        time_s, notices = increasing(table.values["time"]), table.notices
        angle, velocity = _increments(table, "angle", "rate"), _increments(table, "velocity", "force")
        samples = Samples(time_s, angle, velocity, table.values.get("temperature"))
    for values in (samples.angle_rad, samples.velocity_m_s):
        if len(empty := np.flatnonzero(~np.isfinite(values).all(axis=1))):
            raise InputError(f"The sample at {samples.time_s[empty[0]]:.4f} s lacks a value.")
    return samples, notices


def _increments(table: columns.Columns, increment: str, rate: str) -> Floats:
    """A rate is taken for the mean over the interval before its tag. The columns are released."""
    for triad in (increment, rate):
        if table.values.keys() >= (keys := {f"{triad}_{axis}" for axis in "xyz"}):
            values = np.column_stack([table.values.pop(key) for key in sorted(keys)])
            if triad == rate:
                # Tags may be rounded, and a gap must not stretch the sample after it.
                steps = np.diff(table.values["time"])
                values *= steps[np.abs(steps / np.median(steps) - 1) < 0.6].mean()
            return values
    raise InputError(f"The table mixes {increment} and {rate} columns. Give all three axes in one form.")


def _psins(stream: IO[bytes], head: str) -> Samples:
    """Counts, whose scales stand in the third row: arcseconds, and µg · s with the second row's g."""
    _, (*_, start_s, interval_ms, gravity_m_s2), scales, first = bare.first_rows(head, 4)
    if not interval_ms > 0 or len(first) < 6:
        raise InputError("The PSINS file needs a positive sampling interval, and six counts in each row.")
    counts = bare.read_rows(stream, len(first), 3)
    time_s = start_s + interval_ms / 1000 * np.arange(1, len(counts) + 1)
    if len(first) > 6:  # A seventh column corrects each interval, in microseconds.
        time_s += np.cumsum(counts[:, 6]) * 1e-6
    angle_rad = counts[:, :3] * np.multiply(scales[:3], RAD_PER_ARCSEC)
    velocity_m_s = counts[:, 3:6] * np.multiply(scales[3:], 1e-6 * gravity_m_s2)
    return Samples(increasing(time_s), angle_rad, velocity_m_s, axes="right,front,up")
