"""The delay in vacuum between the antennas' reference points, and where the antennas look."""

from dataclasses import dataclass

import erfa
import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.consensus import aberrated, vacuum_delay
from estimation.delay.displacement.total import displacements_m
from estimation.delay.earth_rotation.earth_orientation import interpolated_eop, orientation
from estimation.delay.earth_rotation.subdaily_eop import LIBRATION, tidal_eop
from estimation.delay.ephemerides import GM_SUN_M3_PER_S2, SUN, SolarSystem, solar_system
from estimation.delay.galactic_aberration import direction_partials
from estimation.delay.gravitational_delay import gravitational_delay_s
from estimation.delay.inputs import ModelInputs
from estimation.delay.interpolation import CoarseGrid
from estimation.delay.options import ModelOptions
from estimation.delay.pointings import Pointings
from estimation.delay.vectors import dot, length, turned, turned_back
from estimation.geodesy.ellipsoid import up_east_north
from estimation.units import SPEED_OF_LIGHT_M_PER_S


@dataclass(frozen=True)
class Geometry:
    elevation_rad: Floats
    """By pointing, as is the next: with aberration, without refraction."""
    azimuth_rad: Floats
    delay_s: Floats
    """By observation, as are the rest. The partials are those of `ModelledDelays`."""
    delay_rate: Floats
    position_partial_s_per_m: Floats
    source_partial_s_per_rad: Floats
    eop_partial_s: Floats


def geometry(pointings: Pointings, inputs: ModelInputs, options: ModelOptions) -> Geometry:
    grid = CoarseGrid(pointings.scan_epoch)
    earth = orientation(pointings.scan_epoch, _eop(inputs, options, pointings.scan_epoch, grid), grid)
    coarse = solar_system(grid.nodes)
    bodies = SolarSystem(
        *map(grid.at_epochs, (coarse.earth_velocity_m_per_s, coarse.position_m, coarse.velocity_m_per_s))
    )
    direction = erfa.s2c(*inputs.sources.position_rad.T)[pointings.scan_source]

    apriori_m = np.array([each.station.position_m for each in inputs.stations])
    local_axes = up_east_north(apriori_m)
    shift_m = turned_back(
        local_axes, np.sum([*displacements_m(inputs, options, grid.nodes, coarse).values()], axis=0)
    )
    to_celestial = earth.to_celestial[pointings.scan]
    terrestrial_m = apriori_m[pointings.station] + grid.at_stations(
        shift_m, pointings.scan, pointings.station
    )
    position_m = turned(to_celestial, terrestrial_m)
    velocity_m_per_s = np.cross(earth.spin_rad_per_s[pointings.scan], position_m)
    seen = aberrated(
        direction[pointings.scan], bodies.earth_velocity_m_per_s[pointings.scan] + velocity_m_per_s
    )
    up, east, north = turned(local_axes[pointings.station], turned_back(to_celestial, seen)).T

    scan, (first, second) = pointings.observation_scan, pointings.of_observation.T
    baseline_m, source = position_m[second] - position_m[first], direction[scan]
    gravitational_s = np.zeros(len(scan))
    if options.is_on("gravitational_delay"):
        gravitational_s = gravitational_delay_s(bodies, direction, scan, position_m[pointings.of_observation])
    potential = GM_SUN_M3_PER_S2 / length(bodies.position_m[:, SUN])
    vacuum = vacuum_delay(
        source,
        baseline_m,
        bodies.earth_velocity_m_per_s[scan],
        velocity_m_per_s[second],
        potential[scan],
        gravitational_s,
    )
    # A small rotation of the Earth turns both the baseline and station 2's velocity.
    by_turn_s = np.cross(baseline_m, vacuum.by_baseline_s_per_m)
    by_turn_s += np.cross(velocity_m_per_s[second], vacuum.by_second_velocity_s2_per_m)
    source_axes = direction_partials(inputs.sources.position_rad)[pointings.scan_source[scan]]
    return Geometry(
        elevation_rad=np.arctan2(up, np.hypot(east, north)),
        azimuth_rad=np.arctan2(east, north) % (2 * np.pi),
        delay_s=vacuum.delay_s,
        delay_rate=dot(source, velocity_m_per_s[first] - velocity_m_per_s[second]) / SPEED_OF_LIGHT_M_PER_S,
        position_partial_s_per_m=turned_back(earth.to_celestial[scan], vacuum.by_baseline_s_per_m),
        source_partial_s_per_rad=turned(source_axes, vacuum.by_direction_s),
        eop_partial_s=turned(earth.turn_rad[scan], by_turn_s),
    )


def _eop(inputs: ModelInputs, options: ModelOptions, epoch: Epochs, grid: CoarseGrid) -> Floats:
    """With the sub-daily terms."""
    eop = interpolated_eop(inputs.eop.rows, epoch)
    eop[:, 3:] *= options.is_on("celestial_pole_offsets")
    for tides in (inputs.eop_tides, LIBRATION if options.is_on("libration") else None):
        if tides:
            eop[:, :3] += grid.at_epochs(tidal_eop(tides, grid.nodes))
    return eop
