"""The findings on a survey: whether its profile can be trusted, and what in its runs deserves a look."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.findings import Finding, Severity
from estimation.gravity.drive import Recording
from estimation.gravity.noise import stated_noise
from estimation.gravity.results import PROFILE, QUANTITIES, TITLES, UNITS, GravitySolution, Pass, Run
from estimation.gravity.settings import GravitySettings

_USELESS_SIGMA = (10.0, 5.0, 5.0)
"""mGal and arcseconds. A global model with terrain predicts any place better than this."""
_DISAGREEMENT = {"error": 3.0, "warning": 1.8}
"""The RMS of differences over their sigmas. Sound passes share errors, so theirs is below 1."""
_LEAST_COMMON_BINS = 10
_TIE_SIGMAS = {"error": 6.0, "warning": 4.0}
_REJECTED_SHARE = {"error": 0.3, "warning": 0.05}
_LONG_OUTAGE_S = 60.0
"""Half of the shortest detail that a unit resolves."""
_NOISIER = {"error": 30.0, "warning": 5.0}
"""Tuned over stated sigma. Beyond a factor of five the cause is rarely noise, but something unmodelled."""
_WATCHED_NOISE = {
    "gyro_noise_deg_sqrt_h": "The gyros are",
    "accelerometer_noise_mgal_sqrt_hz": "The accelerometers are",
    "gnss_horizontal_factor": "The GNSS positions are",
    "gnss_vertical_factor": "The GNSS heights are",
}
_NOTABLE_LEVER_ARM_M, _NOTABLE_TIME_OFFSET_S = 0.05, 0.005
"""Either changes a deflection by some tenths of an arcsecond if it is ignored."""
_BEYOND_CALIBRATION_C = 2.0
_SHORTEST_ROAD_KM = 0.2


def _severity(value: float, limits: dict[str, float]) -> Severity | None:
    return "error" if value > limits["error"] else "warning" if value > limits["warning"] else None


def run_findings(run: Run, recording: Recording, settings: GravitySettings) -> Iterator[Finding]:
    for severity, text in (*_recording(recording), *_fixes(run), *_estimates(run, settings)):
        yield Finding(severity, PROFILE if severity == "error" else run.name, f"{run.name}: {text}")


def profile_findings(solution: GravitySolution, tie_misfit: Floats) -> Iterator[Finding]:
    """`tie_misfit` is (ties, 3), in sigmas and in the order of the quantities."""
    if solution.profile.distance_km[-1] < _SHORTEST_ROAD_KM:
        yield Finding("warning", PROFILE, "The car hardly moved, so there is a trajectory but no profile.")
    elif not any(_common(*pair).sum() >= _LEAST_COMMON_BINS for pair in combinations(solution.passes, 2)):
        yield Finding("info", PROFILE, "The road was driven once, so no second pass checks the profile.")
    for index, subject in enumerate(QUANTITIES):
        for severity, text in (
            *_strength(solution, index),
            *_passes(solution.passes, index),
            *_ties(solution, tie_misfit[:, index], index),
            *_controls(solution, index),
        ):
            yield Finding(severity, subject, text)
    for kind, points in (("ties", solution.ties), ("control points", solution.controls)):
        if far := [name for name, km in zip(points.names, points.distance_km, strict=True) if np.isnan(km)]:
            yield Finding(
                "warning" if kind == "ties" else "info",
                kind,
                f"These {kind} lie over {solution.settings.reach_m:g} m from every track, and were left out: "
                f"{', '.join(far[:10])}{' and more' if len(far) > 10 else ''}.",
            )


_Found = Iterator[tuple[Severity, str]]


def _recording(recording: Recording) -> _Found:
    yield from (("info", notice) for notice in recording.notices)
    if recording.n_bridged:
        yield (
            "warning",
            f"Short gaps in the inertial samples were bridged: {recording.n_bridged:,} are interpolated.",
        )
    if recording.clock_lag_s:
        text = f"The turns show the clocks to differ by {recording.clock_lag_s:+.2f} s more than stated."
        yield "warning", f"{text} That was corrected; check the time scales."
    if (beyond := recording.degrees_beyond_calibration) > _BEYOND_CALIBRATION_C:
        yield "warning", f"The temperature leaves the calibration's range by {beyond:.1f} °C."


def _fixes(run: Run) -> _Found:
    has_fix = np.isfinite(run.innovation_m[:, 0])
    if n_rejected := int(run.is_rejected.sum()):
        severity = _severity(n_rejected / has_fix.sum(), _REJECTED_SHARE)
        advice = " Check the axes, the clocks and the fixes' sigmas." if severity else ""
        text = f"{n_rejected:,} of {has_fix.sum():,} GNSS fixes disagree with the unit, and were left out."
        yield severity or "info", text + advice
    time_s = np.union1d(run.time_s[has_fix & ~run.is_rejected], run.time_s[[0, -1]])
    if (outages_s := np.diff(time_s)).max() > _LONG_OUTAGE_S:
        text = f"There is no usable fix for {outages_s.max():.0f} s after {time_s[outages_s.argmax()]:.0f} s."
        yield "warning", f"{text} The profile is weaker there, as its sigmas show."


def _estimates(run: Run, settings: GravitySettings) -> _Found:
    if run.grade != "navigation":
        yield "warning", f"The unit was taken for one of {run.grade} grade. Gravity needs navigation grade."
    stated = stated_noise(run.grade, settings)
    for name, words in _WATCHED_NOISE.items():
        if severity := _severity(ratio := run.noise[name] / stated[name], _NOISIER):
            text = f"{words} {ratio:.0f} times as noisy as stated, and were weighted so."
            yield severity, f"{text} Check the calibration, the lever arm and the clocks."
    lever_m, sigma_m = run.lever_arm_m
    change_m = np.abs(lever_m - (settings.lever_arm_m or 0))
    if (change_m > np.maximum(3 * sigma_m, _NOTABLE_LEVER_ARM_M)).any():
        yield (
            "info",
            "The lever arm was found to be {:.3f}, {:.3f}, {:.3f} m (front, right, down).".format(*lever_m),
        )
    offset_s, sigma_s = run.time_offset_s
    if abs(offset_s - settings.time_offset_s) > max(3 * sigma_s, _NOTABLE_TIME_OFFSET_S):
        yield "info", f"The samples' times were found to need {offset_s * 1000:+.1f} ms to be those of GNSS."


def _strength(solution: GravitySolution, index: int) -> _Found:
    sigma, title = float(np.median(solution.profile.sigma[:, index])), TITLES[index]
    is_tied = np.isfinite(solution.ties.difference[:, index]).any()
    untied = f"No tie gives {title}, so its level rests on the sensors alone. "
    if not sigma < _USELESS_SIGMA[index]:
        text = f"The sigma of {title} is {sigma:.1f}{UNITS[index]}, which is worse than a global model's."
        yield "error", text if is_tied else f"{untied}{text} Only its changes along the road may be of use."
    elif not is_tied:
        yield "warning", f"{untied}Its sigma is {sigma:.1f}{UNITS[index]}."


def _common(first: Pass, second: Pass) -> Bools:
    return np.asarray(np.isfinite(first.quantities[:, 0] - second.quantities[:, 0]))


def _passes(passes: tuple[Pass, ...], index: int) -> _Found:
    """The worst pair of directions, and the worst pair of runs."""
    worst: dict[bool, tuple[float, str]] = {}
    for first, second in combinations(passes, 2):
        if (common := _common(first, second)).sum() >= _LEAST_COMMON_BINS:
            difference = (first.quantities - second.quantities)[common, index]
            ratio = _rms(difference / np.hypot(first.sigma, second.sigma)[common, index])
            is_one_run = first.run == second.run
            who = (
                f"The two directions of {first.run}"
                if is_one_run
                else f"The runs {first.run} and {second.run}"
            )
            text = (
                f"{who} disagree on {TITLES[index]} by {_rms(difference):.2f}{UNITS[index]} RMS, which is "
                f"{ratio:.1f} times what their sigmas allow. Check the calibration and the clocks."
            )
            worst[is_one_run] = max(worst.get(is_one_run, (0.0, "")), (ratio, text))
    for ratio, text in worst.values():
        if severity := _severity(ratio, _DISAGREEMENT):
            yield severity, text


def _ties(solution: GravitySolution, misfit: Floats, index: int) -> _Found:
    size = np.nan_to_num(np.abs(misfit))
    if len(size) and (severity := _severity(size.max(), _TIE_SIGMAS)):
        text = f"Tie {solution.ties.names[size.argmax()]} lies {size.max():.1f} sigmas from {TITLES[index]}"
        yield severity, f"{text} that the runs and the other ties give. Check its value and its height."


def _controls(solution: GravitySolution, index: int) -> _Found:
    controls = solution.controls
    if (known := np.isfinite(controls.difference[:, index])).any():
        ratio = _rms((controls.difference / controls.sigma)[known, index])
        # A few points can all be two sigmas off by chance.
        severity = _severity(ratio / (1 + 1 / known.sum()), _DISAGREEMENT)
        rms = f"{controls.rms[index]:.2f}{UNITS[index]}"
        text = f"At {known.sum()} control points, {TITLES[index]} differs by {rms} RMS"
        yield (
            severity or "info",
            text + (f", which is {ratio:.1f} times what the sigmas allow." if severity else "."),
        )


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
