"""RTKLIB's solution files (.pos), with geodetic or Cartesian coordinates, and perhaps velocities."""

import re

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial.times import SECONDS_PER_WEEK
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.geodesy.ellipsoid import geodetic, up_east_north

_HEADINGS = re.compile(r"^%\s*(GPST|UTC|JST)[\s,;]+((?:latitude\(|x-ecef\(|e-baseline\().*)", re.MULTILINE)
_SEPARATORS = re.compile(r"[\s,;/:]+")
_GPS_START = np.datetime64("1980-01-06", "s")
_TAI_MINUS_GPS_S = 19
_JST_MINUS_UTC_S = 9 * 3600


def is_rtklib(head: str) -> bool:
    return bool(_HEADINGS.search(head))


def read_rtklib(text: str) -> Floats:
    """(fixes, 13): GPS seconds since the first fix's week began, place, velocity, and their two sigmas."""
    found = _HEADINGS.search(text)
    assert found
    if "baseline" in found[2] or "/geodetic" in text[: found.start()]:
        raise InputError("The RTKLIB file must hold positions with ellipsoidal heights, or ECEF coordinates.")
    names = [re.sub(r"\(.*", "", name) for name in re.split(r"[\s,;]+", found[2].strip())]
    in_minutes = "latitude(d'" in found[2]
    if in_minutes:
        names[:2] = ["latitude", "latitude_min", "latitude_s", "longitude", "longitude_min", "longitude_s"]
    rows = _rows(text, len(names))
    column = dict(zip(names, rows[:, -len(names) :].T, strict=True))

    def stacked(keys: str) -> Floats:
        return np.column_stack([column.get(key, np.full(len(rows), np.nan)) for key in keys.split()])

    time_s = _gps_seconds(rows[:, : -len(names)], found[1])
    if "x-ecef" in column:
        position_m = stacked("x-ecef y-ecef z-ecef")
        local = up_east_north(position_m)[:, ::-1] * [[1], [1], [-1]]
        velocity = np.matvec(local, stacked("vx vy vz"))
        sigmas = [
            _local_sigma(
                local, stacked(" ".join(f"{prefix}{end}" for end in ("x", "y", "z", "xy", "yz", "zx")))
            )
            for prefix in ("sd", "sdv")
        ]
        return np.column_stack([time_s, *geodetic(position_m), velocity, *sigmas])
    angles = stacked("latitude longitude")
    if in_minutes:
        rest = stacked("latitude_min longitude_min") / 60 + stacked("latitude_s longitude_s") / 3600
        angles = angles + np.copysign(rest, angles)
    rest = stacked("height vn ve vu sdn sde sdu sdvn sdve sdvu") * [1, 1, 1, -1, 1, 1, 1, 1, 1, 1]
    return np.column_stack([time_s, np.radians(angles), rest])


def _rows(text: str, n_columns: int) -> Floats:
    """The time takes two numbers as week and second, and six as a date."""
    rows: list[list[float]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.startswith("%"):
            try:
                rows.append([float(cell) for cell in _SEPARATORS.split(line.strip())])
            except ValueError:
                rows.append([])
            if len(rows[-1]) - n_columns not in (2, 6) or len(rows[-1]) != len(rows[0]):
                raise InputError(f"Line {number} does not fit the RTKLIB file's headings: {line[:60]!r}.")
    if not rows:
        raise InputError("The RTKLIB file holds no positions.")
    return np.array(rows)


def _gps_seconds(fields: Floats, scale: str) -> Floats:
    if not (np.abs(fields) < 1e6).all():
        raise InputError("The RTKLIB file holds a time that cannot be.")
    if fields.shape[1] == 2:
        whole_s, rest_s = fields[:, 0] * SECONDS_PER_WEEK, fields[:, 1]
    else:
        months = ((fields[:, 0] - 1970) * 12 + fields[:, 1] - 1).astype(int).astype("datetime64[M]")
        whole_s = (months.astype("datetime64[s]") - _GPS_START).astype(float)
        rest_s = (fields[:, 2:] - [1, 0, 0, 0]) @ np.array([86_400, 3600, 60, 1])
    if scale != "GPST":
        whole_s -= _JST_MINUS_UTC_S * (scale == "JST")
        whole_s += (
            tai_minus_utc_s(_GPS_START + (whole_s + rest_s).astype("timedelta64[s]")) - _TAI_MINUS_GPS_S
        )
    week_s = (whole_s[0] + rest_s[0]) // SECONDS_PER_WEEK * SECONDS_PER_WEEK
    return np.asarray(whole_s - week_s + rest_s)


def _local_sigma(local: Floats, roots: Floats) -> Floats:
    """RTKLIB gives each covariance as the root of its size, with its sign."""
    covariance = (roots * np.abs(roots))[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    return np.asarray(np.sqrt(np.abs(np.vecdot(local @ covariance, local))))
