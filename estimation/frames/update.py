"""One more session for a frame that exists: a single step of the Kalman filter, from its latest state.

The latest state comes out as a full run would give it with the same floors. The earlier series and the mean
segments stay as they were until the frame is smoothed again.
"""

from dataclasses import fields, replace

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.epochs import to_mjd
from estimation.errors import InputError
from estimation.filters.blocks import diagonal_blocks, times
from estimation.filters.kalman.online import OnlineFilter
from estimation.filters.problem import inverse_root
from estimation.frames.datum import datum_shift_mm
from estimation.frames.loading_noise import seasonal_terms
from estimation.frames.measurements import session_covariance
from estimation.frames.observations import geocentric_covariance, local_variance
from estimation.frames.prediction import noise_since
from estimation.frames.process import transition
from estimation.frames.records import Frame, LatestState, SessionCoordinates, StationSeries
from estimation.frames.selection import (
    after_breaks,
    is_in_span,
    measured,
    network_volume_m3,
    only,
    unreliable_in,
)
from estimation.frames.settings import FrameSettings
from estimation.geodesy.ellipsoid import up_east_north
from estimation.geodesy.helmert import helmert_design


class NeedsFullRunError(InputError):
    """The session does not simply continue the frame."""


def update_frame(frame: Frame, session: SessionCoordinates) -> Frame:
    """Stations that the frame does not have wait for its next full run."""
    names = [station.name for station in frame.stations]
    if not is_in_span(session, frame.settings):
        return frame
    session = after_breaks(session, [each for station in frame.stations for each in station.breaks])
    frame, session = replace(frame, left_out={**frame.left_out, **unreliable_in(session)}), measured(session)
    _check_continues(frame, session)
    session = only(session, np.isin(session.station, names))
    index = [names.index(name) for name in session.station.tolist()]
    stations = [frame.stations[each] for each in index]
    origin_m = np.array([station.origin_m for station in stations])
    rotation, helmert = up_east_north(origin_m), helmert_design(origin_m)
    observed_mm = aligned_mm = 1000 * (session.position_m - origin_m)
    if frame.datum is not None:
        aligned_mm = observed_mm + datum_shift_mm(frame.datum, frame.epoch, origin_m, session.epoch)
    floor_mm2 = geocentric_covariance(rotation, np.array([station.floor_mm for station in stations]) ** 2)
    own = session_covariance(
        session.covariance_mm2,
        frame.settings.full_covariance,
        floor_mm2,
        helmert,
        frame.transformation_sigma_mm,
    )

    online, design = _moved_on(frame, index, to_mjd(session.epoch))
    innovations = online.innovations(design, aligned_mm.ravel(), own)
    used = _accepted(innovations.value, innovations.covariance, own, frame.settings)
    error, kept = _weight(innovations.covariance, used) @ innovations.value, np.repeat(used, 3)
    online.update(design[kept], aligned_mm.ravel()[kept], own[np.ix_(kept, kept)])
    mean, covariance = online.mean.copy(), online.covariance
    state = LatestState(mean.reshape(frame.state.mean.shape), (covariance + covariance.T) / 2)

    shift_mm = frame.transformation_sigma_mm**2 * (helmert.reshape(-1, 6).T @ error)
    rows = StationSeries(
        session=np.full(len(index), session.name),
        epoch=session.epoch,
        observed_mm=observed_mm,
        aligned_mm=aligned_mm - times(helmert, shift_mm),
        observed_sigma_mm=np.sqrt(
            local_variance(rotation, diagonal_blocks(session.covariance_mm2) + floor_mm2)
        ),
        used=used,
        position_mm=(design @ mean).reshape(-1, 3),
        covariance_mm2=diagonal_blocks(design @ covariance @ design.T),
        velocity_mm_per_year=state.mean[index, 1],
    )
    extended = list(frame.stations)
    for row, each in enumerate(index):
        extended[each] = replace(extended[each], series=_appended(extended[each].series, rows, row))
    return replace(frame, stations=tuple(extended), state=state, n_updates=frame.n_updates + 1)


def _check_continues(frame: Frame, session: SessionCoordinates) -> None:
    settings, epochs = frame.settings, dict(zip(session.station.tolist(), session.epoch, strict=True))
    present = [station for station in frame.stations if station.name in epochs]
    if session.name in frame.sessions:
        raise NeedsFullRunError(f"The frame already has {session.name}.")
    if len(present) < settings.min_stations or network_volume_m3(session.position_m) < settings.min_volume_m3:
        raise NeedsFullRunError(f"The network of {session.name} is too small, or new to the frame.")
    for station in present:
        last, now = station.series.epoch.max(), epochs[station.name]
        if now < last:
            raise NeedsFullRunError(
                f"{session.name} is older than the frame's last session at {station.name}."
            )
        if any(last < each.epoch <= now for each in station.breaks):
            raise NeedsFullRunError(f"{session.name} is the first session after a break at {station.name}.")


def _moved_on(frame: Frame, index: list[int], mjd: Floats) -> tuple[OnlineFilter, Floats]:
    """The filter with these stations at their new epochs, and the design."""
    online = OnlineFilter.starting(frame.state.covariance, frame.state.mean.ravel())
    size = frame.state.mean[0].size
    design = np.zeros((len(index), 3, len(online.mean)))
    seasonal = seasonal_terms(mjd, frame.settings.harmonics)
    for row, each in enumerate(index):
        station, moving = frame.stations[each], slice(each * size, each * size + 6)
        last_mjd, now_mjd = float(to_mjd(station.series.epoch).max()), mjd[row : row + 1]
        noise = noise_since(frame, station, last_mjd, now_mjd)[0]
        online.propagate_part(moving, transition(now_mjd - last_mjd)[0], noise)
        design[row, :, each * size : (each + 1) * size] = np.kron([1, 0, *seasonal[row]], np.eye(3))
    return online, design.reshape(-1, len(online.mean))


def _weight(covariance: Floats, used: Bools) -> Floats:
    weight, kept = np.zeros_like(covariance), np.ix_(np.repeat(used, 3), np.repeat(used, 3))
    if used.any():
        root = inverse_root(covariance[kept])
        weight[kept] = root @ root.T
    return weight


def _accepted(innovation_mm: Floats, covariance: Floats, own: Floats, settings: FrameSettings) -> Bools:
    """Drops the worst station, judged by the prediction and the others, until none is over a limit."""
    used = np.ones(len(innovation_mm) // 3, dtype=bool)
    while used.any():
        weight = _weight(covariance, used)
        error = (weight @ innovation_mm).reshape(-1, 3)
        excess = np.zeros(len(used))
        if settings.outlier_limit:
            chi_square = np.einsum("ni,nij,nj->n", error, np.linalg.pinv(diagonal_blocks(weight)), error)
            excess = np.sqrt(np.abs(chi_square)) / settings.outlier_limit
        if settings.outlier_limit_mm:
            residual_mm = np.linalg.norm((own @ error.ravel()).reshape(-1, 3), axis=1)
            excess = np.maximum(excess, used * residual_mm / settings.outlier_limit_mm)
        if excess.max() <= 1:
            break
        used[excess.argmax()] = False
    return used


def _appended(series: StationSeries, rows: StationSeries, row: int) -> StationSeries:
    names = [field.name for field in fields(series)]
    return StationSeries(
        *(np.concatenate([getattr(series, n), getattr(rows, n)[row : row + 1]]) for n in names)
    )
