"""A frame as a state-space model.

    observed = state[:3] + Σ coefficient · constant + noise
    state    = transition · previous state of the station + process noise, starting from zero

A constant is a vector of three: a segment's position, a velocity, or a seasonal amplitude. A break starts new
constants, which is the same as the thesis's unbounded process noise at that epoch, without its rounding
errors. Co-located antennas refer to the same velocity.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from estimation.arrays import Floats, Ints
from estimation.epochs import to_mjd
from estimation.filters.kalman.members import Members
from estimation.frames.loading_noise import seasonal_terms
from estimation.frames.observations import Observations
from estimation.frames.process import accumulated_noise, is_integrated, step_noise, transition
from estimation.frames.records import Break, StationNoise
from estimation.frames.settings import FrameSettings
from estimation.units import DAYS_PER_YEAR

POSITION, VELOCITY, SEASONAL = 0, 1, slice(2, None)
"""The columns of `Members.constant` and `Members.coefficient`."""
VELOCITY_PRIOR_MM_PER_YEAR = 1e4
_POSITION_PRIOR_MM = 1e7
_AMPLITUDE_PRIOR_MM = 1e3
"""These three are too wide to matter, except where the data says nothing."""
_HELD_AT_ZERO_MM = 1e-6
_SHORTEST_VELOCITY_DAYS = 90.0
_SHORTEST_SEASONAL_DAYS = 2 * DAYS_PER_YEAR
_SESSIONS_PER_HARMONIC = 12


def sites_of(origin_m: Floats, settings: FrameSettings) -> Ints:
    """A number for each station, which those that share a velocity have in common."""
    distance_m = np.linalg.norm(origin_m[:, None] - origin_m, axis=-1)
    return connected_components(sparse.csr_array(distance_m < 1000 * settings.colocation_km))[1].astype(
        np.intp
    )


def breaks_before(breaks: Sequence[Break], mjd: Floats) -> Ints:
    """How many of the breaks, which are in time order, precede each epoch."""
    return np.searchsorted([float(to_mjd(each.epoch)) for each in breaks], mjd, side="right")


def build_model(
    observations: Observations,
    breaks: Sequence[Sequence[Break]],
    noise: Sequence[StationNoise],
    settings: FrameSettings,
) -> Members:
    """`breaks` and `noise` are by station. Co-located stations have the same earthquakes."""
    mjd, n_terms = to_mjd(observations.epoch), 2 * settings.harmonics
    constant = np.zeros((len(observations), 2 + n_terms), dtype=np.intp)
    prior_sigma: list[float] = []

    def new_constants(labels: Ints, sigma: float) -> Ints:
        distinct, index = np.unique(labels, return_inverse=True)
        prior_sigma.extend([sigma] * len(distinct))
        return index + len(prior_sigma) - len(distinct)

    for rows, own in zip(observations.station_rows, breaks, strict=True):
        constant[rows, POSITION] = new_constants(
            breaks_before(own, observations.mjd[rows]), _POSITION_PRIOR_MM
        )
        shows_seasons = (
            np.ptp(mjd[rows]) >= _SHORTEST_SEASONAL_DAYS
            and len(rows) >= _SESSIONS_PER_HARMONIC * settings.harmonics
        )
        amplitude_sigma_mm = _AMPLITUDE_PRIOR_MM if shows_seasons else _HELD_AT_ZERO_MM
        constant[rows, SEASONAL] = new_constants(np.arange(n_terms), amplitude_sigma_mm)
    site = sites_of(observations.origin_m, settings)[observations.station]
    for rows in (np.flatnonzero(site == label) for label in np.unique(site)):
        earthquakes = [each for each in breaks[observations.station[rows[0]]] if each.kind == "earthquake"]
        runs = _velocity_runs(earthquakes, observations.mjd[rows])
        constant[rows, VELOCITY] = new_constants(runs, VELOCITY_PRIOR_MM_PER_YEAR)

    segment = constant[:, POSITION]
    years = (mjd - np.bincount(segment, mjd)[segment] / np.bincount(segment)[segment]) / DAYS_PER_YEAR
    coefficient = np.column_stack([np.ones_like(mjd), years, seasonal_terms(mjd, settings.harmonics)])
    steps = _steps(observations, breaks, noise, settings)
    return Members(observations.station, constant, coefficient, np.array(prior_sigma), *steps)


def _velocity_runs(earthquakes: Sequence[Break], mjd: Floats) -> Ints:
    """A label for each velocity. A stretch too short to give one of its own keeps its neighbour's."""
    run = breaks_before(earthquakes, mjd)
    long = [label for label in np.unique(run) if np.ptp(mjd[run == label]) >= _SHORTEST_VELOCITY_DAYS]
    return np.searchsorted(long[1:], run, side="right")


def _steps(
    observations: Observations,
    breaks: Sequence[Sequence[Break]],
    noise: Sequence[StationNoise],
    settings: FrameSettings,
) -> tuple[Floats, Floats]:
    elapsed_days, accumulated = np.zeros(len(observations)), np.zeros((len(observations), 3))
    for rows, own_breaks, own_noise in zip(observations.station_rows, breaks, noise, strict=True):
        mjd = observations.mjd[rows]
        elapsed_days[rows[1:]] = np.diff(mjd)
        accumulated[rows[1:]] = np.diff(accumulated_noise(own_noise, own_breaks, settings, mjd), axis=0)
    states = slice(6 if is_integrated(settings) else 3)
    process_noise = step_noise(accumulated, elapsed_days, observations.rotation, settings)
    return transition(elapsed_days)[:, states, states].copy(), process_noise[:, states, states].copy()
