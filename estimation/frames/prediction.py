"""A station's position at any epoch, with its covariance."""

import numpy as np

from estimation.arrays import Epochs, Floats, Ints
from estimation.epochs import to_mjd
from estimation.frames.loading_noise import seasonal_terms
from estimation.frames.model import breaks_before
from estimation.frames.observations import geocentric_covariance
from estimation.frames.process import accumulated_noise, is_integrated, step_noise
from estimation.frames.records import Frame, FrameStation
from estimation.geodesy.ellipsoid import up_east_north
from estimation.units import DAYS_PER_YEAR

UNKNOWN_JUMP_MM = 1000.0
"""The sigma of a position beyond a break that has no session on its far side."""


def predict(frame: Frame, name: str, epoch: Epochs) -> tuple[Floats, Floats]:
    """Positions in mm from the station's origin, and their covariances.

    After the last session this is the Kalman filter's prediction. Before it, the position comes from the
    smoothed ones on either side, and the covariance is an upper bound, as their errors are taken to add up.
    """
    index = [station.name for station in frame.stations].index(name)
    station, mjd = frame.stations[index], to_mjd(epoch)
    known_mjd = np.maximum.accumulate(to_mjd(station.series.epoch))
    position_mm, covariance_mm2 = np.empty((len(mjd), 3)), np.empty((len(mjd), 3, 3))
    if (ahead := mjd >= known_mjd[-1]).any():
        position_mm[ahead], covariance_mm2[ahead] = _ahead(frame, index, known_mjd[-1], mjd[ahead])
    if not ahead.all():
        position_mm[~ahead], covariance_mm2[~ahead] = _among(frame, station, known_mjd, mjd[~ahead])
    unseen = ~np.isin(breaks_before(station.breaks, mjd), breaks_before(station.breaks, known_mjd))
    return position_mm, covariance_mm2 + np.eye(3) * (UNKNOWN_JUMP_MM**2 * unseen)[:, None, None]


def noise_since(frame: Frame, station: FrameStation, last_mjd: float, mjd: Floats) -> Floats:
    """(epochs, 6, 6): the process noise of position and velocity from the station's last session on."""
    accumulated = accumulated_noise(station.noise, station.breaks, frame.settings, np.append(mjd, last_mjd))
    rotation = up_east_north(station.origin_m)
    return step_noise(accumulated[:-1] - accumulated[-1], mjd - last_mjd, rotation, frame.settings)


def _ahead(frame: Frame, index: int, last_mjd: float, mjd: Floats) -> tuple[Floats, Floats]:
    mean = frame.state.mean[index]
    own = slice(index * mean.size, (index + 1) * mean.size)
    years = (mjd - last_mjd) / DAYS_PER_YEAR
    coefficient = np.column_stack([np.ones_like(mjd), years, seasonal_terms(mjd, frame.settings.harmonics)])
    covariance = frame.state.covariance[own, own].reshape(2 * mean.shape)
    covariance_mm2 = np.einsum("na,aibj,nb->nij", coefficient, covariance, coefficient)
    noise_mm2 = noise_since(frame, frame.stations[index], last_mjd, mjd)[:, :3, :3]
    return coefficient @ mean, covariance_mm2 + noise_mm2


def _among(frame: Frame, station: FrameStation, known_mjd: Floats, mjd: Floats) -> tuple[Floats, Floats]:
    series, settings = station.series, frame.settings
    after = np.searchsorted(known_mjd, mjd, side="right")
    before = np.maximum(after - 1, 0)
    segment, known_segment = breaks_before(station.breaks, mjd), breaks_before(station.breaks, known_mjd)
    # Across a break a neighbour says nothing, and the one on the near side stands for both.
    after = np.where((known_segment[after] != segment) & (known_segment[before] == segment), before, after)
    before = np.where(known_segment[before] != segment, after, before)
    neighbours = np.stack([before, after])
    elapsed_days = mjd - known_mjd[neighbours]
    one_sided = before == after
    later_share = np.where(one_sided, 0.5, elapsed_days[0] / np.maximum(np.ptp(elapsed_days, axis=0), 1e-9))
    share = np.stack([1 - later_share, later_share])[..., None]

    trend_mm = series.position_mm - seasonal_terms(known_mjd, settings.harmonics) @ station.seasonal_mm
    years = (one_sided * elapsed_days[0] / DAYS_PER_YEAR)[:, None]
    position_mm = np.sum(share * trend_mm[neighbours], axis=0) + years * series.velocity_mm_per_year[before]
    position_mm += seasonal_terms(mjd, settings.harmonics) @ station.seasonal_mm

    accumulated = accumulated_noise(station.noise, station.breaks, settings, np.append(mjd, known_mjd))
    gathered = np.abs(accumulated[: len(mjd)] - accumulated[len(mjd) :][neighbours])
    if is_integrated(settings):
        gathered *= (elapsed_days**2 / 3)[..., None]
    wander_mm2 = np.where(one_sided[:, None], gathered[0], np.sum(share**2 * gathered, axis=0))
    own_mm2 = np.sum(share[..., None] * series.covariance_mm2[neighbours], axis=0)
    own_mm = np.sqrt(np.abs(np.diagonal(own_mm2, axis1=1, axis2=2)))
    drift_mm = np.abs(years) * _velocity_sigma(frame, station, known_mjd, before)
    drift_mm2 = np.eye(3) * (drift_mm * (drift_mm + 2 * own_mm))[:, None, :]
    return position_mm, own_mm2 + drift_mm2 + geocentric_covariance(
        up_east_north(station.origin_m), wander_mm2
    )


def _velocity_sigma(frame: Frame, station: FrameStation, known_mjd: Floats, rows: Ints) -> Floats:
    """That of the mean line, and what the process noise could have made of it within its segment."""
    bounds_mjd = np.array([[to_mjd(segment.start), to_mjd(segment.end)] for segment in station.segments])
    accumulated = accumulated_noise(station.noise, station.breaks, frame.settings, bounds_mjd.ravel())
    gathered = np.max(accumulated[1::2] - accumulated[::2], axis=1, keepdims=True)
    span_days = np.maximum(np.diff(bounds_mjd), 1)
    wander = gathered * DAYS_PER_YEAR**2 / (1 if is_integrated(frame.settings) else span_days**2)
    sigma = np.sqrt(np.array([segment.sigma[1] for segment in station.segments]) ** 2 + wander)
    return np.asarray(
        sigma[np.maximum(np.searchsorted(bounds_mjd[:, 0], known_mjd[rows], side="right") - 1, 0)]
    )
