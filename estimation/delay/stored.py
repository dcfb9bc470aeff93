"""The theoretical delays that a vgosDB stores (Calc's), completed with the hydrostatic delay."""

from dataclasses import replace

import numpy as np

from estimation.arrays import Floats
from estimation.delay.apriori_errors import iers_eop, missing_models, station_sigma_m
from estimation.delay.inputs import Footprint, ModelInputs, gather
from estimation.delay.options import ModelOptions
from estimation.delay.records import Apriori, ModelledDelays
from estimation.delay.report import frame_notices, model_origins, prediction_findings
from estimation.delay.troposphere.hydrostatic import zenith_hydrostatic_delay_m
from estimation.delay.troposphere.mapping import gradient_mapping
from estimation.delay.troposphere.weather import judge_weather
from estimation.epochs import days_since
from estimation.errors import InputError
from estimation.findings import SESSION, Finding
from estimation.formats.sessions.records import Session, StoredModel
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.geodesy.ellipsoid import geodetic
from estimation.reference import kinds
from estimation.reference.library import ReferenceLibrary
from estimation.units import RAD_PER_MAS, SPEED_OF_LIGHT_M_PER_S

_BUILT_IN = ("solid_tide", "pole_tide", "axis_offset", "gravitational_delay")
"""Inside the stored delay, from which they cannot be taken out."""
_ADDED = ("ocean_loading", "ocean_pole_tide", "subdaily_eop", "libration")
"""Stored apart, but by observation and not by station."""
_FRAME_MODELS = ("station_frame", "plate_motion", "post_seismic", "eccentricity")
_APPLIED_KINDS = {
    kind.name
    for kind in (kinds.FRAME, kinds.POST_SEISMIC, kinds.STATION_NAMES, kinds.ECCENTRICITIES, kinds.EOP)
}
_FEWEST_DEFINING_SOURCES = 3


def unswitchable(options: ModelOptions) -> list[str]:
    """The entries of `models_off` that only our own delay model can honour."""
    return [
        f"{model}:{station}" if station else model
        for model, station in options.switches()
        if model in _BUILT_IN or (model in _ADDED and station)
    ]


def stored_inputs(
    footprint: Footprint, library: ReferenceLibrary | None, options: ModelOptions
) -> ModelInputs:
    """Of the library, only what the stored partials can apply: the frame and Earth orientation."""
    library = library or ReferenceLibrary()
    files = (file for file in library.files if file.kind in _APPLIED_KINDS)
    return gather(footprint, ReferenceLibrary(files, eop_table=library.eop_table), options)


def stored_delays(
    session: Session, options: ModelOptions | None = None, library: ReferenceLibrary | None = None
) -> ModelledDelays:
    """Moved to the library's frame and to the IERS's Earth orientation."""
    options = options or ModelOptions()
    stored = session.stored_model
    if stored is None:
        raise InputError(f"{session.name} stores no usable theoretical delays; set delay_model=own.")
    if entries := unswitchable(options):
        raise InputError(f"The file's theoretical delay cannot go without {entries[0]}; set delay_model=own.")
    station = session.observations.station
    inputs = stored_inputs(Footprint.of(session), library, options)
    apriori = _apriori(session, stored, inputs, options)
    moved_m = apriori.station_position_m - [site.position_m for site in session.stations]
    moved_s = np.vecdot(stored.position_partial_s_per_m, moved_m[station[:, 1]] - moved_m[station[:, 0]])
    latitude_rad, _, height_m = geodetic(apriori.station_position_m)
    weather = judge_weather(session)
    zenith_m = zenith_hydrostatic_delay_m(weather.pressure_hpa, latitude_rad[station], height_m[station])
    zenith_m *= options.on_at("hydrostatic_delay", [site.name for site in session.stations])[station]
    slant_s = zenith_m * stored.hydrostatic_mapping / SPEED_OF_LIGHT_M_PER_S
    added_s = sum(term_s for model, term_s in stored.corrections_s.items() if options.is_on(model))
    iers, origins = apriori.iers, model_origins(inputs, options)
    eop_partial_s = np.column_stack(
        [
            stored.pole_partial_s_per_rad * RAD_PER_MAS,
            stored.ut1_partial_s_per_s * 1e-3,
            stored.nutation_partial_s_per_rad * RAD_PER_MAS,
        ]
    )
    # Calc runs days after the session, often on predictions. What has since been observed is better.
    update = np.nan_to_num(iers.value - apriori.eop) * [1, 1, 1, 0, 0] * (not iers.predicted)
    return ModelledDelays(
        delay_s=stored.delay_s + added_s + moved_s + slant_s[:, 1] - slant_s[:, 0] + eop_partial_s @ update,
        elevation_rad=stored.elevation_rad,
        azimuth_rad=stored.azimuth_rad,
        wet_mapping=stored.wet_mapping,
        gradient_mapping=gradient_mapping(stored.elevation_rad),
        zenith_hydrostatic_m=zenith_m,
        pressure_hpa=weather.pressure_hpa,
        temperature_c=weather.temperature_c,
        pressure_measured=weather.pressure_measured,
        apriori_gradient_m=np.zeros((len(session.stations), 2)),
        position_partial_s_per_m=stored.position_partial_s_per_m,
        source_partial_s_per_rad=stored.source_partial_s_per_rad,
        eop_partial_s=eop_partial_s,
        apriori=replace(apriori, eop=apriori.eop + update),
        models=_models(stored, options)
        | {"eop": f"the file ({stored.program})" if iers.predicted else iers.origin}
        | {model: origins[model] for model in _FRAME_MODELS if "station_frame" in inputs.files},
        references=inputs.checksums,
        findings=(*_findings(stored, inputs, options), *weather.findings),
    )


def _apriori(session: Session, stored: StoredModel, inputs: ModelInputs, options: ModelOptions) -> Apriori:
    epoch = session.observations.epoch
    middle = epoch.min() + (epoch.max() - epoch.min()) // 2
    rotation = np.column_stack([stored.pole_rad / RAD_PER_MAS, stored.ut1_minus_tai_s * 1e3])
    value, rate_per_day = _value_and_rate(days_since(middle, epoch), rotation)
    value[2] += 1e3 * tai_minus_utc_s(np.array([middle]))[0]
    in_frame = np.array([each.in_frame for each in inputs.stations])
    every_source = np.ones(len(session.sources), dtype=bool)
    knows_defining = stored.source_defining.sum() >= _FEWEST_DEFINING_SOURCES
    return Apriori(
        epoch=middle,
        station_position_m=np.array([each.station.position_m for each in inputs.stations]),
        station_trusted=in_frame | (not in_frame.any()),
        source_position_rad=np.array([(s.right_ascension_rad, s.declination_rad) for s in session.sources]),
        source_trusted=every_source,
        source_defining=stored.source_defining if knows_defining else every_source,
        # Calc applies no celestial pole offsets.
        eop=np.concatenate([value, np.zeros(2)]),
        eop_rate_per_day=np.concatenate([rate_per_day, np.zeros(2)]),
        iers=iers_eop(inputs.eop, inputs.middle),
        station_in_frame=in_frame,
        station_sigma_m=np.array([station_sigma_m(each) for each in inputs.stations]),
        missing_models=tuple(tuple(missing_models(each, inputs, options)) for each in inputs.stations),
        mount=tuple(station.mount for station in session.stations),
        axis_offset_m=np.array([station.axis_offset_m for station in session.stations]),
    )


def _value_and_rate(day: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Of each column at day 0, from a cubic such as Calc interpolates with."""
    days, first = np.unique(day, return_index=True)
    if not np.isfinite(values).all():
        return np.full(values.shape[1], np.nan), np.full(values.shape[1], np.nan)
    coefficients = np.zeros((4, values.shape[1]))
    coefficients[: len(days)] = np.linalg.lstsq(np.vander(days, min(4, len(days)), True), values[first])[0]
    return coefficients[0], coefficients[1]


def _models(stored: StoredModel, options: ModelOptions) -> dict[str, str]:
    origin = f"the file ({stored.program})"
    models = dict.fromkeys(("theoretical_delay", *_BUILT_IN), origin)
    for model in _ADDED:
        models[model] = (
            "off" if not options.is_on(model) else origin if model in stored.corrections_s else "missing"
        )
    models["mapping_function"] = f"Niell, from {origin}"
    models["hydrostatic_delay"] = "Saastamoinen" if options.is_on("hydrostatic_delay") else "off"
    return models


def _findings(stored: StoredModel, inputs: ModelInputs, options: ModelOptions) -> list[Finding]:
    consequences = {
        "ocean_loading": "ocean loading, which moves coastal stations by centimetres",
        "subdaily_eop": "sub-daily Earth orientation, which changes long baselines' delays by up to 100 ps",
    }
    notices = [
        f"The file's theoretical delays come without {consequence}."
        for model, consequence in consequences.items()
        if model not in stored.corrections_s and options.is_on(model)
    ]
    if options.mapping_function not in ("auto", "niell"):
        notices.append(
            f"The file's theoretical delays go with Niell's mapping function, not {options.mapping_function}."
        )
    notices += frame_notices(inputs)
    return [*prediction_findings(inputs), *(Finding("info", SESSION, notice) for notice in notices)]
