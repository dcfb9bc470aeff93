"""The delay model's front door: a session's theoretical delays, ours or the file's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.delay.displacement.total import displacements_m
from estimation.delay.inputs import Footprint, ModelInputs, gather
from estimation.delay.options import DISPLACEMENT_MODELS, ModelOptions
from estimation.delay.own import own_delays
from estimation.delay.records import ModelledDelays
from estimation.delay.report import listed
from estimation.delay.stored import stored_delays, stored_inputs, unswitchable
from estimation.errors import InputError
from estimation.findings import SESSION, Finding
from estimation.formats.sessions.records import Session, Source, Station
from estimation.reference.apriori_positions import is_placed, placed_sources, placed_stations
from estimation.reference.library import ReferenceLibrary
from estimation.reference.lookup import Lookup


def model_delays(
    session: Session, library: ReferenceLibrary | None = None, options: ModelOptions | None = None
) -> ModelledDelays:
    """Only the session's stations, sources, epochs and weather count, not its observed delays."""
    options = options or ModelOptions()
    footprint = _placed(Footprint.of(session), library)
    standing = _with_stand_ins(footprint)
    session = replace(session, stations=standing.stations, sources=standing.sources)
    inputs = _own_inputs(standing, library, options)
    delays = own_delays(session, inputs, options) if inputs else stored_delays(session, options, library)
    unheeded = (Finding("warning", SESSION, text) for text in _unheeded(session, library, options))
    named: list[Station | Source] = [*footprint.stations, *footprint.sources]
    unplaced = frozenset(each.name for each in named if not is_placed(each))
    return replace(delays, findings=(*delays.findings, *unheeded), unplaced=unplaced)


def references_used(
    footprint: Footprint, library: ReferenceLibrary | None, options: ModelOptions
) -> tuple[str, ...]:
    """What `ModelledDelays.references` would be, found without observations or modelling."""
    standing = _with_stand_ins(_placed(footprint, library))
    return (_own_inputs(standing, library, options) or stored_inputs(standing, library, options)).checksums


def displacement_series_m(
    model: str, station: Station, epoch: Epochs, library: ReferenceLibrary | None
) -> Floats:
    """(epochs, 3): the up, east and north by which one model moves a station; zero without data."""
    if model not in DISPLACEMENT_MODELS:
        raise InputError(f"{model!r} is no displacement model; those are {', '.join(DISPLACEMENT_MODELS)}.")
    options = ModelOptions()
    inputs = gather(Footprint((station,), (), epoch.min(), epoch.max()), library, options)
    return np.asarray(displacements_m(inputs, options, epoch)[model][:, 0])


def _placed(footprint: Footprint, library: ReferenceLibrary | None) -> Footprint:
    """With the library's positions where the file has none."""
    lookup = Lookup(library or ReferenceLibrary(), footprint.start, footprint.end)
    stations, sources = placed_stations(lookup, footprint.stations), placed_sources(lookup, footprint.sources)
    return replace(footprint, stations=stations, sources=sources)


def _with_stand_ins(footprint: Footprint) -> Footprint:
    """What still has no position takes another's, only so that every row is finite."""
    position_m = next(each.position_m for each in footprint.stations if is_placed(each))
    return replace(
        footprint,
        stations=tuple(s if is_placed(s) else replace(s, position_m=position_m) for s in footprint.stations),
        sources=tuple(s if is_placed(s) else Source(s.name, 0.0, 0.0) for s in footprint.sources),
    )


def _unheeded(session: Session, library: ReferenceLibrary | None, options: ModelOptions) -> Iterator[str]:
    """What the user gave that has no effect."""
    named = {station for _, station in options.switches() if station}
    if absent := sorted(named - {station.name for station in session.stations}):
        yield f"Models are switched off at {listed(absent)}, which this session does not have."
    if options.slant_delays == "ray_traced" and options.delay_model == "file":
        yield "Ray-traced delays need our own delay model, and were not used with the file's."
    if library and library.skipped:
        yield f"In the reference folder, these are unreadable or of no known kind: {listed(library.skipped)}."


def _own_inputs(
    footprint: Footprint, library: ReferenceLibrary | None, options: ModelOptions
) -> ModelInputs | None:
    """None where the file's delays are to be used."""
    if options.delay_model == "file":
        return None
    file_will_do = (
        options.delay_model == "auto"
        and footprint.has_stored_model
        and options.mapping_function in ("auto", "niell")
        and options.slant_delays == "mapped"
        and not unswitchable(options)
    )
    if file_will_do and not (library and library.files):
        return None
    inputs = gather(footprint, library, options)
    return None if file_will_do and inputs.files.keys() <= {"eop"} else inputs
