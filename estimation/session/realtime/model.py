"""The real-time filter's states, and a scan's rows for them.

There is no first solution to remove a polynomial, so each clock is a random walk plus an integrated one.
Coordinates and Earth orientation are states too, and their a priori sigmas stand in for a datum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Floats, Ints, Texts
from estimation.delay.records import ModelledDelays
from estimation.errors import InputError
from estimation.filters.processes import Constant, IntegratedRandomWalk, Process, RandomWalk
from estimation.formats.sessions.records import Session
from estimation.session.analysis import SIGNS
from estimation.session.noise import Noise
from estimation.session.screening import observed_minus_computed_m
from estimation.session.settings import Settings
from estimation.units import SPEED_OF_LIGHT_M_PER_S

STATION_KINDS = ("clock", "clock_trend", "zwd", "north_gradient", "east_gradient", "x", "y", "z")
"""The processes are a block of all stations for each of these, and then Earth orientation."""
CLOCK_SIGMA_M = 10.0
CLOCK_RATE_SIGMA_M_PER_DAY = 100.0
_CLOCK_RATE_PSD = 1.0
"""In (m/day)² per day."""
_EOP_UNIT_MAS = (1.0, 1.0, 15.041, 1.0, 1.0)


@dataclass(frozen=True)
class Scan:
    """A scan's observations, linearised. Arrays have a row for each, in the order in which they came."""

    epoch: np.datetime64
    source: str
    pairs: Ints
    """(n, 2), in the filter's stations."""
    value_m: Floats
    variance_m2: Floats
    design: Floats
    shared_m: Floats
    """(n, stations)"""
    reason: Texts
    """Why an observation cannot be used; empty for the others."""


def processes(stations: Sequence[str], settings: Settings) -> list[Process]:
    noise, count = Noise.from_settings(settings, stations), len(stations)
    modes = (settings.pole, settings.pole, settings.ut1, settings.nutation, settings.nutation)
    psds = (*[settings.erp_psd_mas2_per_day] * 3, *[settings.nutation_psd_mas2_per_day] * 2)
    gradients = [
        RandomWalk(psd, 0.001) if settings.gradients != "fixed" else Constant(0.0)
        for psd in noise.gradient_psd
    ]
    return [
        *(RandomWalk(psd, CLOCK_SIGMA_M) for psd in noise.clock_psd),
        *[IntegratedRandomWalk(_CLOCK_RATE_PSD, 0.0, CLOCK_RATE_SIGMA_M_PER_DAY)] * count,
        *(RandomWalk(psd, 0.5) for psd in noise.zwd_psd),
        *gradients,
        *gradients,
        *[Constant(0.0 if settings.coordinates == "fixed" else 1.0)] * (3 * count),
        *(
            Constant(0.0) if mode == "fixed" else RandomWalk(psd / unit**2, 10 / unit)
            for mode, psd, unit in zip(modes, psds, _EOP_UNIT_MAS, strict=True)
        ),
    ]


def linearised(
    stations: Sequence[str], settings: Settings, session: Session, delays: ModelledDelays
) -> list[Scan]:
    """The session's scans in order of time."""
    observations, place = session.observations, {name: index for index, name in enumerate(stations)}
    pairs = np.array([place.get(station.name, -1) for station in session.stations])[observations.station]
    if (pairs < 0).any():
        stranger = session.stations[observations.station[pairs < 0][0]].name
        raise InputError(f"{stranger} is not one of this filter's stations: {', '.join(stations)}.")
    value_m, sigma_m = observed_minus_computed_m(session, delays, settings)
    low = np.degrees(delays.elevation_rad.min(axis=1)) < settings.elevation_cutoff_deg
    reason = np.select(
        [observations.rejection != "", low, ~np.isfinite(value_m + sigma_m)],
        [observations.rejection, f"below {settings.elevation_cutoff_deg:g}° elevation", "no usable delay"],
        "",
    )

    def by_station(values: Floats) -> Floats:
        block = np.zeros((len(pairs), len(stations)))
        np.put_along_axis(block, pairs, values * SIGNS, axis=1)
        return block

    noise, position = (
        Noise.from_settings(settings, stations),
        delays.position_partial_s_per_m * SPEED_OF_LIGHT_M_PER_S,
    )
    north, east = (delays.gradient_mapping * turn(delays.azimuth_rad) for turn in (np.cos, np.sin))
    partials = [np.ones(2), np.ones(2), delays.wet_mapping, north, east, *np.hsplit(position, 3)]
    design = np.hstack([*map(by_station, partials), delays.eop_partial_s * SPEED_OF_LIGHT_M_PER_S])
    variance_m2 = noise.own_variance_m2(sigma_m, pairs)
    shared_m = by_station(np.sqrt(noise.shared_variance_m2(delays.wet_mapping, pairs)))
    order = np.lexsort((observations.scan, observations.epoch))
    return [
        Scan(
            observations.epoch[rows[0]],
            session.sources[observations.source[rows[0]]].name,
            pairs[rows],
            value_m[rows],
            variance_m2[rows],
            design[rows],
            shared_m[rows],
            reason[rows],
        )
        for rows in np.split(order, np.flatnonzero(np.diff(observations.scan[order])) + 1)
    ]
