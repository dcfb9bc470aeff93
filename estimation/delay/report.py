"""Telling the user what stood behind each model, what was missing, and how much that matters."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from estimation.arrays import Bools, Ints
from estimation.delay.apriori_errors import iers_eop
from estimation.delay.displacement.pressure_loading import ADMITTANCE_MM_PER_HPA, takes_pressure_loading
from estimation.delay.inputs import ModelInputs, StationInputs
from estimation.delay.options import GLOBAL_MODELS, STATION_MODELS, ModelOptions
from estimation.epochs import from_mjd
from estimation.findings import EOP, SESSION, Finding
from estimation.formats.catalogues.eop_series import WITHOUT_OFFSETS
from estimation.formats.sessions.records import Session

_BUILT_IN = {
    "solid_tide": "IERS 2010",
    "pole_tide": "IERS 2010, secular pole",
    "axis_offset": "the session's header",
    "hydrostatic_delay": "Saastamoinen",
    "gravitational_delay": "IERS 2010",
    "libration": "IERS 2010",
}
_MAPPING_TITLES = {"vmf3": "VMF3", "vmf1": "VMF1", "gpt3": "GPT3", "niell": "Niell"}
# For the models that every station needs: whether one has it, and what its absence does.
_NEEDED: dict[str, tuple[Callable[[StationInputs], object], str]] = {
    "ocean_loading": (
        lambda each: each.ocean_loading,
        "No ocean loading{at}: stations move by 1 to 5 cm twice a day, which raises the fit by some 10 ps "
        "and goes into the wet delays.",
    ),
    "harmonic_loading": (
        lambda each: each.harmonic_loading,
        "No atmospheric tide loading (S1, S2){at}: up to 1.5 mm in height, which averages out over a day.",
    ),
    "ocean_pole_tide": (
        lambda each: each.ocean_pole_tide is not None,
        "No ocean pole tide loading{at}: up to 2 mm in height.",
    ),
    "thermal_deformation": (
        lambda each: each.antenna,
        "No antenna information{at}: axis offsets are the header's, and thermal expansion, some 3 mm in "
        "height between summer and winter, is left out.",
    ),
}
_MOST_NAMES = 8


def model_origins(inputs: ModelInputs, options: ModelOptions) -> dict[str, str]:
    def files(model: str) -> str:
        return listed([file.name for file in inputs.files.get(model, ())])

    has_frame = "station_frame" in inputs.files
    functions = [title for name, title in _MAPPING_TITLES.items() if _mapped_with(inputs, name)]
    grids = [files("mapping_function"), files("weather_model") if "GPT3" in functions else ""]
    has_gradients = any(each.gradient_m is not None for each in inputs.stations)
    traced = any(each.vmf and each.vmf.gradient_m is not None for each in inputs.stations)
    without_file = {
        **_BUILT_IN,
        "plate_motion": files("station_frame"),
        "celestial_pole_offsets": inputs.eop.origin,
        "apriori_gradients": ("V3GR" if traced else "GPT3") if has_gradients else "",
        "pressure_loading": _pressure_loading_origin(inputs, options),
        "post_seismic": "not needed" if has_frame and not inputs.lacks_post_seismic else "",
    }
    origins = {
        "theoretical_delay": "own (IERS 2010 consensus model)",
        "station_frame": files("station_frame") or "the session's header",
        "source_catalogue": files("source_catalogue") or "the session's header",
        "precession_nutation": "IAU 2006/2000A",
        "eop": inputs.eop.origin,
        "mapping_function": ", ".join(functions)
        + (f" ({', '.join(filter(None, grids))})" if any(grids) else ""),
    }
    if options.slant_delays == "ray_traced":
        origins["slant_delays"] = files("slant_delays") or "missing"
    for model in STATION_MODELS + GLOBAL_MODELS:
        origin = files(model) or without_file.get(model) or "missing"
        if off_at := [station for name, station in options.switches() if name == model and station]:
            origin += f"; off at {listed(off_at)}"
        origins[model] = origin if options.is_on(model) else "off"
    return origins


def model_findings(
    session: Session, inputs: ModelInputs, options: ModelOptions, borrowed: Iterable[str]
) -> tuple[Finding, ...]:
    """Nothing is said of a model that is switched off, or that was borrowed from the session's file."""
    missed = replace(options, models_off=(*options.models_off, *borrowed))
    notices = (
        *frame_notices(inputs),
        *_source_notices(session, inputs),
        *_station_notices(inputs, missed),
        *_mapping_notices(inputs, options),
    )
    return (*_eop_findings(inputs, missed), *(Finding("info", SESSION, notice) for notice in notices))


def ray_findings(
    inputs: ModelInputs, options: ModelOptions, station: Ints, is_traced: Bools
) -> tuple[Finding, ...]:
    """`station` and `is_traced` are those of each pointing."""
    if options.slant_delays != "ray_traced" or is_traced.all():
        return ()
    names = [inputs.stations[index].station.name for index in sorted(set(station[~is_traced].tolist()))]
    text = (
        f"{(~is_traced).sum():,} of {len(is_traced):,} pointings have no ray-traced delay"
        f"{_at(names, inputs)}, and take the mapping functions."
    )
    return (Finding("info" if is_traced.mean() > 0.5 else "warning", SESSION, text),)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _pressure_loading_origin(inputs: ModelInputs, options: ModelOptions) -> str:
    wanting = [each for each in inputs.stations if takes_pressure_loading(each, options)]
    if names := [each.station.name for each in wanting if each.climate]:
        return f"{ADMITTANCE_MM_PER_HPA} mm/hPa about GPT3's mean pressure{_at(names, inputs)}"
    return "" if wanting else "not needed"


def _mapped_with(inputs: ModelInputs, mapping_function: str) -> list[str]:
    return [each.station.name for each in inputs.stations if each.mapping_function == mapping_function]


def _at(names: Sequence[str], inputs: ModelInputs) -> str:
    return "" if len(names) == len(inputs.stations) else f" for {listed(names)}"


def frame_notices(inputs: ModelInputs) -> Iterator[str]:
    lacking = [each.station.name for each in inputs.stations if not each.in_frame]
    if "station_frame" not in inputs.files:
        yield (
            "No station frame: a priori positions are the header's, which may lack decimetres of plate "
            "motion. Baseline lengths are not affected."
        )
    elif lacking:
        yield (
            f"The station frame has no position for {listed(lacking)} that holds at this date and is near "
            "the header's. Such a station stays out of the datum."
        )
    if inputs.lacks_post_seismic:
        yield (
            "No post-seismic model, which this station frame needs: a station that an earthquake has moved "
            "may start from a position that is decimetres off."
        )


def _source_notices(session: Session, inputs: ModelInputs) -> Iterator[str]:
    unlisted = [
        s.name for s, known in zip(session.sources, inputs.sources.in_catalogue, strict=True) if not known
    ]
    if "source_catalogue" not in inputs.files:
        yield (
            "No source catalogue: a priori positions are the header's. Each 0.1 mas of error in them is up "
            "to 15 ps on the longest baselines."
        )
    elif unlisted:
        yield (
            f"The source catalogue lacks {listed(unlisted)}. Such a source starts from the header's "
            "position, and stays out of the datum."
        )


def prediction_findings(inputs: ModelInputs) -> Iterator[Finding]:
    if not inputs.eop.covers:
        last_day = from_mjd(inputs.eop.rows.mjd[-1]).astype("datetime64[D]")
        yield Finding(
            "warning",
            EOP,
            f"The Earth orientation tables end on {last_day}, and their last values are used. UT1 drifts by "
            "up to 1 ms a day, so the solution may be poor. Add a newer finals2000A file to the reference "
            "library.",
        )
    elif inputs.eop.predicted:
        pole_mas, _, ut1_ms, _, _ = iers_eop(inputs.eop, inputs.middle).sigma
        yield Finding(
            "warning",
            EOP,
            f"A priori Earth orientation is predicted, not observed, and may be off by {pole_mas:.1f} mas "
            f"and {ut1_ms:.2f} ms. That matters wherever it is not estimated, as the pole is not in an "
            "Intensive. Add a newer finals2000A file to the reference library.",
        )


def _eop_findings(inputs: ModelInputs, options: ModelOptions) -> Iterator[Finding]:
    yield from prediction_findings(inputs)
    if inputs.eop.origin.endswith(WITHOUT_OFFSETS):
        yield Finding("warning", EOP, f"The a priori is {inputs.eop.origin}. Give the series with dX and dY.")
    if inputs.eop_tides is None and options.is_on("subdaily_eop"):
        yield Finding(
            # Without a frame, that is the thing to say.
            "warning" if "station_frame" in inputs.files else "info",
            EOP,
            "No model of sub-daily Earth orientation: up to 1 mas and 0.07 ms, which is up to 100 ps on the "
            "longest baselines, and goes straight into an Intensive's UT1.",
        )


def _station_notices(inputs: ModelInputs, options: ModelOptions) -> Iterator[str]:
    for model, (has, consequence) in _NEEDED.items():
        names = [
            e.station.name for e in inputs.stations if not has(e) and options.is_on(model, e.station.name)
        ]
        if names:
            yield consequence.format(at=_at(names, inputs))
    unloaded = [each.station.name for each in inputs.stations if not each.nontidal_loading]
    if "nontidal_loading" in inputs.files and (
        names := [n for n in unloaded if options.is_on("nontidal_loading", n)]
    ):
        yield (
            f"Non-tidal loading is applied, but no series spans the session for {listed(names)}: the load, "
            "up to 2 cm in height, stays in those coordinates, but for what pressure loading takes."
        )


def _mapping_notices(inputs: ModelInputs, options: ModelOptions) -> Iterator[str]:
    wanted = options.mapping_function
    for name, title in _MAPPING_TITLES.items():
        if not (stations := _mapped_with(inputs, name)) or name == wanted:
            continue
        if wanted != "auto":
            yield f"No {_MAPPING_TITLES[wanted]} data{_at(stations, inputs)}: {title} is used instead."
        elif name == "niell":
            yield (
                f"No VMF or GPT3 data{_at(stations, inputs)}: the mapping function is Niell's, without a "
                "priori gradients. Heights may be off by up to 1 cm, most of all in the far south."
            )
