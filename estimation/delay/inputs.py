"""Everything that the delay model takes from the library for one session, and which files it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from estimation.arrays import Bools, Floats
from estimation.delay.galactic_aberration import drifted_rad
from estimation.delay.options import ModelOptions
from estimation.delay.troposphere.gpt3 import Climate, climate
from estimation.formats.catalogues.antenna_info import Antenna
from estimation.formats.catalogues.blq import OceanLoading
from estimation.formats.catalogues.gravitational_deformation import SagTable
from estimation.formats.catalogues.harpos import HarmonicLoading
from estimation.formats.catalogues.loading import LoadingSeries
from estimation.formats.catalogues.station_frame import FramePoint, StationFrame
from estimation.formats.catalogues.subdaily_eop import EopTides
from estimation.formats.sessions.records import Session, Source, Station
from estimation.formats.troposphere.ray_traced import RayTracedDelays
from estimation.geodesy.ellipsoid import geodetic, up_east_north
from estimation.reference import atmosphere, kinds, loads, sources, station_motion, stations
from estimation.reference.eop import eop_table
from estimation.reference.eop_table import EopTable
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.reference.lookup import Lookup

_MAPPING_FUNCTIONS = ("vmf3", "vmf1", "gpt3", "niell")
_FEWEST_DEFINING_SOURCES = 3
_FARTHEST_FROM_HEADER_M = 25.0
"""Beyond this a frame means another antenna, as when ITRF2020 gives NYALE13N the position of its twin."""


@dataclass(frozen=True)
class Footprint:
    """All that decides which reference data a session uses. It is small, and `estimation.codec` stores it."""

    stations: tuple[Station, ...]
    sources: tuple[Source, ...]
    start: np.datetime64
    end: np.datetime64
    has_stored_model: bool = False

    @classmethod
    def of(cls, session: Session) -> Self:
        epoch = session.observations.epoch
        return cls(
            session.stations, session.sources, epoch.min(), epoch.max(), session.stored_model is not None
        )


@dataclass(frozen=True)
class StationInputs:
    """A model that is switched off here, or has no data, is None or empty."""

    station: Station
    """With the frame's position at mid-session, and the antenna file's mount and axis offset."""
    in_frame: bool
    frame_errors: tuple[Floats, float] | None
    """The frame's formal sigmas (m) in up, east and north, and for how many years it is extrapolated."""
    lacks_eccentricity: bool
    """Whether the frame gives a mark in the ground, and nothing says where the antenna stands over it."""
    ocean_loading: OceanLoading | HarmonicLoading | None
    harmonic_loading: list[HarmonicLoading]
    ocean_pole_tide: Floats | None
    nontidal_loading: list[LoadingSeries]
    antenna: Antenna | None
    sag: SagTable | None
    climate: Climate | None
    mapping_function: str
    vmf: atmosphere.VmfSeries | None
    gradient_m: Floats | None
    rays: RayTracedDelays | None = None


@dataclass(frozen=True)
class SourceInputs:
    position_rad: Floats
    in_catalogue: Bools
    defining: Bools


@dataclass(frozen=True)
class ModelInputs:
    middle: np.datetime64
    stations: tuple[StationInputs, ...]
    sources: SourceInputs
    eop: EopTable
    eop_tides: EopTides | None
    lacks_post_seismic: bool
    """Whether the frame needs a post-seismic model that the library does not have."""
    files: Mapping[str, list[ReferenceFile]]
    """By model."""

    @property
    def checksums(self) -> tuple[str, ...]:
        return tuple(sorted({file.checksum for files in self.files.values() for file in files}))


class _Placed(NamedTuple):
    station: Station
    frame_errors: tuple[Floats, float] | None = None
    """None where the frame does not hold for the station at that time."""
    lacks_eccentricity: bool = False


def gather(footprint: Footprint, library: ReferenceLibrary | None, options: ModelOptions) -> ModelInputs:
    lookup = Lookup(library or ReferenceLibrary(), footprint.start, footprint.end)
    frame = stations.frame_points(lookup, footprint.stations)
    placed = [
        _placed(lookup, station, frame[0], frame[1][station.name], options)
        if frame and station.name in frame[1]
        else _Placed(station)
        for station in footprint.stations
    ]
    eop_tides = None
    if options.is_on("subdaily_eop") and (
        newest := next(lookup.library.newest_first(kinds.SUBDAILY_EOP), None)
    ):
        lookup.note("subdaily_eop", newest[0])
        eop_tides = newest[1]
    return ModelInputs(
        middle=lookup.middle,
        stations=tuple(_station_inputs(lookup, each, options) for each in placed),
        sources=_source_inputs(lookup, footprint.sources, options),
        eop=eop_table(lookup),
        eop_tides=eop_tides,
        lacks_post_seismic=bool(frame and frame[0].needs_post_seismic and options.is_on("post_seismic"))
        and not lookup.library.files_of(kinds.POST_SEISMIC),
        files=dict(lookup.used),
    )


def _placed(
    lookup: Lookup, station: Station, frame: StationFrame, point: FramePoint, options: ModelOptions
) -> _Placed:
    """The station where the frame puts it."""
    segment = station_motion.segment_at(point, lookup.middle)
    epoch = lookup.middle if options.is_on("plate_motion", station.name) else segment.epoch
    position_m = station_motion.linear_position_m(segment, epoch)
    local_m = np.zeros(3)
    relaxing = frame.needs_post_seismic and options.is_on("post_seismic", station.name)
    if relaxing and (found := stations.relaxations(lookup.library, point.domes, point.code)):
        lookup.note("post_seismic", found[0])
        local_m += station_motion.post_seismic_m(found[1], np.array([lookup.middle]))[0]
    offset = (
        stations.eccentricity(lookup, station.name) if options.is_on("eccentricity", station.name) else None
    )
    if offset:
        local_m += offset.vector_m if offset.local else up_east_north(position_m) @ offset.vector_m
    antenna_m = position_m + local_m @ up_east_north(position_m)
    # A header gives either the antenna or its monument.
    if np.linalg.norm([antenna_m, position_m] - station.position_m, axis=1).min() > _FARTHEST_FROM_HEADER_M:
        return _Placed(station)
    station = replace(station, position_m=antenna_m)
    if station_motion.years_outside(segment, lookup.middle) > 0:
        return _Placed(station)
    years_extrapolated = max(float(station_motion.years_since(frame.known_until, lookup.middle)), 0.0)
    errors = station_motion.formal_sigma_m(segment, lookup.middle), years_extrapolated
    # A DOMES number has an M for a mark, and an S for an antenna's reference point.
    return _Placed(station, errors, lacks_eccentricity=point.domes[5:6] == "M" and not offset)


def _station_inputs(lookup: Lookup, placed: _Placed, options: ModelOptions) -> StationInputs:
    station = placed.station

    def on(model: str) -> bool:
        return options.is_on(model, station.name)

    antenna = None
    for model in filter(on, ("axis_offset", "thermal_deformation")):
        antenna = lookup.by_name(model, kinds.ANTENNAS, station.name)
    if antenna:
        station = replace(station, mount=antenna.mount, axis_offset_m=antenna.axis_offset_m)
    usual = None
    if cells := atmosphere.gpt3(lookup, station):
        lookup.note("weather_model", cells[0])
        usual = climate(cells[1], float(geodetic(station.position_m)[2]), lookup.middle)
    mapping_function, vmf = _mapping_function(lookup, station, options.mapping_function, usual is not None)
    gradient_m = usual.gradient_m if usual else None
    if vmf and vmf.gradient_m is not None:
        gradient_m = vmf.gradient_m.mean(axis=0)
    return StationInputs(
        station=station,
        in_frame=placed.frame_errors is not None,
        frame_errors=placed.frame_errors,
        lacks_eccentricity=placed.lacks_eccentricity,
        ocean_loading=loads.ocean_loading(lookup, station) if on("ocean_loading") else None,
        harmonic_loading=loads.harmonic_loading(lookup, station) if on("harmonic_loading") else [],
        ocean_pole_tide=loads.ocean_pole_tide(lookup, station) if on("ocean_pole_tide") else None,
        nontidal_loading=loads.nontidal_loading(lookup, station) if on("nontidal_loading") else [],
        antenna=antenna if on("thermal_deformation") else None,
        sag=stations.sag_table(lookup, station.name) if on("gravitational_deformation") else None,
        climate=usual,
        mapping_function=mapping_function,
        vmf=vmf,
        gradient_m=gradient_m if on("apriori_gradients") else None,
        rays=atmosphere.rays(lookup, station) if options.slant_delays == "ray_traced" else None,
    )


def _mapping_function(
    lookup: Lookup, station: Station, wanted: str, has_gpt3: bool
) -> tuple[str, atmosphere.VmfSeries | None]:
    """The wanted one, or else the first after it that has data."""
    for name in _MAPPING_FUNCTIONS[0 if wanted == "auto" else _MAPPING_FUNCTIONS.index(wanted) :]:
        if name in ("vmf3", "vmf1") and (series := atmosphere.vmf(lookup, station, name)):
            return name, series
        if name == "gpt3" and has_gpt3:
            return name, None
    return "niell", None


def _source_inputs(lookup: Lookup, listed: tuple[Source, ...], options: ModelOptions) -> SourceInputs:
    position_rad = np.array([(source.right_ascension_rad, source.declination_rad) for source in listed])
    position_rad = position_rad.reshape(-1, 2)
    in_catalogue, defining = np.zeros((2, len(listed)), dtype=bool)
    if not (found := sources.catalogue_rows(lookup, listed)):
        return SourceInputs(position_rad, in_catalogue, ~defining)
    catalogue, row_of = found
    in_catalogue[:] = [source.name in row_of for source in listed]
    rows = [row_of[source.name] for source in listed if source.name in row_of]
    position_rad[in_catalogue], defining[in_catalogue] = (
        catalogue.position_rad[rows],
        catalogue.defining[rows],
    )
    if catalogue.aberration_epoch is not None and options.is_on("galactic_aberration"):
        lookup.note("galactic_aberration", lookup.used["source_catalogue"][0])
        years = float(station_motion.years_since(catalogue.aberration_epoch, lookup.middle))
        position_rad[in_catalogue] = drifted_rad(position_rad[in_catalogue], years)
    enough = defining.sum() >= _FEWEST_DEFINING_SOURCES
    return SourceInputs(position_rad, in_catalogue, defining if enough else in_catalogue)
