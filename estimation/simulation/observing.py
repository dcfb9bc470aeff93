"""What the instruments add to a delay: clocks, cables, the ionosphere, noise and outliers."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Bools, Epochs, Floats
from estimation.delay.records import ModelledDelays
from estimation.epochs import days_since, to_mjd
from estimation.formats.sessions.records import Observations, Session
from estimation.geodesy.ellipsoid import geodetic
from estimation.simulation.records import TrueBreak
from estimation.simulation.scenario import Scenario
from estimation.simulation.walks import integrated_random_walk, random_walk
from estimation.units import PS_PER_M

_CLOCK_OFFSET_PS = 1e5
_CLOCK_RATE_PS_PER_DAY = 1e4
_CABLE_AMPLITUDE_S = 30e-12
_IONOSPHERE_ZENITH_S = 0.4e-9
_IONOSPHERE_VARIANCE_SHARE = 0.36
_SIGMA_LOG_SPREAD = 0.4


def draw_breaks(rng: np.random.Generator, session: Session, scenario: Scenario) -> tuple[TrueBreak, ...]:
    """Each comes with a scan of its station, in the middle three fifths of that station's scans."""
    observations = session.observations
    stations = rng.permutation(len(session.stations))
    breaks = []
    for number in range(scenario.clock_breaks):
        station = stations[number % len(stations)]
        scans = np.unique(observations.epoch[np.any(observations.station == station, axis=1)])
        size_ns = scenario.clock_break_ns * rng.uniform(0.5, 1.5) * rng.choice([-1, 1])
        epoch = scans[int(len(scans) * rng.uniform(0.2, 0.8))]
        breaks.append(TrueBreak(session.stations[station].name, epoch, float(size_ns)))
    return tuple(sorted(breaks, key=lambda clock_break: clock_break.epoch))


def clock_ps(rng: np.random.Generator, epoch: Epochs, scenario: Scenario, breaks: list[TrueBreak]) -> Floats:
    """An offset and a rate, a random walk and an integrated one (Herring et al. 1990), and the breaks."""
    day = days_since(epoch[0], epoch)
    wander_cm = random_walk(rng, day, scenario.clock_psd_cm2_per_day)
    wander_cm += integrated_random_walk(rng, day, scenario.clock_rate_psd_cm2_per_day3)
    steps_ps = sum(1e3 * clock_break.size_ns * (epoch >= clock_break.epoch) for clock_break in breaks)
    drift_ps = rng.normal(0, _CLOCK_OFFSET_PS) + rng.normal(0, _CLOCK_RATE_PS_PER_DAY) * day
    return np.asarray(drift_ps + wander_cm / 100 * PS_PER_M + steps_ps)


def observe(
    rng: np.random.Generator,
    session: Session,
    model: ModelledDelays,
    true_delay_s: Floats,
    scenario: Scenario,
) -> tuple[Observations, Bools]:
    """The session's observations as a correlator would deliver them, and which of them are outliers."""
    observations = session.observations
    n = len(observations)
    sigma_s = scenario.white_noise_ps * 1e-12 * rng.lognormal(0, _SIGMA_LOG_SPREAD, n)
    noise_s = sigma_s * rng.normal(size=n)
    outlier = rng.random(n) < scenario.outlier_share
    noise_s += outlier * scenario.outlier_ps * 1e-12 * rng.uniform(1, 3, n) * rng.choice([-1, 1], n)

    _, longitude_rad, _ = geodetic(model.apriori.station_position_m)
    noon = np.cos(
        2 * np.pi * (to_mjd(observations.epoch)[:, None] - 0.5) + longitude_rad[observations.station]
    )
    cable_s = _CABLE_AMPLITUDE_S * noon
    # A thin shell at 350 km, which is densest at noon.
    slant_s = (
        _IONOSPHERE_ZENITH_S * (1 + 0.7 * noon) / np.sqrt(1 - (0.948 * np.cos(model.elevation_rad)) ** 2)
    )
    ionosphere_s = slant_s[:, 1] - slant_s[:, 0]
    delivered = replace(
        observations,
        group_delay_s=true_delay_s + noise_s + ionosphere_s - (cable_s[:, 1] - cable_s[:, 0]),
        group_delay_sigma_s=sigma_s * np.sqrt(1 - _IONOSPHERE_VARIANCE_SHARE),
        ionosphere_s=ionosphere_s,
        ionosphere_sigma_s=sigma_s * np.sqrt(_IONOSPHERE_VARIANCE_SHARE),
        cable_s=cable_s,
    )
    return delivered, outlier
