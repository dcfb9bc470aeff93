"""Session coordinates of an invented network, with the truth behind them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.epochs import from_mjd, iso_text
from estimation.filters.blocks import block_diagonal
from estimation.formats.catalogues.loading import LoadingSeries
from estimation.formats.table.writer import csv_text
from estimation.frames.loading_noise import MEAN_NOISE, seasonal_terms
from estimation.frames.observations import geocentric_covariance
from estimation.frames.records import Break, Frame, SessionCoordinates
from estimation.geodesy.ellipsoid import cartesian_m, up_east_north
from estimation.geodesy.helmert import helmert_design
from estimation.units import DAYS_PER_YEAR

_FIRST_MJD = 44_239.0
# Up, east, north: about those of Concepción in 2010.
_JUMP_MM = np.array([-50.0, -2900.0, -750.0])
_POST_SEISMIC_MM = np.array([20.0, -120.0, -20.0])
_RELAXATION_DAYS = 60.0


@dataclass(frozen=True)
class Network:
    n_stations: int = 8
    n_sessions: int = 60
    years: float = 4.0
    per_session: tuple[int, int] = (5, 8)
    walk_scale: float = 0.0
    """Stations walk at random with this share of the thesis's mean noise."""
    seasonal_walk: float = 0.0
    """By this share the walk is stronger in winter and weaker in summer."""
    annual_mm: float = 0.0
    noise_scale: float = 1.0
    """Of the errors that are drawn; the stated sigmas stay."""
    correlated: bool = False
    """Full covariances, with no net translation and rotation of each session's errors."""
    shift_mm: float = 0.0
    earthquake_year: float | None = None
    """It moves the first station by 3 m, and by a further 0.4 m in five years."""
    seed: int = 1


LONG_RECORD = Network(10, 2500, 34, (5, 9), walk_scale=0.1, seasonal_walk=0.9, earthquake_year=25)


@dataclass(frozen=True)
class Simulated:
    sessions: list[SessionCoordinates]
    names: list[str]
    origin_m: Floats
    velocity_mm_per_year: Floats
    daily_mm: Floats
    """(stations, days, 3): the true positions, from the origins."""
    loading: list[LoadingSeries]
    """The random walks, enlarged to the thesis's mean noise."""
    breaks: list[Break]

    def true_m(self, name: str, epoch: Epochs) -> Floats:
        index, day = self.names.index(name), (epoch - from_mjd(_FIRST_MJD)) // np.timedelta64(1, "D")
        return np.asarray(self.origin_m[index] + self.daily_mm[index, day] / 1000)

    def errors(self, frame: Frame, name: str) -> tuple[Floats, Floats]:
        """Of a station's smoothed series, in mm, and its sigmas."""
        station = frame.station(name)
        error_mm = station.series.position_mm + 1000 * (
            station.origin_m - self.true_m(name, station.series.epoch)
        )
        return error_mm, np.sqrt(np.diagonal(station.series.covariance_mm2, axis1=1, axis2=2))

    def first_year_errors(self, frame: Frame) -> tuple[Floats, Floats]:
        """The same in the year after the earthquake, at the station that it struck."""
        name, struck = self.breaks[0].station, self.breaks[0].epoch
        years = (frame.station(name).series.epoch - struck) // np.timedelta64(365, "D")
        error_mm, sigma_mm = self.errors(frame, name)
        return error_mm[years == 0], sigma_mm[years == 0]


def simulate(network: Network) -> Simulated:
    random = np.random.default_rng(network.seed)
    count, days = network.n_stations, np.arange(int(network.years * DAYS_PER_YEAR))
    names = [f"ST{index:03d}" for index in range(count)]
    latitude_rad = np.arcsin(np.linspace(-0.9, 0.9, count))
    origin_m = cartesian_m(latitude_rad, np.linspace(0, 2.4 * (count - 1), count), np.zeros(count))
    mjd = (_FIRST_MJD + days).astype(np.float64)
    rotation, epoch = up_east_north(origin_m), from_mjd(mjd)
    velocity = (random.normal(0, [2, 25, 25], (count, 1, 3)) @ rotation)[:, 0]

    seasons = seasonal_terms(mjd, 1)
    psd = MEAN_NOISE.psd * (1 + network.seasonal_walk * seasons[:, :1])
    walk_mm = np.cumsum(random.normal(0, np.sqrt(psd), (count, len(days), 3)), axis=1)
    local_mm = np.sqrt(network.walk_scale) * walk_mm + seasons @ random.normal(
        0, network.annual_mm, (count, 2, 3)
    )
    breaks = []
    if network.earthquake_year is not None:
        day = int(network.earthquake_year * DAYS_PER_YEAR)
        local_mm[0, day:] += _JUMP_MM + np.outer(
            np.log1p((days[day:] - day) / _RELAXATION_DAYS), _POST_SEISMIC_MM
        )
        breaks.append(Break(names[0], epoch[day] - np.timedelta64(1, "h"), "earthquake"))
    daily_mm = local_mm @ rotation + velocity[:, None] * (days / DAYS_PER_YEAR)[:, None]

    # A few stations observe in most sessions, and most in few.
    eagerness = 1 / (3 + np.arange(count))
    sessions = []
    for day in np.sort(random.choice(days, network.n_sessions, replace=False)):
        size = min(count, int(random.integers(*network.per_session, endpoint=True)))
        at = random.choice(count, size, replace=False, p=eagerness / eagerness.sum())
        error_mm, covariance_mm2 = _errors(origin_m[at], rotation[at], network, random)
        position_m = origin_m[at] + (daily_mm[at, day] + error_mm) / 1000
        sessions.append(
            SessionCoordinates(
                f"S{day:05d}", np.array(names)[at], np.full(size, epoch[day]), position_m, covariance_mm2
            )
        )
    loading = [
        LoadingSeries(name, "atmosphere", epoch, walk) for name, walk in zip(names, walk_mm, strict=True)
    ]
    return Simulated(sessions, names, origin_m, velocity, daily_mm, loading, breaks)


def coordinates_csv(sessions: Iterable[SessionCoordinates]) -> str:
    rows = (
        [session.name, name, iso_text(epoch), *position_m.round(6), *sigma_mm.round(3)]
        for session in sessions
        for name, epoch, position_m, sigma_mm in zip(
            session.station,
            session.epoch,
            session.position_m,
            np.sqrt(np.diag(session.covariance_mm2)).reshape(-1, 3),
            strict=True,
        )
    )
    return csv_text(["session", "station", "epoch", "x_m", "y_m", "z_m", "sx_mm", "sy_mm", "sz_mm"], rows)


def _errors(
    origin_m: Floats, rotation: Floats, network: Network, random: np.random.Generator
) -> tuple[Floats, Floats]:
    sigma_mm = random.uniform(2, 6, origin_m.shape)
    root, helmert = np.diag(sigma_mm.ravel()), helmert_design(origin_m).reshape(-1, 6)
    if network.correlated:
        root = block_diagonal(geocentric_covariance(rotation, sigma_mm * [2, 0.7, 0.7]))
        root -= helmert @ np.linalg.pinv(helmert) @ root
    error_mm = network.noise_scale * root @ random.normal(size=len(root))
    return (error_mm + helmert @ random.normal(0, network.shift_mm, 6)).reshape(-1, 3), root @ root.T
