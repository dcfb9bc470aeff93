"""GNSS fixes: a table, KF-GINS's text format, or RTKLIB's positions."""

from typing import IO

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats import text
from estimation.formats.inertial import bare, columns
from estimation.formats.inertial.columns import DEGREE, METRES, METRES_PER_SECOND, Quantity
from estimation.formats.inertial.records import Fixes
from estimation.formats.inertial.rtklib import is_rtklib, read_rtklib
from estimation.formats.inertial.times import increasing

_DIRECTIONS = ("north", "east", "up", "down")
_VELOCITIES = {
    f"velocity_{to}": Quantity((f"velocity_{to}", f"v_{to}", f"v{to[0]}"), METRES_PER_SECOND)
    for to in _DIRECTIONS
}
QUANTITIES = {
    "time": columns.TIME,
    **columns.PLACE,
    **{f"sigma_{to}": Quantity((to, to[0]), METRES).sigma() for to in _DIRECTIONS},
    **_VELOCITIES,
    **{f"sigma_{key}": quantity.sigma() for key, quantity in _VELOCITIES.items()},
}
REQUIRED: list[str | tuple[str, ...]] = [
    *columns.PLACE,
    "sigma_north",
    "sigma_east",
    ("sigma_up", "sigma_down"),
]


def is_kf_gins(head: str) -> bool:
    """Time, place and its sigmas; or, in 13 columns, time, place, velocity and the sigmas of both."""
    rows = bare.first_rows(head, 3)
    return bool(rows) and all(
        len(row) in (7, 13) and abs(row[1]) <= 90 and max(map(abs, row[1:4])) >= 0.5 and min(row[-3:]) >= 0
        for row in rows
    )


def is_fixes(head: str) -> bool:
    return is_rtklib(head) or is_kf_gins(head) or columns.has_columns(head, QUANTITIES, REQUIRED)


def read_fixes(stream: IO[bytes], head: str) -> tuple[Fixes, list[str]]:
    """The fixes, and notices. `head` is the beginning of the stream's text."""
    notices: list[str] = []
    if is_rtklib(head):
        rows = read_rtklib(text.read_text(text.read_limited(stream, text.MAX_UNPACKED_BYTES)))
    elif is_kf_gins(head):
        rows = bare.read_rows(stream, len(bare.first_rows(head, 1)[0]))
        rows[:, 1:3] *= DEGREE
        if rows.shape[1] == 7:
            none = np.full((len(rows), 3), np.nan)
            rows = np.hstack([rows[:, :4], none, rows[:, 4:], none])
    else:
        table = columns.read_columns(stream, QUANTITIES, REQUIRED)
        rows, notices = _rows(table), table.notices
    rows[:, 0] = increasing(rows[:, 0])
    has_place = np.isfinite(rows[:, 1:4]).all(axis=1) & (rows[:, 7:10] > 0).all(axis=1)
    if has_place.sum() < 3:
        raise InputError("Fewer than three fixes have a position and positive sigmas.")
    if not has_place.all():
        notices.append(f"{(~has_place).sum():,} fixes lack a position or a positive sigma, and were skipped.")
    time_s, place, velocity, sigma, velocity_sigma = np.hsplit(rows[has_place], [1, 4, 7, 10])
    check_places(place)
    return Fixes(time_s[:, 0], place, sigma, velocity, velocity_sigma), notices


def check_places(place: Floats) -> None:
    latitude_deg, longitude_deg, height_m = np.abs(place / [DEGREE, DEGREE, 1]).max(axis=0)
    if latitude_deg > 90 or longitude_deg > 360:
        raise InputError(
            f"Latitudes reach {latitude_deg:.6g}° and longitudes {longitude_deg:.6g}°. Are they swapped, or "
            "not in decimal degrees?"
        )
    if height_m > 30_000:
        raise InputError(f"Heights reach {height_m:.6g} m. Are they in another unit?")


def _rows(table: columns.Columns) -> Floats:
    """In KF-GINS's order of 13 columns."""
    values = table.values
    for prefix, sign in (("velocity", -1), ("sigma", 1), ("sigma_velocity", 1)):
        if f"{prefix}_up" in values:
            values.setdefault(f"{prefix}_down", sign * values[f"{prefix}_up"])
    vectors = [
        f"{prefix}_{to}"
        for prefix in ("velocity", "sigma", "sigma_velocity")
        for to in ("north", "east", "down")
    ]
    return table.stacked("time", *columns.PLACE, *vectors)
