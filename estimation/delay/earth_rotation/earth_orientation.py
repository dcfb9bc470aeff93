"""The rotation from the terrestrial to the celestial frame: IAU 2006/2000A, based on the CIO."""

from dataclasses import dataclass

import erfa
import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.interpolation import CoarseGrid, natural_spline
from estimation.delay.time_scales import terrestrial_time
from estimation.epochs import day_and_fraction, to_mjd
from estimation.formats.catalogues.eop_series import EopRows
from estimation.units import RAD_PER_MAS, SECONDS_PER_DAY

EARTH_SPIN_RAD_PER_S = 2 * np.pi * 1.00273781191135448 / SECONDS_PER_DAY


@dataclass(frozen=True)
class Orientation:
    """One row per epoch, with vectors in the celestial frame."""

    to_celestial: Floats
    """(epochs, 3, 3)."""
    spin_rad_per_s: Floats
    """(epochs, 3)."""
    turn_rad: Floats
    """(epochs, 5, 3): the small rotation of the Earth that 1 mas or 1 ms of each parameter causes."""


def interpolated_eop(rows: EopRows, epoch: Epochs) -> Floats:
    """(epochs, 5). UT1 − UTC is interpolated without its leap seconds."""
    smooth, leaps_ms = _without_leaps(rows)
    mjd = to_mjd(epoch)
    eop = natural_spline(rows.mjd, smooth, mjd)
    eop[:, 2] += leaps_ms[np.maximum(np.searchsorted(rows.mjd, mjd, side="right") - 1, 0)]
    return eop


def eop_rate_per_day(rows: EopRows, epoch: np.datetime64) -> Floats:
    """The mean rate over the day around an epoch."""
    before, after = natural_spline(rows.mjd, _without_leaps(rows)[0], to_mjd(epoch) + np.array([-0.5, 0.5]))
    return np.asarray(after - before)


def _without_leaps(rows: EopRows) -> tuple[Floats, Floats]:
    """The table itself shows the leap seconds, even one that was announced after this was installed."""
    smooth = rows.value.copy()
    smooth[:, 2] = np.unwrap(rows.value[:, 2], period=1000)
    return smooth, rows.value[:, 2] - smooth[:, 2]


def orientation(epoch: Epochs, eop: Floats, grid: CoarseGrid) -> Orientation:
    """IERS (2010), eq. 5.1. The grid is that of the epochs."""
    x, y, s = grid.at_epochs(np.column_stack(erfa.xys06a(*terrestrial_time(grid.nodes)))).T
    xp, yp, _, dx, dy = eop.T * RAD_PER_MAS
    day, fraction = day_and_fraction(epoch)
    angle = erfa.era00(day + erfa.DJM0, fraction + eop[:, 2] / 1000 / SECONDS_PER_DAY)
    to_intermediate = erfa.c2ixys(x + dx, y + dy, s)
    polar_motion = erfa.pom00(xp, yp, erfa.sp00(*terrestrial_time(epoch)))
    # The rows of a matrix are the axes of the frame to which it leads.
    terrestrial_axes = erfa.c2tcio(to_intermediate, angle, polar_motion)
    x_axis, y_axis, pole = to_intermediate.swapaxes(0, 1)
    turn_rad = [
        -RAD_PER_MAS * terrestrial_axes[:, 1],
        -RAD_PER_MAS * terrestrial_axes[:, 0],
        EARTH_SPIN_RAD_PER_S / 1000 * pole,
        RAD_PER_MAS * (y_axis + y[:, None] / 2 * pole),
        -RAD_PER_MAS * (x_axis + x[:, None] / 2 * pole),
    ]
    return Orientation(
        terrestrial_axes.swapaxes(1, 2), EARTH_SPIN_RAD_PER_S * pole, np.stack(turn_rad, axis=1)
    )
