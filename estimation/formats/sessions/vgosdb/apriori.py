"""A vgosDB's stations and sources, and what its analyst decided about clocks and cables."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from estimation.arrays import Bools, Epochs, Ints, Texts
from estimation.epochs import from_mjd, to_mjd
from estimation.errors import InputError
from estimation.formats.sessions.records import ClockBreak, Eccentricity, Source, Station
from estimation.formats.sessions.rules import checked_source, checked_station, session_code
from estimation.formats.sessions.vgosdb.database import DamagedVariable, Database

_MOUNTS = {1: "EQUA", 2: "X-YN", 3: "AZEL", 4: "X-YE", 5: "RICH"}
_MJD_ZERO_JD = 2_400_000.5
_LONGEST_ECCENTRICITY_M = 1e4
"""A mobile antenna stood at most a few kilometres from its monument."""


def read_code(database: Database) -> str:
    """The session's code in the master file, which the correlator repeats as the experiment's name."""
    with suppress(InputError):
        if table := database.find("session", "Head"):
            return session_code(table.names("ExpName")[0])
    return ""


def read_stations(database: Database, names: Texts) -> tuple[Station, ...]:
    if not database.lists("session", "Station"):
        return tuple(Station(name, np.full(3, np.nan)) for name in names.tolist())
    table = database.require("session", "Station")
    listed = table.names("AprioriStationList", "StationNameApriori")
    position_m = table.numbers("AprioriStationXYZ", "StationXYZ", rows=len(listed), columns=3)
    antennas, monuments = _antennas(database), _monuments(database)
    eccentricities = _eccentricities(database)
    return tuple(
        checked_station(
            Station(
                name,
                position_m[row],
                *antennas.get(name, ("AZEL", 0.0)),
                monuments.get(name, ""),
                eccentricity=eccentricities.get(name),
            )
        )
        for name, row in zip(names.tolist(), _rows(names, listed, "station"), strict=True)
    )


def read_sources(database: Database, names: Texts) -> tuple[tuple[Source, ...], Bools]:
    """The sources, and which of them are defining ones."""
    if not database.lists("session", "Source"):
        return tuple(Source(name, np.nan, np.nan) for name in names.tolist()), np.zeros(
            len(names), dtype=bool
        )
    table = database.require("session", "Source")
    listed = table.names("AprioriSourceList", "SourceNameApriori")
    rows = _rows(names, listed, "source")
    position_rad = table.numbers("AprioriSource2000RaDec", "Source2000RaDec", rows=len(listed), columns=2)
    sources = tuple(
        checked_source(Source(name, *position))
        for name, position in zip(names.tolist(), position_rad[rows].tolist(), strict=True)
    )
    origins = table.names("AprioriSourceReference").tolist() if table.has("AprioriSourceReference") else []
    if len(origins) != len(listed):
        return sources, np.zeros(len(names), dtype=bool)
    return sources, np.array(["def" in origins[row].lower().split("_") for row in rows])


def read_clock_breaks(database: Database, stations: Collection[str], epoch: Epochs) -> tuple[ClockBreak, ...]:
    """The breaks that fall within the session."""
    table = database.find_if_listed("session", "ClockBreak")
    if table is None or not table.has("ClockBreakEpoch"):
        return ()
    day = table.column("ClockBreakEpoch")
    names = table.names("ClockBreakStationList", "ClockBreakSite", count=len(day)).tolist()
    mjd = np.where(day > _MJD_ZERO_JD, day - _MJD_ZERO_JD, day)
    first_mjd, last_mjd = to_mjd(epoch.min()), to_mjd(epoch.max())
    return tuple(
        ClockBreak(name, from_mjd(break_mjd).ravel()[0])
        for break_mjd, name in sorted(set(zip(mjd.tolist(), names, strict=True)))
        if name in stations and first_mjd < break_mjd <= last_mjd
    )


def read_reference_clock(database: Database, stations: Sequence[str]) -> str | None:
    table = database.find("session", "ClockSetup")
    if table is None or not table.has("ReferenceClock"):
        return None
    # Where there are several, some programs write them one after the other in one text.
    listed = (text[:8].rstrip("_") for text in table.names("ReferenceClock").tolist())
    return next((name for name in listed if name in stations), None)


def cable_switched_off(database: Database) -> set[str]:
    """Each station has a bit for each calibration in a list, of which the cable is normally the first."""
    table = database.find("session", "CalibrationSetup")
    if table is None or not (table.has("StatCalFlag") and table.has("StatCalStationList")):
        return set()
    calibrations = table.names("StatCalList").tolist()[:16] if table.has("StatCalList") else []
    bit = calibrations.index("CABL_DEL") if "CABL_DEL" in calibrations else 0
    names = table.names("StatCalStationList")
    flags = np.nan_to_num(table.column("StatCalFlag", rows=len(names)))
    return set(names[flags // 2**bit % 2 == 0].tolist())


def _antennas(database: Database) -> dict[str, tuple[str, float]]:
    table = database.find_if_listed("session", "Antenna")
    if table is None:
        return {}
    names = table.names("AntennaStationList", "AntennaName").tolist()
    kinds = table.column("AntennaAxisType", "AxisType", rows=len(names)).tolist()
    offsets_m = table.column("AntennaAxisOffset", "AxisOffset", rows=len(names)).tolist()
    return {
        name: (_MOUNTS.get(kind, "AZEL"), offset_m)
        for name, kind, offset_m in zip(names, kinds, offsets_m, strict=True)
    }


def _monuments(database: Database) -> dict[str, str]:
    table = database.find("session", "Eccentricity")
    if table is None or not (table.has("EccentricityStationList") and table.has("EccentricityMonument")):
        return {}
    names, numbers = (
        table.names("EccentricityStationList").tolist(),
        table.names("EccentricityMonument").tolist(),
    )
    return {
        name: number for name, number in zip(names, numbers, strict=False) if re.fullmatch(r"\d{4}", number)
    }


def _eccentricities(database: Database) -> dict[str, Eccentricity]:
    table = database.find("session", "Eccentricity")
    with suppress(DamagedVariable):
        if table:
            names = table.names("EccentricityStationList").tolist()
            numbered = _monuments(database)
            kinds = table.names("EccentricityType", count=len(names)).tolist()
            vectors_m = table.numbers("EccentricityVector", rows=len(names), columns=3)
            return {
                # `NE` stands for north, east and up.
                name: Eccentricity("UNE", vector_m[[2, 0, 1]])
                if kind == "NE"
                else Eccentricity("XYZ", vector_m)
                for name, kind, vector_m in zip(names, kinds, vectors_m, strict=True)
                if name in numbered
                and kind in ("NE", "XY")
                and np.all(np.abs(vector_m) < _LONGEST_ECCENTRICITY_M)
            }
    return {}


def _rows(names: Texts, listed: Texts, kind: str) -> Ints:
    row_of = {name: row for row, name in enumerate(listed.tolist())}
    for name in names.tolist():
        if name not in row_of:
            raise InputError(f"The vgosDB has observations of {kind} {name!r}, but no position for it.")
    return np.array([row_of[name] for name in names.tolist()])
