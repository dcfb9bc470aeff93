"""Gravity surveys for tests and benchmarks: the real records, and drives from python-ins's simulator."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.io import loadmat

from estimation.formats.inertial import imu, points
from estimation.formats.inertial.members import head_text, opened
from estimation.formats.inertial.models import read_gravity_model
from estimation.formats.inertial.records import Fixes, Points, Samples, Survey
from estimation.formats.table.writer import csv_text
from estimation.geodesy.normal_gravity import EARTH_RATE_RAD_S
from estimation.gravity import rotations, states
from estimation.gravity.earth import SPIN, inertial_m, local_axes, normal_at_m_s2, place_of
from estimation.gravity.models import gravitation_m_s2
from estimation.gravity.simulation.scenario import SurveyScenario
from estimation.gravity.simulation.simulator import Simulation
from estimation.gravity.strapdown import advance, integrate
from estimation.units import RAD_PER_ARCSEC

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
        return points.read_points(stream)[0]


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


@cache
def tiny_simulation(**changes):
    """Five minutes of driving: a kilometre out and back, with ties at its ends."""
    tiny = {"length_km": 1.2, "alignment_s": 40, "stop_s": 0, "ties": 2}
    return Simulation.of(SurveyScenario.build("short", tiny | changes))


def grid_csv(simulation):
    """The true field around the road, as a gravity model's table."""
    road = place_of(simulation.world.road_m)
    axes = (np.arange(each.min() - 1e-4, each.max() + 1e-4, 3e-5) for each in road.T[:2])
    place = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    place = np.column_stack([place, np.full(len(place), road[:, 2].mean())])
    rows = np.column_stack([np.degrees(place[:, :2]), simulation.truth(place)])
    return csv_text(
        ["latitude_deg", "longitude_deg", "disturbance_mgal", "xi_arcsec", "eta_arcsec"], rows.tolist()
    )


def egm2008(data, degree=360):
    model = read_gravity_model(data / "gravity" / "EGM2008_362.txt.gz")
    kept = slice(degree + 1)
    return replace(model, cosine=model.cosine[kept, kept], sine=model.sine[kept, kept])


def egm2008_differences(data, every=1):
    """Our synthesis less the reference values: disturbance (mGal), ξ and η (″), by their conventions.

    Those are derivatives on the sphere, against a normal field of their own, here removed from the model.
    """
    table = np.loadtxt(data / "gravity" / "egm2008_360_reference_values.txt.gz", skiprows=1)[::every]
    model, j2, gm, radius_m = egm2008(data), 1.0826359e-3, 3.986004415e14, 6378136.3
    e2, cosine, n = 0.0066944, model.cosine.copy(), np.arange(1, 6)
    for _ in range(20):  # Moritz (2000)
        second = np.sqrt(e2 / (1 - e2))
        q0 = ((1 + 3 / second**2) * np.arctan(second) - 3 / second) / 2
        e2 = 3 * j2 + 4 / 15 * EARTH_RATE_RAD_S**2 * radius_m**3 / gm * e2**1.5 / (2 * q0)
    zonals = (-1) ** (n + 1) * 3 * e2**n / ((2 * n + 1) * (2 * n + 3)) * (1 - n + 5 * n * j2 / e2)
    cosine[0, 0] = 0
    cosine[2 * n, 0] += (
        zonals / np.sqrt(4 * n + 1) * gm / model.gm_m3_s2 * (radius_m / model.radius_m) ** (2 * n)
    )
    place = table[:, [2, 1, 3]] * TO_RADIANS
    position = inertial_m(place)
    pull = gravitation_m_s2(replace(model, cosine=cosine), position)
    up, east = position / np.linalg.norm(position, axis=1, keepdims=True), local_axes(position)[:, :, 1]
    deflections = np.column_stack([np.vecdot(pull, np.cross(up, east)), np.vecdot(pull, east)])
    own = np.column_stack(
        [-np.vecdot(pull, up) * 1e5, -deflections / normal_at_m_s2(place)[:, None] / RAD_PER_ARCSEC]
    )
    return own - table[:, 6:9]
