"""How a station's state moves on between sessions; Soja (2016), sections 8.1.1 and 8.1.3.

The state is the departure from a straight line: a position for the random walk (mm), and a position and a
velocity (mm/year) for the integrated one.
"""

from collections.abc import Sequence

import numpy as np

from estimation.arrays import Floats
from estimation.epochs import to_mjd
from estimation.frames.loading_noise import psd_at
from estimation.frames.observations import geocentric_covariance
from estimation.frames.records import Break, StationNoise
from estimation.frames.settings import FrameSettings
from estimation.units import DAYS_PER_YEAR

_LARGE_JUMP_MM = 3000.0


def first_factor(jump_mm: Sequence[float], settings: FrameSettings) -> Floats:
    """α₀ for each component: 1 for no jump, growing in proportion to it."""
    return 1 + (settings.post_seismic_factor - 1) * np.abs(jump_mm) / _LARGE_JUMP_MM


def post_seismic_factor(breaks: Sequence[Break], settings: FrameSettings, mjd: Floats) -> Floats:
    """(epochs, 3) in up, east and north; eqs. 8.2 to 8.5. Where two overlap, the larger counts."""
    factor = np.ones((len(mjd), 3))
    for earthquake in breaks:
        if earthquake.kind != "earthquake" or settings.post_seismic == "off":
            continue
        remaining = 1 - (mjd - to_mjd(earthquake.epoch)) / (settings.post_seismic_years * DAYS_PER_YEAR)
        during = (remaining > 0) & (remaining <= 1)
        first, share = first_factor(earthquake.jump_mm, settings), remaining[during, None]
        power = 2 if settings.post_seismic == "quadratic" else 1
        raised = first**share if settings.post_seismic == "exponential" else 1 + (first - 1) * share**power
        factor[during] = np.maximum(factor[during], raised)
    return factor


def applied_psd(noise: StationNoise, breaks: Sequence[Break], settings: FrameSettings, mjd: Floats) -> Floats:
    """(epochs, 3) in up, east and north: mm²/day for the random walk, mm²/day³ for the integrated one."""
    if settings.is_linear:
        return np.zeros((len(mjd), 3))
    factor = settings.noise_scale * post_seismic_factor(breaks, settings, mjd)
    if is_integrated(settings):
        return factor * settings.velocity_psd_mm2_per_day3
    return factor * psd_at(noise, settings.noise_model, mjd)


def is_integrated(settings: FrameSettings) -> bool:
    return settings.process == "integrated_random_walk"


def accumulated_noise(
    noise: StationNoise, breaks: Sequence[Break], settings: FrameSettings, mjd: Floats
) -> Floats:
    """(epochs, 3): the PSD summed day by day up to each epoch. Only differences have meaning."""
    days = np.arange(np.floor(mjd.min()), np.floor(mjd.max()) + 1)
    daily = applied_psd(noise, breaks, settings, days + 0.5)
    day = (np.floor(mjd) - days[0]).astype(np.intp)
    return np.asarray((np.cumsum(daily, axis=0) - daily)[day] + daily[day] * (mjd - days[day])[:, None])


def transition(elapsed_days: Floats) -> Floats:
    """(steps, 6, 6) for a position and a velocity."""
    return np.eye(6) + np.eye(6, k=3) * (elapsed_days / DAYS_PER_YEAR)[:, None, None]


def step_noise(
    accumulated: Floats, elapsed_days: Floats, rotation: Floats, settings: FrameSettings
) -> Floats:
    """(steps, 6, 6) for a position and a velocity, from the noise that accumulates over each step."""
    driving = geocentric_covariance(rotation, accumulated)
    shape = np.zeros((len(accumulated), 2, 2))
    if is_integrated(settings):
        # Eq. 3.70, with the velocity per year.
        shape[:, 0, 0] = elapsed_days**2 / 3
        shape[:, 0, 1] = shape[:, 1, 0] = elapsed_days * DAYS_PER_YEAR / 2
        shape[:, 1, 1] = DAYS_PER_YEAR**2
    else:
        shape[:, 0, 0] = 1
    return np.asarray(np.einsum("nab,nij->naibj", shape, driving).reshape(-1, 6, 6))
