"""A frame of the thesis's size (104 stations, 4,239 sessions, annual signals) against a dense filter."""

import resource
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from benchmarks.common import best_seconds, show
from estimation.arrays import Floats
from estimation.epochs import to_mjd
from estimation.frames.build import Background, build_frame
from estimation.frames.loading_noise import MEAN_NOISE
from estimation.frames.settings import FrameSettings
from estimation.frames.simulation import LONG_RECORD, Network, Simulated, simulate
from estimation.units import DAYS_PER_YEAR

_THESIS = Network(104, 4239, 34, (4, 12), walk_scale=0.1, annual_mm=2, earthquake_year=30)
_DENSE_SESSIONS = 12


def _dense_forward_pass(simulated: Simulated, n_sessions: int) -> None:
    """The thesis's filter as it is written: 12 states a station, and full matrices at every epoch."""
    n_coordinates = 3 * len(simulated.names)
    state, covariance = np.zeros(4 * n_coordinates), 1e6 * np.eye(4 * n_coordinates)
    mjd = np.array([to_mjd(session.epoch[0]) for session in simulated.sessions[: n_sessions + 1]])
    for session, days in zip(simulated.sessions[1:], np.diff(mjd), strict=False):
        cos, sin = np.cos(2 * np.pi * days / DAYS_PER_YEAR), np.sin(2 * np.pi * days / DAYS_PER_YEAR)
        step = [[1, days / DAYS_PER_YEAR, 0, 0], [0, 1, 0, 0], [0, 0, cos, sin], [0, 0, -sin, cos]]
        transition = np.kron(np.eye(n_coordinates), step)
        noise = np.diag(np.tile([0.1 * MEAN_NOISE.psd.mean() * days, 0, 0, 0], n_coordinates))
        state, covariance = transition @ state, transition @ covariance @ transition.T + noise
        index = np.searchsorted(simulated.names, session.station)
        design = np.kron(np.eye(n_coordinates)[(3 * index[:, None] + np.arange(3)).ravel()], [1, 0, 1, 0])
        across = design @ covariance
        gain = np.linalg.solve(across @ design.T + session.covariance_mm2, across).T
        state += gain @ (1000 * (session.position_m - simulated.origin_m[index]).ravel() - design @ state)
        covariance -= gain @ across


def _whole_frame(correlated: bool) -> tuple[float, float]:
    """CPU seconds from sessions to frame, editing included, and the process's peak memory in GB."""
    simulated = simulate(replace(_THESIS, correlated=correlated))
    settings, background = FrameSettings(seasonal="annual"), Background(breaks=simulated.breaks)
    seconds = best_seconds(lambda: build_frame(simulated.sessions, settings, background), repeats=1)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _long_record() -> dict[str, float]:
    """How closely 34 simulated years are followed, by post-seismic scaling and by noise model."""
    simulated = simulate(LONG_RECORD)
    background = Background(breaks=simulated.breaks, loading=simulated.loading)
    figures, constant_mm = {}, np.zeros(0)
    for scaling in ("off", "linear", "quadratic", "exponential"):
        frame = build_frame(simulated.sessions, FrameSettings(post_seismic=scaling), background)
        error_mm, sigma_mm = simulated.first_year_errors(frame)
        figures[f"frame: year after the earthquake, {scaling}, error (mm)"] = _rms(error_mm)
        figures[f"frame: year after the earthquake, {scaling}, error / sigma"] = _rms(error_mm / sigma_mm)
    for model in ("constant", "window", "seasonal"):
        frame = build_frame(simulated.sessions, FrameSettings(noise_model=model), background)
        error_mm, sigma_mm = np.concatenate(
            [simulated.errors(frame, name) for name in simulated.names], axis=1
        )
        figures[f"frame: 34 years, {model} noise, error (mm)"] = _rms(error_mm)
        figures[f"frame: 34 years, {model} noise, error / sigma"] = _rms(error_mm / sigma_mm)
        if model == "constant":
            constant_mm = error_mm
        else:
            figures[f"frame: 34 years, {model} noise, RMS change (mm)"] = _rms(error_mm - constant_mm)
            figures[f"frame: 34 years, {model} noise, largest change (mm)"] = np.abs(
                error_mm - constant_mm
            ).max()
    return figures


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def run() -> dict[str, float]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh_processes:
        (independent_s, independent_gb), (full_s, full_gb) = fresh_processes.map(_whole_frame, (False, True))
    simulated = simulate(_THESIS)
    part_s = best_seconds(lambda: _dense_forward_pass(simulated, _DENSE_SESSIONS), repeats=2)
    dense_s = part_s / _DENSE_SESSIONS * _THESIS.n_sessions
    return {
        f"frame: dense 1,248-state forward pass, from {_DENSE_SESSIONS} sessions (s)": dense_s,
        "frame: independent stations, whole run (s)": independent_s,
        "frame: independent stations, times faster than dense": dense_s / independent_s,
        "frame: independent stations, peak memory (GB)": independent_gb,
        "frame: full covariances, whole run (s)": full_s,
        "frame: full covariances, peak memory (GB)": full_gb,
        **_long_record(),
    }


if __name__ == "__main__":
    show(run())
