"""The Helmert parameters and their rates between two frames; Soja (2016), section 8.2.4."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from estimation.arrays import Bools, Floats, Texts
from estimation.epochs import from_mjd, to_mjd
from estimation.errors import InputError
from estimation.filters.blocks import times
from estimation.formats.catalogues.psd import Relaxation
from estimation.formats.catalogues.station_frame import Segment
from estimation.frames.catalogue import Catalogue
from estimation.freedom import scatter_factor
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import Helmert, fit_helmert
from estimation.reference.station_motion import linear_position_m, post_seismic_m, segment_at, years_since
from estimation.units import DAYS_PER_YEAR

_FIRST_VLBI_MJD = 44_000.0
_YEARS_PAST_EPOCH = 10
_USUAL_STATIONS = 10
_FEWEST_STATIONS = 5
_LONG_SHARE = 0.5
_OFTEN_SHARE = 0.25
_MISFIT_MEDIANS = 3.5
_NEGLIGIBLE_MM = 0.5


@dataclass(frozen=True)
class Comparison:
    """The transformation takes the first frame to the second. Arrays have a row for each common station."""

    epoch: np.datetime64
    offset_mm: Helmert
    rate_mm_per_year: Helmert
    station: Texts
    position_m: Floats
    fitted: Bools
    position_difference_mm: Floats
    """Up, east, north: the second less the transformed first, midway through the time that both cover."""
    velocity_difference_mm_per_year: Floats

    def __repr__(self) -> str:
        return f"<Comparison of two frames on {self.fitted.sum()} of {len(self.station)} common stations>"

    def scatter(self, difference: Floats) -> Floats:
        """Up, east, north: the RMS at the fitted stations, allowing for the fit. NaN if they are too few."""
        fitted = difference[self.fitted]
        return np.asarray(
            np.sqrt(np.mean(fitted**2, axis=0)) * scatter_factor(fitted.size, len(self.offset_mm.value))
        )


@dataclass(frozen=True)
class _Pair:
    name: str
    first: Segment
    second: Segment
    middle_mjd: float
    overlap_days: float
    is_linear: bool
    n_sessions: int


def compare_frames(
    first: Catalogue,
    second: Catalogue,
    stations: Collection[str] = (),
    *,
    epoch: np.datetime64 | None = None,
    scale: bool = True,
) -> Comparison:
    """An unweighted fit on `stations`, or else on those that both frames know best and agree on."""
    epoch = first.epoch if epoch is None else epoch
    pairs = list(_pairs(first, second))
    names = np.array([pair.name for pair in pairs])
    if missing := sorted(set(stations) - set(names.tolist())):
        raise InputError(f"{first.name} and {second.name} do not both have {', '.join(missing)}.")
    if len(pairs) < 3:
        raise InputError(f"{first.name} and {second.name} have fewer than three stations in common.")
    position_m = np.array([linear_position_m(pair.first, epoch) for pair in pairs])
    offset_mm = 1000 * (np.array([linear_position_m(pair.second, epoch) for pair in pairs]) - position_m)
    rate = 1000 * np.array(
        [pair.second.velocity_m_per_year - pair.first.velocity_m_per_year for pair in pairs]
    )
    years = (np.array([[pair.middle_mjd] for pair in pairs]) - to_mjd(epoch)) / DAYS_PER_YEAR
    rotation = up_east_north(position_m)

    fitted = np.isin(names, list(stations)) if stations else _best_known(pairs)
    while True:
        offset_fit, rate_fit = (
            fit_helmert(position_m[fitted], d[fitted], scale=scale) for d in (offset_mm, rate)
        )
        rate_left = times(rotation, rate - rate_fit.displacement(position_m))
        offset_left = times(rotation, offset_mm - offset_fit.displacement(position_m)) + years * rate_left
        misfit = np.maximum(_in_medians(offset_left, fitted), _in_medians(rate_left, fitted)) * fitted
        if stations or fitted.sum() <= _FEWEST_STATIONS or misfit.max() <= _MISFIT_MEDIANS:
            return Comparison(epoch, offset_fit, rate_fit, names, position_m, fitted, offset_left, rate_left)
        fitted[misfit.argmax()] = False


def _in_medians(difference: Floats, fitted: Bools) -> Floats:
    length = np.linalg.norm(difference, axis=1)
    return np.asarray(length / max(float(np.median(length[fitted])), _NEGLIGIBLE_MM))


def _best_known(pairs: list[_Pair]) -> Bools:
    """Of the stations that move in straight lines for long, the often observed ones, and ten if there are.

    Between published frames, which do not count sessions, it is the half with the smaller sigmas.
    """
    n_sessions = np.array([pair.n_sessions for pair in pairs])
    sigma_m = np.array([np.linalg.norm([pair.first.sigma_m, pair.second.sigma_m]) for pair in pairs])
    overlap_days = np.array([pair.overlap_days for pair in pairs])
    suitable = np.array([pair.is_linear for pair in pairs])
    suitable &= overlap_days >= _LONG_SHARE * np.median(overlap_days)
    often = suitable & (n_sessions >= _OFTEN_SHARE * n_sessions.max())
    count = often.sum() if n_sessions.any() else suitable.sum() // 2
    count = max(count, min(suitable.sum(), _USUAL_STATIONS), _FEWEST_STATIONS)
    return np.isin(np.arange(len(pairs)), np.lexsort((sigma_m, -n_sessions, ~suitable))[:count])


def _with_post_seismic(
    segment: Segment, terms: list[Relaxation], start_mjd: float, end_mjd: float
) -> Segment:
    """The segment plus the straight line that best fits its post-seismic motion in that time."""
    if not terms:
        return segment
    epoch = from_mjd(np.linspace(start_mjd, max(end_mjd, start_mjd + 1), 50))
    moved_m = post_seismic_m(terms, epoch) @ up_east_north(segment.position_m)
    rate, offset_m = np.polyfit(years_since(segment.epoch, epoch), moved_m, 1)
    return replace(
        segment,
        position_m=segment.position_m + offset_m,
        velocity_m_per_year=segment.velocity_m_per_year + rate,
    )


def _pairs(first: Catalogue, second: Catalogue) -> Iterator[_Pair]:
    """For each common station, the two segments that share the longest time."""
    last_mjd = float(to_mjd(max(first.epoch, second.epoch))) + _YEARS_PAST_EPOCH * DAYS_PER_YEAR

    def shared_mjd(segments: tuple[Segment, Segment]) -> tuple[float, float]:
        starts = [float(to_mjd(each.start)) for each in segments if not np.isnat(each.start)]
        ends = [float(to_mjd(each.end)) for each in segments if not np.isnat(each.end)]
        return max(starts, default=_FIRST_VLBI_MJD), min(ends, default=last_mjd)

    position_m = np.array([linear_position_m(segment_at(p, first.epoch), first.epoch) for p in first.points])
    for point, other in zip(first.points, second.matches(position_m, first.epoch), strict=True):
        if other is not None:
            segments = max(
                product(point.segments, other.segments), key=lambda two: np.diff(shared_mjd(two))[0]
            )
            start, end = shared_mjd(segments)
            terms = [*first.terms(point), *second.terms(other)]
            is_linear = all(to_mjd(term.earthquake) > end - 1 for term in terms)
            yield _Pair(
                point.name,
                _with_post_seismic(segments[0], first.terms(point), start, end),
                _with_post_seismic(segments[1], second.terms(other), start, end),
                (start + end) / 2,
                end - start,
                is_linear,
                first.n_sessions.get(point.name) or second.n_sessions.get(other.name, 0),
            )
