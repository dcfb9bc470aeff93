"""A vgosDB's observations, assembled into a session."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from estimation.arrays import Bools, Epochs, Floats, Ints, Texts
from estimation.errors import InputError
from estimation.formats.sessions import rules
from estimation.formats.sessions.records import FLAGGED_BY_ANALYST, Band, Fringes, Observations, Session
from estimation.formats.sessions.vgosdb import apriori
from estimation.formats.sessions.vgosdb.calc import read_stored_model
from estimation.formats.sessions.vgosdb.database import DamagedVariable, Database
from estimation.formats.sessions.vgosdb.fringes import (
    FAILED_FRINGE_CODES,
    POOR_FRINGE_CODES,
    main_band,
    read_bands,
    read_snr,
)
from estimation.formats.sessions.vgosdb.station_scans import StationScans, table_epochs

_FLAGS_COVER_FRINGES_FROM = np.datetime64("2001-01-01")
_IONOSPHERE_MISSING_OR_BAD = (-1, -2)


@dataclass(frozen=True)
class _Ionosphere:
    delay_s: Floats
    sigma_s: Floats
    missing: Bools


@dataclass(frozen=True)
class _Delays:
    group_delay_s: Floats
    sigma_s: Floats
    ionosphere: _Ionosphere
    rejection: Texts


def read_vgosdb(database: Database) -> Session:
    epoch = _epochs(database)
    n = len(epoch)
    resolved = bool(database.bands("GroupDelayFull"))
    band = main_band(database.bands("GroupDelayFull" if resolved else "GroupDelay"))
    station_names, station = _indexed(database, "Baseline", 2 * n, rules.MAX_STATIONS, "stations")
    source_names, source = _indexed(database, "Source", n, rules.MAX_SOURCES, "sources")
    station = station.reshape(n, 2)
    if np.any(station[:, 0] == station[:, 1]):
        raise InputError("The vgosDB has an observation with the same station at both ends.")
    stations = apriori.read_stations(database, station_names)
    sources, source_defining = apriori.read_sources(database, source_names)
    scan = rules.number_scans(epoch, source)
    names = station_names.tolist()
    station_scans = [StationScans(database, name, station == i, scan, epoch) for i, name in enumerate(names)]

    notices: list[str] = []
    bands = _bands_if_readable(database, n) if resolved else read_bands(database, n)
    delays = _resolved_delays(database, band, epoch, notices) if resolved else _raw_delays(bands)
    recorded_cable_s = _recorded_cable_s(database, station_scans, n, notices)
    pressure_hpa, temperature_c, relative_humidity = _weather(station_scans, n)
    observations = Observations(
        epoch=epoch,
        station=station,
        source=source,
        scan=scan,
        group_delay_s=delays.group_delay_s,
        group_delay_sigma_s=delays.sigma_s,
        ionosphere_s=delays.ionosphere.delay_s,
        ionosphere_sigma_s=delays.ionosphere.sigma_s,
        ambiguity_s=_ambiguity_s(database, band, n),
        cable_s=_applied_cable_s(database, station_scans, recorded_cable_s, notices),
        pressure_hpa=pressure_hpa,
        temperature_c=temperature_c,
        relative_humidity=relative_humidity,
        rejection=delays.rejection,
        snr=read_snr(database, band, n),
        quality_code=_quality_code(database, band, n),
    )
    try:
        stored_model = read_stored_model(database, epoch, station_scans, source_defining)
    except DamagedVariable as error:
        stored_model = None
        notices.append(f"The file's theoretical delays cannot be used. {error}")
    return Session(
        name=database.name,
        format="vgosdb",
        stations=stations,
        sources=sources,
        observations=observations,
        clock_breaks=apriori.read_clock_breaks(database, names, epoch),
        reference_clock=apriori.read_reference_clock(database, names),
        notices=tuple(notices),
        stored_model=stored_model,
        code=apriori.read_code(database),
        version=database.version,
        fringes=Fringes(bands, recorded_cable_s, database.lists("observation", "DiffTec")) if bands else None,
        resolved=resolved,
    )


def _bands_if_readable(database: Database, n: int) -> tuple[Band, ...]:
    """An analyst's database can do without them."""
    try:
        return read_bands(database, n)
    except InputError:
        return ()


def _raw_delays(bands: Sequence[Band]) -> _Delays:
    nothing = np.zeros(len(bands[0].group_delay_s))
    return _Delays(
        bands[0].group_delay_s,
        bands[0].group_delay_sigma_s,
        _Ionosphere(nothing, nothing, nothing != 0),
        rules.fringe_rejection(bands),
    )


def _resolved_delays(database: Database, band: str, epoch: Epochs, notices: list[str]) -> _Delays:
    n = len(epoch)
    delay_s = database.require("observation", "GroupDelayFull", band).column("GroupDelayFull", rows=n)
    sigma_s = database.require("observation", "GroupDelay", band).column("GroupDelaySig", rows=n)
    delay_s, sigma_s = rules.delay_or_nan(delay_s), rules.correction_or_nan(sigma_s)
    ionosphere = _ionosphere(database, band, n, notices)
    fringe_bands = (band, "S") if ionosphere.delay_s.any() else (band,)
    rejection = rules.first_reason(
        [
            (np.isnan(delay_s), rules.UNREADABLE_DELAY),
            (~(sigma_s > 0), rules.NO_SIGMA),
            (ionosphere.missing, rules.NO_IONOSPHERE),
            *_flag_reasons(database, fringe_bands, epoch, notices),
        ]
    )
    return _Delays(delay_s, sigma_s, ionosphere, rejection)


def _epochs(database: Database) -> Epochs:
    table = database.require("observation", "TimeUTC")
    epoch = table_epochs(table)
    rules.check_count(len(epoch), rules.MAX_OBSERVATIONS, "observations")
    if not (sound := rules.belongs_to_session(epoch)).all():
        raise InputError(f"Observation {np.argmin(sound) + 1} has an impossible epoch in {table.path}.")
    return epoch


def _indexed(database: Database, variable: str, count: int, limit: int, things: str) -> tuple[Texts, Ints]:
    names = database.require("observation", variable).names(variable, count=count)
    distinct, index = np.unique(names, return_inverse=True)
    rules.check_count(len(distinct), limit, things)
    return distinct, index


def _ionosphere(database: Database, band: str, n: int, notices: list[str]) -> _Ionosphere:
    name = "Cal-SlantPathIonoGroup"
    table = database.find_if_listed("observation", name, band)
    if table is None or not table.column(name, rows=n).any():
        # Broadband fringe fitting estimates the ionosphere, and leaves that estimate in DiffTec.
        if not database.lists("observation", "DiffTec"):
            notices.append(rules.NO_IONOSPHERE_NOTICE)
        return _Ionosphere(np.zeros(n), np.zeros(n), np.zeros(n, dtype=bool))
    delay_s = rules.correction_or_nan(table.column(name, rows=n))
    sigma_s = np.abs(rules.correction_or_nan(table.column(f"{name}Sigma", rows=n)))
    missing = np.isnan(delay_s + sigma_s)
    if table.has(f"{name}DataFlag"):
        missing |= np.isin(table.column(f"{name}DataFlag", rows=n), _IONOSPHERE_MISSING_OR_BAD)
    return _Ionosphere(np.nan_to_num(delay_s), np.nan_to_num(sigma_s), missing)


def _flag_reasons(
    database: Database, bands: Sequence[str], epoch: Epochs, notices: list[str]
) -> list[tuple[Bools, str]]:
    n = len(epoch)
    table = database.find_if_listed("observation", "Edit")
    if table is None:
        notices.append("The file has no editing flags, so only its fringe quality codes reject observations.")
    flag = np.zeros(n) if table is None else table.column("DelayFlag", rows=n)
    # An analyst may keep poor fringes on purpose, but early flags simply miss them.
    kept_on_purpose = (flag == 0) & (epoch >= _FLAGS_COVER_FRINGES_FROM) & (table is not None)
    bad_fringes = np.zeros(n, dtype=bool)
    for band in bands:
        if quality := database.find("observation", "QualityCode", band):
            code = quality.characters("QualityCode", rows=n)
            bad_fringes |= np.isin(code, FAILED_FRINGE_CODES)
            bad_fringes |= np.isin(code, POOR_FRINGE_CODES) & ~kept_on_purpose
    return [
        (bad_fringes, rules.BAD_FRINGES),
        (flag == 1, FLAGGED_BY_ANALYST),
        (flag != 0, rules.FLAGGED_UNUSABLE),
    ]


def _ambiguity_s(database: Database, band: str, n: int) -> Floats:
    spacing_s = np.zeros(n)
    with suppress(DamagedVariable):
        if table := database.find("observation", "AmbigSize", band):
            spacing_s = rules.correction_or_nan(table.column("AmbigSize", rows=n))
    return np.where(spacing_s > 0, spacing_s, np.nan)


def _quality_code(database: Database, band: str, n: int) -> Texts | None:
    table = database.find("observation", "QualityCode", band)
    if table is None:
        return None
    code = table.characters("QualityCode", rows=n)
    return np.where(np.char.isalnum(code), code, b"").astype(str)


def _recorded_cable_s(
    database: Database, stations: Sequence[StationScans], n: int, notices: list[str]
) -> Floats:
    cable_s = np.zeros((n, 2))
    for station in stations:
        values_s = station.values("Cal-Cable", "Cal-Cable")
        if values_s is not None and not np.isnan(rules.correction_or_nan(values_s)).any():
            cable_s[station.ends] = values_s
        elif database.lists(station.name.upper(), "Cal-Cable"):
            notices.append(
                f"The cable calibration of {station.name} is missing or damaged, and is not applied."
            )
    return cable_s


def _applied_cable_s(
    database: Database, stations: Sequence[StationScans], recorded_s: Floats, notices: list[str]
) -> Floats:
    try:
        switched_off = apriori.cable_switched_off(database)
    except DamagedVariable as error:
        switched_off = set()
        notices.append(f"Every station's cable calibration is applied. {error}")
    unused = [each for each in stations if each.name in switched_off and recorded_s[each.ends].any()]
    cable_s = recorded_s.copy()
    for station in unused:
        cable_s[station.ends] = 0
    if unused:
        notices.append(f"{rules.CABLE_SWITCHED_OFF} {', '.join(station.name for station in unused)}.")
    return cable_s


def _weather(stations: Sequence[StationScans], n: int) -> tuple[Floats, Floats, Floats]:
    readings = np.full((3, n, 2), np.nan)
    for station in stations:
        for reading, variable in zip(readings, ("AtmPres", "TempC", "RelHum"), strict=True):
            if (values := station.values("Met", variable)) is not None:
                reading[station.ends] = values
    return rules.weather_or_nan(*readings)
