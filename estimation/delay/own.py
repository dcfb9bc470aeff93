"""Our own theoretical delay, after the IERS Conventions (2010): vacuum, troposphere and antennas, summed."""

import numpy as np

from estimation.arrays import Floats
from estimation.delay.antenna.axis_offset import axis_offset_factor, fixed_axis
from estimation.delay.antenna.gravitational_deformation import sag_delay_s
from estimation.delay.antenna.thermal_deformation import thermal_path_m
from estimation.delay.apriori_errors import iers_eop, missing_models, station_sigma_m
from estimation.delay.displacement.nontidal_loading import nontidal_loading_m
from estimation.delay.displacement.pressure_loading import pressure_loading_m
from estimation.delay.earth_rotation.earth_orientation import eop_rate_per_day
from estimation.delay.geometry import geometry
from estimation.delay.inputs import ModelInputs, StationInputs
from estimation.delay.options import ModelOptions
from estimation.delay.pointings import Pointings
from estimation.delay.records import Apriori, ModelledDelays
from estimation.delay.report import model_findings, model_origins, ray_findings
from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.delay.troposphere.mapping import gradient_mapping
from estimation.delay.troposphere.rays import traced
from estimation.delay.troposphere.stations import mapping_functions, model_weather
from estimation.delay.troposphere.weather import judge_weather
from estimation.delay.vectors import turned
from estimation.formats.sessions.records import Session
from estimation.geodesy.ellipsoid import geodetic, up_east_north
from estimation.units import SPEED_OF_LIGHT_M_PER_S


def own_delays(session: Session, inputs: ModelInputs, options: ModelOptions) -> ModelledDelays:
    pointings = Pointings.of(session.observations)
    ends, station = pointings.of_observation, session.observations.station
    vacuum = geometry(pointings, inputs, options)
    weather = judge_weather(session, model_weather(inputs))
    apriori = _apriori(inputs, options)

    temperature_c, hydrostatic_mapping, wet_mapping, antenna_s = np.zeros((4, len(pointings.station)))
    temperature_c[ends] = weather.temperature_c
    gradient_m = np.array(
        [np.zeros(2) if each.gradient_m is None else each.gradient_m for each in inputs.stations]
    )
    traced_zhd_m = np.full(len(pointings.station), np.nan)
    for index, each in enumerate(inputs.stations):
        own = np.flatnonzero(pointings.station == index)
        epoch, elevation_rad = pointings.scan_epoch[pointings.scan[own]], vacuum.elevation_rad[own]
        hydrostatic_mapping[own], wet_mapping[own] = mapping_functions(
            each, epoch, elevation_rad, inputs.middle
        )
        if rays := traced(each, epoch, vacuum.azimuth_rad[own], elevation_rad, inputs.middle):
            at = own[rays.found]
            hydrostatic_mapping[at], wet_mapping[at] = rays.hydrostatic_mapping, rays.wet_mapping
            traced_zhd_m[at] = rays.zhd_m
            gradient_m[index] = gradient_m[index] if rays.gradient_m is None else rays.gradient_m
        # A standard atmosphere says less about an antenna's temperature than its reference temperature does.
        known = weather.temperature_measured[index] or each.climate is not None
        antenna_s[own] = _antenna_delay_s(
            each, options, elevation_rad, vacuum.azimuth_rad[own], temperature_c[own] if known else None
        )

    latitude_rad, _, height_m = geodetic(apriori.station_position_m)
    zenith_m = zenith_hydrostatic_delay_m(weather.pressure_hpa, latitude_rad[station], height_m[station])
    is_traced = np.isfinite(traced_zhd_m)
    zenith_m = np.where(is_traced[ends] & ~weather.pressure_measured[station], traced_zhd_m[ends], zenith_m)
    zenith_m *= options.on_at("hydrostatic_delay", [each.name for each in session.stations])[station]
    # A ray's mapping factors already hold the tilt.
    north_m, east_m = gradient_m[pointings.station].T * ~is_traced
    tilt_mapping = gradient_mapping(vacuum.elevation_rad)
    tilt_m = tilt_mapping * (north_m * np.cos(vacuum.azimuth_rad) + east_m * np.sin(vacuum.azimuth_rad))
    air_s = (zenith_m * hydrostatic_mapping[ends] + tilt_m[ends]) / SPEED_OF_LIGHT_M_PER_S
    first_s, second_s = (air_s + antenna_s[ends]).T
    borrowed_s = _borrowed_s(session, inputs, options)
    loading_s = _loading_s(session, inputs, options, weather.pressure_hpa, vacuum.position_partial_s_per_m)
    added_s = sum(borrowed_s.values()) + loading_s.get("pressure_loading", 0.0)
    return ModelledDelays(
        # IERS (2010), eqs. 11.11 and 11.12: the wave reached station 1 late, so the geometry is older.
        delay_s=vacuum.delay_s + second_s - first_s * (1 + vacuum.delay_rate) + added_s,
        elevation_rad=vacuum.elevation_rad[ends],
        azimuth_rad=vacuum.azimuth_rad[ends],
        wet_mapping=wet_mapping[ends],
        gradient_mapping=tilt_mapping[ends],
        zenith_hydrostatic_m=zenith_m,
        pressure_hpa=weather.pressure_hpa,
        temperature_c=weather.temperature_c,
        pressure_measured=weather.pressure_measured,
        apriori_gradient_m=gradient_m,
        position_partial_s_per_m=vacuum.position_partial_s_per_m,
        source_partial_s_per_rad=vacuum.source_partial_s_per_rad,
        eop_partial_s=vacuum.eop_partial_s,
        apriori=apriori,
        models=model_origins(inputs, options) | dict.fromkeys(borrowed_s, "the session's file"),
        references=inputs.checksums,
        findings=model_findings(session, inputs, options, borrowed_s)
        + weather.findings
        + ray_findings(inputs, options, pointings.station, is_traced),
        loading_s=loading_s,
    )


def _loading_s(
    session: Session,
    inputs: ModelInputs,
    options: ModelOptions,
    pressure_hpa: Floats,
    partial_s_per_m: Floats,
) -> dict[str, Floats]:
    """What non-tidal loading adds to each delay, by model. The geometry already holds that of the series."""
    station, epoch = session.observations.station, session.observations.epoch
    axes = up_east_north(np.array([each.station.position_m for each in inputs.stations]))
    local_s_per_m = turned(axes[station], partial_s_per_m[:, None]) * [[-1], [1]]
    series_m = np.zeros(local_s_per_m.shape)
    for index, each in enumerate(inputs.stations):
        if each.nontidal_loading:
            at = np.nonzero(station == index)
            series_m[at] = nontidal_loading_m(each.nontidal_loading, epoch[at[0]])
    up_m = pressure_loading_m(inputs, options, station, pressure_hpa)
    terms_s = {
        "nontidal_loading": (local_s_per_m * series_m).sum(axis=(1, 2)),
        "pressure_loading": np.vecdot(local_s_per_m[..., 0], up_m),
    }
    return {model: term_s for model, term_s in terms_s.items() if term_s.any()}


def _borrowed_s(session: Session, inputs: ModelInputs, options: ModelOptions) -> dict[str, Floats]:
    """A vgosDB's values for terms that the library lacks altogether, so that a small library does no harm.

    They are stored by observation, so they cannot fill in for single stations or be switched off at them.
    """
    stored = session.stored_model.corrections_s if session.stored_model else {}
    unwanted = {"libration", *inputs.files, *(model for model, _ in options.switches())}
    return {model: term_s for model, term_s in stored.items() if model not in unwanted}


def _antenna_delay_s(
    inputs: StationInputs,
    options: ModelOptions,
    elevation_rad: Floats,
    azimuth_rad: Floats,
    temperature_c: Floats | None,
) -> Floats:
    """By how much later than at the reference point the signal is received."""
    station = inputs.station
    axis = fixed_axis(station.mount, float(geodetic(station.position_m)[0]))
    factor = axis_offset_factor(axis, elevation_rad, azimuth_rad)
    path_m = -station.axis_offset_m * factor * options.is_on("axis_offset", station.name)
    if inputs.antenna and temperature_c is not None:
        path_m += thermal_path_m(inputs.antenna, temperature_c, elevation_rad, factor)
    return path_m / SPEED_OF_LIGHT_M_PER_S + (sag_delay_s(inputs.sag, elevation_rad) if inputs.sag else 0.0)


def _apriori(inputs: ModelInputs, options: ModelOptions) -> Apriori:
    """With no frame or no catalogue at all, the header is the frame or the catalogue, and is trusted."""
    in_frame = np.array([each.in_frame for each in inputs.stations])
    in_catalogue = inputs.sources.in_catalogue
    applied = np.array([1, 1, 1, *[options.is_on("celestial_pole_offsets")] * 2])
    iers, stations = iers_eop(inputs.eop, inputs.middle), [each.station for each in inputs.stations]
    return Apriori(
        epoch=inputs.middle,
        station_position_m=np.array([each.station.position_m for each in inputs.stations]),
        station_trusted=in_frame | (not in_frame.any()),
        source_position_rad=inputs.sources.position_rad,
        source_trusted=in_catalogue | (not in_catalogue.any()),
        source_defining=inputs.sources.defining,
        eop=iers.value * applied,
        eop_rate_per_day=eop_rate_per_day(inputs.eop.rows, inputs.middle) * applied,
        iers=iers,
        station_in_frame=in_frame,
        station_sigma_m=np.array([station_sigma_m(each) for each in inputs.stations]),
        missing_models=tuple(tuple(missing_models(each, inputs, options)) for each in inputs.stations),
        mount=tuple(station.mount for station in stations),
        axis_offset_m=np.array([s.axis_offset_m * options.is_on("axis_offset", s.name) for s in stations]),
    )
