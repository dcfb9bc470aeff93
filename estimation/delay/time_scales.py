"""Terrestrial time, and the astronomical arguments on which all tides depend."""

import erfa
import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import day_and_fraction
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.units import SECONDS_PER_DAY

_TT_MINUS_TAI_S = 32.184


def terrestrial_time(epoch: Epochs) -> tuple[Floats, Floats]:
    """TT as a Julian date in two parts."""
    day, fraction = day_and_fraction(epoch)
    return day + erfa.DJM0, fraction + (tai_minus_utc_s(epoch) + _TT_MINUS_TAI_S) / SECONDS_PER_DAY


def days_since_j2000(epoch: Epochs) -> Floats:
    """In TT."""
    day, fraction = terrestrial_time(epoch)
    return np.asarray(day - erfa.DJ00 + fraction)


def delaunay_arguments_rad(epoch: Epochs) -> Floats:
    """(epochs, 6): GMST + π, l, l′, F, D and Ω; IERS (2010), eq. 5.43. For tides, UTC can stand for UT1."""
    day, fraction = day_and_fraction(epoch)
    centuries = days_since_j2000(epoch) / erfa.DJC
    gmst = erfa.gmst06(day + erfa.DJM0, fraction, *terrestrial_time(epoch))
    lunisolar = (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)
    return np.column_stack([gmst + np.pi, *(argument(centuries) for argument in lunisolar)])


def doodson_arguments_rad(epoch: Epochs) -> Floats:
    """(epochs, 6): τ, s, h, p, N′ and pₛ."""
    gamma, moon_anomaly, sun_anomaly, moon_latitude, elongation, node = delaunay_arguments_rad(epoch).T
    moon = moon_latitude + node
    sun = moon - elongation
    return np.column_stack([gamma - moon, moon, sun, moon - moon_anomaly, -node, sun - sun_anomaly])
