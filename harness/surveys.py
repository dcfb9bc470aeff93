"""Gravity surveys for tests and benchmarks: the real records, and drives from python-ins's simulator."""

import io
from dataclasses import replace

import numpy as np
from scipy.io import loadmat

from estimation.formats.inertial import imu, points
from estimation.formats.inertial.members import head_text, opened
from estimation.formats.inertial.records import Fixes, Points, Samples, Survey
from estimation.gravity import rotations, states
from estimation.gravity.earth import SPIN, inertial_m, local_axes, place_of
from estimation.gravity.strapdown import advance, integrate

TO_RADIANS = np.array([np.pi / 180, np.pi / 180, 1])


def fixes(time_s, place, sigma_m):
    none = np.full((len(time_s), 3), np.nan)
    return Fixes(time_s, place, np.full((len(time_s), 3), sigma_m), none, none)


def ring_laser(data):
    """The parked unit, with its fixed position as GNSS."""
    path = data / "gravity" / "lasergyro.imu.gz"
    with opened("", lambda: path.open("rb")) as stream:
        samples = imu.read_samples(stream, head_text("", lambda: path.open("rb")))[0]
    time_s = np.arange(1.0, samples.time_s[-1])
    place = np.tile([34.246048, 108.909664, 380] * TO_RADIANS, (len(time_s), 1))
    return Survey("ring laser", samples, fixes(time_s, place, 0.02))


def mems_drive(data):
    """The MEMS unit with the fibre-optic unit's positions as GNSS, and that unit's times and attitudes."""
    record = loadmat(data / "gravity" / "transfer_align_fog_mems.mat")
    mems, reference = record["mimu"], record["fogavp"]
    samples = Samples(mems[:, 6], mems[:, :3], mems[:, 3:6], axes="right,front,up")
    pitch, roll, yaw = reference[:, :3].T
    attitude = rotations.from_roll_pitch_heading(np.column_stack([roll, pitch, -yaw]))
    return Survey("mems", samples, fixes(reference[:, 9], reference[:, 6:9], 0.05)), reference[:, 9], attitude


def attitude_differences_deg(run, time_s, attitude):
    """The run's attitude less the reference's, about the body's axes, at the reference's times."""
    own = np.searchsorted(run.time_s, time_s - 0.005).clip(max=len(run.time_s) - 1)
    solved = rotations.from_roll_pitch_heading(np.radians(run.attitude_deg[own]))
    return np.degrees(rotations.vectors(attitude.mT @ solved))


def estergebirge_points(data):
    with (data / "gravity" / "estergebirge_points.csv").open("rb") as stream:
        return points.read_points(io.BytesIO(stream.read()))[0]


def peer_drive(duration_s, rate_hz):
    """python-ins's trajectory and increments, for a car that stands for 2 minutes and then weaves uphill."""
    from pyins import sim

    time_s = np.arange(duration_s * rate_hz + 1) / rate_hz
    moving = np.clip((time_s - 120) / 30, 0, 1)
    moving = moving**3 * (10 - 15 * moving + 6 * moving**2)
    speed = moving * (12 + 3 * np.sin(time_s / 17))
    heading = 40 + moving * (50 * np.sin(time_s / 45) + 15 * np.sin(time_s / 8))
    pitch, roll = 1 + moving * 2.5 * np.sin(time_s / 25), -0.5 + moving * 2 * np.sin(time_s / 3)
    north_east = np.cos(np.radians(pitch)) * [np.cos(np.radians(heading)), np.sin(np.radians(heading))]
    velocity = speed[:, None] * np.column_stack([*north_east, -np.sin(np.radians(pitch))])
    angles = np.column_stack([roll, pitch, heading])
    return sim.generate_imu(time_s, [47.5, 11.3, 900], angles, velocity, "increment")


def peer_gravity_m_s2(latitude_rad, height_m):
    from pyins import earth

    return np.asarray(earth.gravity(np.degrees(latitude_rad), height_m))


def closure_m(trajectory, increments):
    """North, east and down: where the mechanisation alone ends, less where the peer's trajectory does."""
    time_s, values, truth = increments.index.to_numpy(), increments.to_numpy(), trajectory.to_numpy()
    at = np.arange(0, len(time_s), round(1 / time_s[1]))
    integrals = integrate(time_s, lambda part: (values[part, :3], values[part, 3:]), at)
    position, state = inertial_m(truth[0, :3] * TO_RADIANS), np.zeros((1, states.SIZE))
    axes = local_axes(position)
    state[0, :6] = *position, *(axes @ truth[0, 3:6] + SPIN @ position)
    state[:, 6:9] = rotations.vectors(axes @ rotations.from_roll_pitch_heading(np.radians(truth[:1, 6:])))
    for epoch in range(1, len(at)):
        step = advance(state, integrals[epoch - 1 : epoch], integrals[epoch : epoch + 1], peer_gravity_m_s2)
        state[:, :9] = np.hstack([step.position_m, step.velocity_m_s, rotations.vectors(step.attitude)])
    end = inertial_m(truth[-1, :3] * TO_RADIANS, time_s[-1])
    return (state[0, :3] - end) @ local_axes(end)


def peer_survey(trajectory, increments, seed=0):
    """With the data sheet's noise, fixes each second, and a tie at either end. The deflections are zero."""
    random, time_s, step_s = np.random.default_rng(seed), increments.index.to_numpy(), increments.index[1]
    noise = np.repeat([np.radians(0.0018 / 60), 7.8e-5], 3) * step_s**0.5
    bias = np.repeat([np.radians(0.002 / 3600), 1.5e-4], 3) * step_s
    values = increments.to_numpy() + random.normal(0, bias) + random.normal(0, noise, increments.shape)
    every = slice(None, None, round(1 / step_s))
    place = trajectory.to_numpy()[every, :3] * TO_RADIANS
    ends = place[[0, -1]]
    observed = np.column_stack([peer_gravity_m_s2(ends[:, 0], ends[:, 2]), np.zeros((2, 2))])
    noisy = place_of(inertial_m(place) + random.normal(0, 0.02, place.shape))
    ties = Points(("start", "end"), ends, observed, np.full((2, 3), np.nan))
    return Survey(
        "peer", Samples(time_s, values[:, :3], values[:, 3:]), fixes(time_s[every], noisy, 0.02), ties
    )


def with_fixes(survey, **changes):
    return replace(survey, fixes=replace(survey.fixes, **changes))


def with_samples(survey, **changes):
    return replace(survey, samples=replace(survey.samples, **changes))
