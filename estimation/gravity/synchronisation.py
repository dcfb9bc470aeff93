"""The gyros' turns against those of the GNSS track: a check of the two clocks, and of the gyros' unit."""

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.inertial.records import Fixes
from estimation.gravity.earth import inertial_m, local_axes
from estimation.gravity.samples import Record

_LAGS_S = np.arange(-80, 81) / 2
"""They cover the 18 s between UTC and GPS time, and the 37 s to TAI."""
_FINE_LAGS_S = np.arange(-10, 11) / 20
_SMALLEST_LAG_S = 0.12
"""The filter itself estimates a smaller one."""
_LEAST_SPEED_M_S = 3.0
"""Below it, the noise of the fixes hides the course."""
_LEAST_TURN_RAD = 0.03
_LEAST_TURNS = 20
_LEAST_CORRELATION = 0.9
_BETTER_FIT = 0.5
"""A lag is believed if it leaves less than this share of the misfit. A car's slip explains less."""


def clock_lag_s(record: Record, fixes: Fixes, fix_time_s: Floats) -> float:
    """What to add to the samples' times for their turns to match the track's; 0 unless that is clear."""
    chosen = np.unique(np.floor(fix_time_s + 1e-3), return_index=True)[1][:3000]
    time_s, position = fix_time_s[chosen], inertial_m(fixes.place[chosen])
    north, east, _ = np.vecmat(np.diff(position, axis=0), local_axes(position[1:])).T
    step_s = np.diff(time_s)
    is_fast = (np.hypot(north, east) > _LEAST_SPEED_M_S * step_s) & (step_s < 2.5)
    turn = np.diff(np.unwrap(np.arctan2(east, north)))
    usable = np.flatnonzero(is_fast[:-1] & is_fast[1:] & (np.abs(turn) < 1))
    turn = turn[usable]
    if np.sum(np.abs(turn) > _LEAST_TURN_RAD) < _LEAST_TURNS:
        return 0.0

    some = slice(None, None, max(1, round(0.05 / record.step_s)))
    heading = np.cumsum(record.samples.angle_rad @ record.to_body[2])[some]
    tags_s = record.time_s[some].copy()
    swept = np.cumsum(heading * np.gradient(tags_s)) - heading * np.gradient(tags_s) / 2

    def sensed(lag_s: float) -> Floats:
        """The change of the mean heading from each step to the next, as the course is a mean too."""
        return np.asarray(np.diff(np.diff(np.interp(time_s - lag_s, tags_s, swept)) / step_s)[usable])

    inside = (time_s[usable] > _LAGS_S[-1]) & (time_s[usable + 2] < tags_s[-1] - _LAGS_S[-1])
    turning = inside & (np.abs(turn) > _LEAST_TURN_RAD)
    if turning.sum() < _LEAST_TURNS:
        return 0.0
    _check_scale(sensed(0)[turning], turn[turning])

    def misfit(lag_s: float) -> float:
        return float(np.median(np.abs(sensed(lag_s) - turn)[turning]))

    lag_s = float(min(min(_LAGS_S, key=misfit) + _FINE_LAGS_S, key=misfit))
    is_clear = misfit(lag_s) < _BETTER_FIT * min(misfit(0), float(np.median(np.abs(turn[turning]))) / 2)
    return lag_s if is_clear and abs(lag_s) > _SMALLEST_LAG_S else 0.0


def _check_scale(sensed: Floats, turn: Floats) -> None:
    if abs(sensed @ turn) <= _LEAST_CORRELATION * np.linalg.norm(sensed) * np.linalg.norm(turn):
        return
    if (scale := float(np.median(sensed / turn))) < 0:
        raise InputError("The gyros turn left where the track turns right. Check their signs and the axes.")
    if not 0.5 < scale < 2:
        unit = "degrees" if 45 < scale < 70 else "another unit"
        raise InputError(f"The gyros turn {scale:.3g} times as far as the track does. Are they in {unit}?")
