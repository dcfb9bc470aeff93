"""Where a frame puts a station at a given time: plate motion and post-seismic deformation."""

from collections.abc import Iterable

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.formats.catalogues.psd import Relaxation
from estimation.formats.catalogues.station_frame import FramePoint, Segment
from estimation.geodesy.ellipsoid import up_east_north
from estimation.units import DAYS_PER_YEAR


def years_since(origin: np.datetime64, epoch: Epochs | np.datetime64) -> Floats:
    # In seconds, since a difference in nanoseconds overflows after 292 years.
    elapsed = np.asarray(epoch, dtype="datetime64[s]") - origin.astype("datetime64[s]")
    return np.asarray(elapsed / np.timedelta64(1, "D") / DAYS_PER_YEAR)


def years_outside(segment: Segment, epoch: np.datetime64) -> float:
    """How far an epoch lies outside the time for which a segment holds."""
    before = 0.0 if np.isnat(segment.start) else -float(years_since(segment.start, epoch))
    after = 0.0 if np.isnat(segment.end) else float(years_since(segment.end, epoch))
    return max(before, after, 0.0)


def segment_at(point: FramePoint, epoch: np.datetime64) -> Segment:
    """The segment that holds at an epoch, or else the nearest in time."""
    return min(reversed(point.segments), key=lambda segment: years_outside(segment, epoch))


def linear_position_m(segment: Segment, epoch: np.datetime64) -> Floats:
    return segment.position_m + segment.velocity_m_per_year * years_since(segment.epoch, epoch)


def formal_sigma_m(segment: Segment, epoch: np.datetime64) -> Floats:
    """Up, east and north. The tables lack the correlation of position and velocity, so this is the least.

    A station that was built after the frame's epoch, or closed before it, has a large sigma only there.
    """
    moved_m = segment.velocity_sigma_m_per_year * abs(years_since(segment.epoch, epoch))
    return np.sqrt(up_east_north(segment.position_m) ** 2 @ np.nan_to_num(segment.sigma_m - moved_m) ** 2)


def post_seismic_m(terms: Iterable[Relaxation], epoch: Epochs) -> Floats:
    """(epochs, 3) up, east and north: the sum of logarithms and exponentials of Altamimi et al. (2016)."""
    displacement_m = np.zeros((len(epoch), 3))
    for term in terms:
        elapsed = np.maximum(years_since(term.earthquake, epoch), 0) / term.relaxation_years
        growth = np.log1p(elapsed) if term.logarithmic else -np.expm1(-elapsed)
        displacement_m[:, term.component] += term.amplitude_m * growth
    return displacement_m
