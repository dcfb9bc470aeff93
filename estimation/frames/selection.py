"""Which sessions and stations enter a frame; Soja (2016), section 4.1.2."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from estimation.arrays import Bools, Floats
from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.findings import MAY_HAVE_MOVED
from estimation.frames.records import Break, SessionCoordinates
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
    return replace(
        session,
        station=session.station[kept],
        epoch=session.epoch[kept],
        position_m=session.position_m[kept],
        covariance_mm2=covariance_mm2,
    )


def after_breaks(session: SessionCoordinates, breaks: Sequence[Break]) -> SessionCoordinates:
    """Without the verdict on stations that are only far from the frame, where a stated break says why."""
    if not session.unreliable:
        return session
    epoch = dict(zip(session.station.tolist(), session.epoch, strict=True))
    stated = (each for each in breaks if each.origin in ("user", "list") and each.station in epoch)
    moved = {each.station for each in stated if each.epoch <= epoch[each.station]}
    unreliable = {
        name: reason
        for name, reason in session.unreliable.items()
        if not (name in moved and reason.endswith(MAY_HAVE_MOVED))
    }
    return replace(session, unreliable=unreliable)


def unreliable_in(session: SessionCoordinates) -> dict[str, str]:
    """As entries of `Frame.left_out`."""
    names = [name for name in session.station.tolist() if name in session.unreliable]
    return {f"{name} in {session.name}": f"unreliable: {session.unreliable[name]}" for name in names}


def is_in_span(session: SessionCoordinates, settings: FrameSettings) -> bool:
    """By the day of its earliest epoch."""
    if not (settings.since or settings.until) or not len(session.epoch):
        return True
    day: date = session.epoch.min().astype("datetime64[D]").item()
    return (settings.since or day) <= day <= (settings.until or day)


def measured(session: SessionCoordinates) -> SessionCoordinates:
    """Less the stations that were held fixed, were not determined at all, or are unreliable."""
    sigma_mm = np.sqrt(np.abs(np.diag(session.covariance_mm2))).reshape(-1, 3).max(axis=1)
    reliable = ~np.isin(session.station, list(session.unreliable)) if session.unreliable else True
    return only(session, (sigma_mm > 0) & (sigma_mm < _LARGEST_SIGMA_MM) & reliable)


def select(sessions: Iterable[SessionCoordinates], settings: FrameSettings) -> Selection:
    """Of two sessions with the same name, the later one counts."""
    sessions = list(sessions)
    selection, distinct = Selection([]), {session.name: session for session in sessions}.values()
    if repeated := [name for name, count in Counter(each.name for each in sessions).items() if count > 1]:
        selection.notices.append(
            f"Sessions given more than once, such as {repeated[0]}: {len(repeated)}. The last counts."
        )
    in_span = [session for session in distinct if is_in_span(session, settings)]
    if n_outside := len(distinct) - len(in_span):
        span = f"{settings.since or 'the first'} to {settings.until or 'the last'}"
        if not in_span:
            raise InputError(f"No session lies in the span from {span}. Change since or until.")
        selection.notices.append(
            f"The span from {span} leaves out {n_outside:,} of {len(distinct):,} sessions."
        )
    unreliable = {name: reason for session in in_span for name, reason in unreliable_in(session).items()}
    if unreliable:
        selection.left_out |= unreliable
        selection.notices.append(
            f"Positions left out because their solutions call them unreliable: {len(unreliable):,}."
        )
    for session in map(measured, in_span):
        if len(session.station):
            selection.sessions.append(session)
        else:
            selection.left_out[session.name] = "its coordinates were fixed or not determined"
    if unreliable and not selection.sessions:
        raise InputError(f"No position is reliable. {': '.join(next(iter(unreliable.items())))}")
    if not selection.sessions:
        raise InputError("No session has estimated coordinates. A sigma of zero marks a fixed station.")
    sizes = [len(session.station) for session in selection.sessions]
    _require(selection, sizes, settings.min_stations, "number of stations", settings)
    volumes_m3 = [network_volume_m3(session.position_m) for session in selection.sessions]
    _require(selection, volumes_m3, settings.min_volume_m3, "network volume (m³)", settings)
    _require_span(selection, settings)
    if not selection.sessions:
        n_stations = len({name for session in in_span for name in session.station})
        raise InputError(
            f"No data is left for a frame (sessions given: {len(in_span)}; stations: {n_stations}). "
            "A station needs two sessions at different times, and "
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
