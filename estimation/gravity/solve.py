"""A survey from its runs to its profile."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from estimation.errors import InputError
from estimation.findings import Finding, ranked
from estimation.formats.inertial.records import GravityModel, Points, Survey
from estimation.gravity import adjustment, checks, refinement, rotations, states
from estimation.gravity.drive import Recording, drive_of
from estimation.gravity.earth import local_axes, normal_at_m_s2
from estimation.gravity.levelling import height_anomalies_m
from estimation.gravity.models import disturbance_m_s2
from estimation.gravity.navigation import Navigated, first_trajectory, refined
from estimation.gravity.results import PROFILE, GravitySolution, Profile, Run
from estimation.gravity.road import road_of
from estimation.gravity.settings import GravitySettings
from estimation.gravity.ties import AS_QUANTITIES, marks_of, pooled
from estimation.gravity.trajectory import Trajectory
from estimation.units import M_S2_PER_MGAL, RAD_PER_ARCSEC


def solve_survey(
    runs: Survey | Iterable[Survey],
    settings: GravitySettings | None = None,
    *,
    model: GravityModel | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> GravitySolution:
    """Return the gravity profile of one or more runs. Their ties and control points count for all.

    `model` is removed and restored. Runs from a generator are held in memory one at a time. `progress` is
    told of each stage as it begins.
    """
    settings = settings or GravitySettings()
    recordings, firsts, tie_points, control_points = _first_pass(runs, settings, model, progress)
    tracks = [each.track for each in firsts]
    ties, controls = (
        marks_of(each, tracks, model, settings.reach_m) for each in (tie_points, control_points)
    )
    road, knots = road_of(tracks, settings.bin_m), adjustment.Knots.along(tracks)
    is_adjusted = settings.combination == "adjustment" and knots.spacing_m <= adjustment.WIDEST_KNOTS_M

    solved, passes, equations = [], [], []
    findings: list[Finding] = []
    for recording in recordings:
        progress(f"Tuning and smoothing {recording.name}")
        with _naming(recording.name):
            navigated = refined(firsts.pop(0), ties, settings)
        solved.append(_run(navigated, recording, settings))
        findings += checks.run_findings(solved[-1], recording, settings)
        passes += refinement.binned(recording.name, navigated.whole, road)
        progress(f"Reducing {recording.name} to the road")
        if is_adjusted:
            equations.append(adjustment.normal_equations(navigated.smoothed, knots))
        del navigated

    progress("Combining the runs")
    if is_adjusted:
        field = adjustment.adjusted(equations, knots, ties, settings)
        residual, root = field.at(road.place)
    else:
        residual, root = refinement.mean_of(passes)
        if settings.combination == "adjustment":
            findings.append(
                Finding("info", PROFILE, "The road is too long to adjust, so its passes were averaged.")
            )
    modelled = disturbance_m_s2(model, road.place)
    profile = Profile(
        road.distance_m / 1000,
        refinement.in_degrees(road.place),
        road.begins,
        *refinement.restored(residual, np.linalg.norm(root, axis=2), modelled, road.place),
        height_anomalies_m(road, residual + modelled, root, settings.height_anomaly_m),
    )
    solution = GravitySolution(
        settings,
        profile,
        tuple(refinement.pass_of(each, modelled, road) for each in passes),
        tuple(solved),
        refinement.compared(ties, road, profile, modelled),
        refinement.compared(controls, road, profile, modelled),
    )
    tie_misfit = field.tie_misfit[:, AS_QUANTITIES] if is_adjusted else solution.ties.difference / ties.sigma
    return replace(solution, findings=ranked([*findings, *checks.profile_findings(solution, tie_misfit)]))


def _first_pass(
    runs: Survey | Iterable[Survey],
    settings: GravitySettings,
    model: GravityModel | None,
    progress: Callable[[str], None],
) -> tuple[list[Recording], list[Trajectory], Points, Points]:
    """Each run's first trajectory, and the ties and the control points of all. The samples are let go."""
    recordings, firsts, ties, controls = list[Recording](), list[Trajectory](), [], []
    for survey in [runs] if isinstance(runs, Survey) else runs:
        name, taken = survey.name, {each.name for each in recordings}
        while name in taken:
            name = f"{name}-{len(taken) + 1}"
        ties.append(survey.ties)
        controls.append(survey.controls)
        progress(f"Aligning and filtering {name}")
        with _naming(name):
            drive, recording = drive_of(survey, settings)
            del survey
            for earlier, other in zip(recordings, firsts, strict=True):
                if np.array_equal(other.drive.integrals.position_m, drive.integrals.position_m):
                    raise InputError(f"It has the same samples as {earlier.name}. A run counts once.")
            firsts.append(first_trajectory(drive, model, settings))
        recordings.append(replace(recording, name=name))
    if not recordings:
        raise InputError("A survey needs at least one run.")
    return recordings, firsts, pooled(ties), pooled(controls)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _run(navigated: Navigated, recording: Recording, settings: GravitySettings) -> Run:
    trajectory = navigated.whole
    nominal, sigma, place = trajectory.nominal, trajectory.sigma, trajectory.track.place
    attitude = local_axes(nominal[:, states.POSITION]).mT @ rotations.matrices(nominal[:, states.ATTITUDE])
    bias = nominal[:, states.ACCELEROMETER_BIAS] + nominal[:, states.ACCELEROMETER_DRIFT]
    bias[:, 2] -= nominal[:, states.ACCELEROMETER_SCALE][:, 2] * normal_at_m_s2(place)
    offset_s = settings.time_offset_s + recording.clock_lag_s + nominal[-1, states.TIME_OFFSET.start]
    return Run(
        recording.name,
        trajectory.grade,
        recording.n_samples,
        recording.start_s + trajectory.drive.time_s,
        refinement.in_degrees(place),
        np.degrees(rotations.roll_pitch_heading_rad(attitude)),
        trajectory.velocity_m_s,
        navigated.innovation_m,
        navigated.is_rejected,
        navigated.is_still,
        nominal[:, states.GYRO_BIAS] / RAD_PER_ARCSEC,
        bias / M_S2_PER_MGAL,
        np.array([nominal[-1, states.LEVER_ARM], sigma[-1, states.LEVER_ARM]]),
        (float(offset_s), float(sigma[-1, states.TIME_OFFSET.start])),
        dict(trajectory.model.noise),
    )
