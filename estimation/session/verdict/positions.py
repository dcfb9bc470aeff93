"""Findings on stations that are far from where they should be, or barely determined."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats
from estimation.delay.records import MissingModel
from estimation.findings import MAY_HAVE_MOVED, SESSION, Finding, Severity
from estimation.geodesy.ellipsoid import up_east_north
from estimation.session.analysis import Analysis
from estimation.session.geodetic_results import Basis, Frame

_USELESS_M = 0.1
"""A position that may be off by more is of no use: a sound one is good to about a centimetre."""
_NOTABLE_M = 0.03
"""Loading and the errors of a frame explain a day's distance up to this."""
_FAR_SIGMAS = 4.0
"""Of the position and its a priori together. Real distances have heavier tails than a normal distribution."""
_REACH_SIGMAS = 2.0
"""A position "may be off" by so many of its sigmas."""
_UNMODELLED_M = 0.04
"""What the header's axis offset, a plain mapping function and missing loading can put into a height."""
_FARTHEST_DRIFT_M = 4.0
"""Sideways from a header: decades of the fastest plate, or the 3 m of a great earthquake."""
_ADD_CATALOGUES = "Add the standard reference data, and solve again."


@dataclass(frozen=True)
class _Placing:
    """One station against its a priori position. Arrays hold up, east and north."""

    name: str
    n_used: int
    shift_m: Floats
    sigma_m: Floats
    apriori_sigma_m: Floats
    origin_doubt_m: float
    missing: tuple[MissingModel, ...]

    @property
    def sideways_m(self) -> float:
        return float(np.hypot(*self.shift_m[1:]))

    @property
    def distance(self) -> str:
        return (
            f"{1000 * self.shift_m[0]:+,.0f} mm in height and {1000 * self.sideways_m:,.0f} mm horizontally"
        )

    def finding(self, severity: Severity, text: str) -> Finding:
        return Finding(severity, self.name, text)


def position_findings(frame: Frame) -> Iterator[Finding]:
    analysis = frame.adjustment.equations.analysis
    if analysis.settings.coordinates == "fixed":
        yield from _held_positions(analysis)
        return
    in_frame = analysis.delays.apriori.station_in_frame
    for station, placing in zip(analysis.stations, _placings(frame), strict=True):
        weak = list(_weak(placing))
        yield from weak
        if not any(finding.severity == "error" for finding in weak):
            yield from _against_frame(placing) if in_frame[station] else _against_header(placing)
            yield from _biased(placing)
    if frame.basis is Basis.IERS:
        yield Finding(
            # Where Earth orientation is estimated, its finding already warns of the missing frame.
            "info" if frame.adjustment.equations.eop[:3].any() else "warning",
            SESSION,
            "The coordinates rest on no station frame. Their origin comes from the header's heights, and may "
            f"be off by {100 * np.median(frame.height_doubt_m):.0f} cm. Baseline lengths and wet delays are "
            f"not affected. {_ADD_CATALOGUES}",
        )


def _placings(frame: Frame) -> Iterator[_Placing]:
    adjustment = frame.adjustment
    analysis, count = adjustment.equations.analysis, len(adjustment.shift_m)
    apriori, n_used = analysis.delays.apriori, analysis.count_by_station(analysis.used)
    blocks = adjustment.position_covariance_m2.reshape(count, 3, count, 3)
    doubt_m = np.broadcast_to(frame.height_doubt_m, count)
    for place, station in enumerate(analysis.stations):
        axes = up_east_north(apriori.station_position_m[station])
        yield _Placing(
            analysis.names[station],
            int(n_used[station]),
            axes @ adjustment.shift_m[place],
            np.sqrt(np.maximum((axes @ blocks[place, :, place] @ axes.T).diagonal(), 0)),
            apriori.station_sigma_m[station],
            float(doubt_m[place]),
            apriori.missing_models[station],
        )


def _weak(placing: _Placing) -> Iterator[Finding]:
    sigma_m = float(placing.sigma_m.max())
    if sigma_m > _NOTABLE_M:
        useless = _REACH_SIGMAS * sigma_m > _USELESS_M
        yield placing.finding(
            "error" if useless else "warning",
            f"{placing.name} is {'barely' if useless else 'weakly'} determined: its {placing.n_used:,} used "
            f"observations give its position only to ± {1000 * sigma_m:,.0f} mm, and its wet delays suffer "
            "with its height. See in the residuals whether any of its rejected observations can be restored.",
        )


def _against_frame(placing: _Placing) -> Iterator[Finding]:
    sigma_m = np.hypot(placing.sigma_m, placing.apriori_sigma_m)
    distance_m = float(np.linalg.norm(placing.shift_m))
    significant = np.any(np.abs(placing.shift_m) > _FAR_SIGMAS * sigma_m)
    if distance_m < (_NOTABLE_M if significant else _USELESS_M):
        return
    far = f"{placing.name} comes out {placing.distance} from the station frame."
    if blamed := _explaining(placing, sigma_m):
        # What only the a priori position lacks does the estimate no harm. `_biased` reports the other kind.
        if not blamed.certain:
            yield placing.finding(
                "warning",
                f"{far} It goes without {blamed.words}, which can explain that. Add the missing file to the "
                "reference data, or switch the model on.",
            )
        return
    yield placing.finding(
        "error" if distance_m > _USELESS_M else "warning",
        f"{far} Look at its residuals, cable calibration and weather. {MAY_HAVE_MOVED}",
    )


def _explaining(placing: _Placing, sigma_m: Floats) -> MissingModel | None:
    """The least of the missing models that is large enough to have moved the station so."""
    beyond_m = np.maximum(np.abs(placing.shift_m) - _FAR_SIGMAS * sigma_m, 0)
    enough = [
        m for m in placing.missing if beyond_m[0] <= m.up_m and np.hypot(*beyond_m[1:]) <= m.horizontal_m
    ]
    return min(enough, key=lambda model: model.up_m, default=None)


def _against_header(placing: _Placing) -> Iterator[Finding]:
    if abs(placing.shift_m[0]) > _USELESS_M + _bias_m(placing) or placing.sideways_m > _FARTHEST_DRIFT_M:
        # Where a frame holds the other stations, a new one's rough first position is no surprise.
        yield placing.finding(
            "error" if placing.origin_doubt_m else "warning",
            f"{placing.name} comes out {placing.distance} from the session's header, which plate motion does "
            "not explain. Either the header is wrong, or the antenna's axis offset or its delays are. Only a "
            "station frame that has the station can tell: add one to the reference data.",
        )
    elif placing.origin_doubt_m and (reach_m := _reach_m(placing)) > _USELESS_M:
        lacks = "".join(f", and {model.words} is not modelled" for model in placing.missing if model.certain)
        yield placing.finding(
            "error",
            f"The height of {placing.name} may be off by {100 * reach_m:.0f} cm: there is no station frame, "
            f"the header's heights give the origin only roughly{lacks}. The station is not at fault. "
            + _ADD_CATALOGUES,
        )


def _reach_m(placing: _Placing) -> float:
    """How far the height may be off, by the origin, by noise and by what is not modelled."""
    parts_m = [placing.origin_doubt_m + _bias_m(placing), _REACH_SIGMAS * placing.sigma_m[0], _UNMODELLED_M]
    return float(np.linalg.norm(parts_m))


def _bias_m(placing: _Placing) -> float:
    return sum(model.up_m for model in placing.missing if model.certain)


def _biased(placing: _Placing) -> Iterator[Finding]:
    for model in placing.missing:
        if model.certain:
            yield placing.finding(
                "error" if model.up_m > _USELESS_M else "warning" if model.up_m > _NOTABLE_M else "info",
                f"The height of {placing.name} is off by about {1000 * model.up_m:.0f} mm, because "
                f"{model.words} is not modelled. The station is not at fault. That model takes its file in "
                "the reference data, and our own theoretical delay.",
            )


def _held_positions(analysis: Analysis) -> Iterator[Finding]:
    """A position that is not estimated is as good as its source."""
    for station in analysis.stations[~analysis.delays.apriori.station_in_frame[analysis.stations]]:
        name = analysis.names[station]
        yield Finding(
            "error",
            name,
            f"{name} is held at the position in the session's header, for want of a station frame that has "
            f"it. That may be decimetres off, which goes into its wet delays. {_ADD_CATALOGUES}",
        )
