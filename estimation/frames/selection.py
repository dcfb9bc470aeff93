"""Which sessions and stations enter a frame; Soja (2016), section 4.1.2."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from estimation.arrays import Bools, Floats
from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.frames.records import SessionCoordinates
from estimation.frames.settings import FrameSettings
from estimation.units import DAYS_PER_YEAR

_LARGEST_SIGMA_MM = 10_000.0


@dataclass
class Selection:
    sessions: list[SessionCoordinates]
    left_out: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def network_volume_m3(position_m: Floats) -> float:
    """Of the polyhedron that the stations span."""
    try:
        return float(ConvexHull(position_m).volume)
    except QhullError:
        return 0.0


def only(session: SessionCoordinates, kept: Bools) -> SessionCoordinates:
    if kept.all():
        return session
    rows = np.repeat(kept, 3)
    covariance_mm2 = session.covariance_mm2[np.ix_(rows, rows)]
    return SessionCoordinates(
        session.name, session.station[kept], session.epoch[kept], session.position_m[kept], covariance_mm2
    )


def measured(session: SessionCoordinates) -> SessionCoordinates:
    """Less the stations that were held fixed, or were not determined at all."""
    sigma_mm = np.sqrt(np.abs(np.diag(session.covariance_mm2))).reshape(-1, 3).max(axis=1)
    return only(session, (sigma_mm > 0) & (sigma_mm < _LARGEST_SIGMA_MM))


def select(sessions: Iterable[SessionCoordinates], settings: FrameSettings) -> Selection:
    """Of two sessions with the same name, the later one counts."""
    selection = Selection([])
    for session in map(measured, {session.name: session for session in sessions}.values()):
        if len(session.station):
            selection.sessions.append(session)
        else:
            selection.left_out[session.name] = "its coordinates were fixed or not determined"
    if not selection.sessions:
        raise InputError("No session has estimated coordinates. A sigma of zero marks a fixed station.")
    sizes = [len(session.station) for session in selection.sessions]
    _require(selection, sizes, settings.min_stations, "number of stations", settings)
    volumes_m3 = [network_volume_m3(session.position_m) for session in selection.sessions]
    _require(selection, volumes_m3, settings.min_volume_m3, "network volume (m³)", settings)
    _require_span(selection, settings)
    if not selection.sessions:
        raise InputError(
            "No data is left for a frame. A station needs two sessions at different times, and "
            "min_stations, min_volume_m3 and min_span_years must let them through."
        )
    return selection


def _removes_most(selection: Selection, n_kept: int) -> bool:
    return 2 * n_kept < sum(len(session.station) for session in selection.sessions)


def _require(
    selection: Selection, values: Sequence[float], least: float, quantity: str, settings: FrameSettings
) -> None:
    pairs = list(zip(selection.sessions, values, strict=True))
    kept = [session for session, value in pairs if value >= least]
    if settings.selection == "auto" and _removes_most(selection, sum(len(each.station) for each in kept)):
        selection.notices.append(
            f"In most sessions the {quantity} is below {least:g}, so that limit was lifted."
        )
        return
    selection.left_out |= {
        session.name: f"{quantity}: only {value:.3g}" for session, value in pairs if value < least
    }
    selection.sessions = kept


def _require_span(selection: Selection, settings: FrameSettings) -> None:
    mjd: dict[str, list[float]] = defaultdict(list)
    for session in selection.sessions:
        for name, day in zip(session.station.tolist(), to_mjd(session.epoch).tolist(), strict=True):
            mjd[name].append(day)
    span_years = {name: (max(days) - min(days)) / DAYS_PER_YEAR for name, days in mjd.items()}
    least = settings.min_span_years
    n_kept = sum(len(mjd[name]) for name, span in span_years.items() if span >= least)
    if (
        settings.selection == "auto"
        and _removes_most(selection, n_kept)
        and max(span_years.values()) < 4 * least
    ):
        least = max(span_years.values()) / 4
        selection.notices.append(
            "Most stations observed for too short a span, so that limit was "
            f"lowered to {least * DAYS_PER_YEAR:.0f} days. The velocities are weak."
        )
    short = {name for name, span in span_years.items() if span < least or span == 0}
    selection.left_out |= {n: f"observed for only {span_years[n] * DAYS_PER_YEAR:.0f} days" for n in short}
    thinned = (
        only(s, np.array([name not in short for name in s.station.tolist()])) for s in selection.sessions
    )
    selection.sessions = [session for session in thinned if len(session.station)]
