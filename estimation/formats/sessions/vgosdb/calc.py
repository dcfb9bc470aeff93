"""The theoretical delays and partial derivatives that Calc stored in a vgosDB."""

from collections.abc import Sequence

import numpy as np

from estimation.arrays import Bools, Epochs, Floats
from estimation.formats.sessions.records import StoredModel
from estimation.formats.sessions.vgosdb.database import DamagedVariable, Database
from estimation.formats.sessions.vgosdb.station_scans import StationScans, table_epochs

_CORRECTIONS = (
    ("ocean_loading", "Cal-OceanLoad", "Cal-OceanLoad"),
    ("ocean_pole_tide", "Cal-OceanPoleTideLoad", "Cal-OceanPoleTideLoad"),
    ("subdaily_eop", "Cal-HiFreqERP", "Cal-UT1Ortho"),
    ("subdaily_eop", "Cal-HiFreqERP", "Cal-WobOrtho"),
    ("libration", "Cal-HiFreqLibration", "Cal-HiFreqLibrationUT1"),
    ("libration", "Cal-HiFreqLibration", "Cal-HiFreqLibrationPM"),
)


def read_stored_model(
    database: Database, epoch: Epochs, stations: Sequence[StationScans], source_defining: Bools
) -> StoredModel | None:
    """None for a session that has not been through Calc. Raises `DamagedVariable` if a part is missing."""
    theoretical = database.find("observation", "DelayTheoretical")
    if theoretical is None:
        return None
    n = len(epoch)
    rotation = "Part-EOP" if database.lists("observation", "Part-EOP") else "Part-ERP"
    pole_rad, ut1_minus_tai_s = _apriori_rotation(database, epoch)
    return StoredModel(
        program=" ".join(theoretical.names("CalcVer")[0].replace("_", " ").split())
        if theoretical.has("CalcVer")
        else "Calc",
        delay_s=_per_observation(database, n, 1, "DelayTheoretical")[:, 0],
        corrections_s=_corrections(database, n),
        elevation_rad=_per_end(stations, n, "AzEl", "ElTheo"),
        azimuth_rad=_per_end(stations, n, "AzEl", "AzTheo"),
        # Calc gives these the sign of the station's end in the first observation of the scan.
        hydrostatic_mapping=np.abs(_per_end(stations, n, "Part-ZenithPathTropDry", "Part-ZenithPathTropDry")),
        wet_mapping=np.abs(_per_end(stations, n, "Part-ZenithPathTropWet", "Part-ZenithPathTropWet")),
        position_partial_s_per_m=-_per_observation(database, n, 3, "Part-XYZ"),
        source_partial_s_per_rad=_per_observation(database, n, 2, "Part-RaDec"),
        pole_partial_s_per_rad=_per_observation(database, n, 2, rotation, "Part-Wobble", "WobblePart"),
        ut1_partial_s_per_s=_per_observation(database, n, 1, rotation, "Part-UT1", "UT1Part")[:, 0],
        nutation_partial_s_per_rad=_per_observation(database, n, 2, "Part-NutationNRO"),
        pole_rad=pole_rad,
        ut1_minus_tai_s=ut1_minus_tai_s,
        source_defining=source_defining,
    )


def _per_observation(database: Database, n: int, columns: int, file_stub: str, *other_names: str) -> Floats:
    table = database.find("observation", file_stub)
    if table is None:
        raise DamagedVariable(f"The vgosDB has no {file_stub} file.")
    values = table.numbers(*other_names, file_stub, rows=n, columns=columns)
    if not np.all(np.abs(values) < 1):
        raise DamagedVariable(f"The vgosDB's {table.path} holds impossible values.")
    return values


def _per_end(stations: Sequence[StationScans], n: int, file_stub: str, variable: str) -> Floats:
    both_ends = np.empty((n, 2))
    for station in stations:
        values = station.values(file_stub, variable, columns=2)
        if values is None or not np.all(np.abs(values) < 1e4):
            raise DamagedVariable(f"The vgosDB has no usable {variable} for {station.name}.")
        both_ends[station.ends] = values
    return both_ends


def _corrections(database: Database, n: int) -> dict[str, Floats]:
    corrections_s: dict[str, Floats] = {}
    for model, file_stub, variable in _CORRECTIONS:
        if (table := database.find("observation", file_stub)) and table.has(variable):
            term_s = _per_observation(database, n, 1, file_stub, variable)[:, 0]
            corrections_s[model] = corrections_s.get(model, 0.0) + term_s
    return corrections_s


def _apriori_rotation(database: Database, epoch: Epochs) -> tuple[Floats, Floats]:
    times, table = database.find("scan", "TimeUTC"), database.find("scan", "ERPApriori")
    if times is None or table is None:
        return np.full((len(epoch), 2), np.nan), np.full(len(epoch), np.nan)
    scan_epoch = table_epochs(times)
    order = np.argsort(scan_epoch)
    row = order[np.searchsorted(scan_epoch[order], epoch).clip(max=len(order) - 1)]
    pole_rad = table.numbers("PolarMotion", rows=len(order), columns=2)
    return pole_rad[row], table.column("UT1", rows=len(order))[row]
