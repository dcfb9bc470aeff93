"""What the times of samples and of fixes must satisfy."""

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError

SECONDS_PER_WEEK = 604_800.0


def increasing(time_s: Floats) -> Floats:
    """The times, counted on past the end of a GPS week. Any other step back is refused."""
    if len(time_s) < 3:
        raise InputError("There are fewer than three rows of data.")
    if not np.isfinite(time_s).all():
        raise InputError(f"Row {np.flatnonzero(~np.isfinite(time_s))[0] + 1} of the data has no time.")
    for row in np.flatnonzero(np.diff(time_s) <= 0).tolist():
        before, after = time_s[row : row + 2]
        if 0 < after + SECONDS_PER_WEEK - before < 3600:
            time_s = time_s + SECONDS_PER_WEEK * (np.arange(len(time_s)) > row)
        elif after == before:
            raise InputError(
                f"The time {after:.4f} s is repeated, in rows {row + 1} and {row + 2} of the data. "
                "Remove one, or save the times with more decimals."
            )
        else:
            raise InputError(
                f"The times are out of order: {after:.4f} s follows {before:.4f} s, in data row {row + 2}."
            )
    return time_s
