"""Writes a session as a vgosDB, with SciPy's netCDF writer and the habits of real files."""

import io
import tarfile
import zipfile
from dataclasses import dataclass, field

import numpy as np
from scipy.io import netcdf_file

from estimation.delay.model import model_delays
from estimation.epochs import to_mjd
from estimation.formats.time_scales import tai_minus_utc_s
from estimation.units import RAD_PER_MAS, SPEED_OF_LIGHT_M_PER_S

OCEAN_LOADING_S = 7e-12


@dataclass(frozen=True)
class Repeated:
    """A constant array, stored as one row."""

    row: object
    count: int


def names(texts, width=8):
    """Blank-padded characters, as netCDF holds text."""
    padded = np.char.ljust(np.char.encode(np.asarray(texts)), width).astype(f"S{width}")
    return padded[..., None].view("S1")


def netcdf_bytes(variables):
    stream = io.BytesIO()
    with netcdf_file(stream, "w") as file:
        for name, content in variables.items():
            values = np.atleast_1d(content.row if isinstance(content, Repeated) else content)
            values = values.astype(np.int16) if values.dtype.kind == "i" else values
            for size in set(values.shape) - set(file.dimensions.values()):
                file.createDimension(f"Dim{size}", size)
            variable = file.createVariable(name, values.dtype, [f"Dim{size}" for size in values.shape])
            variable[:] = values
            if isinstance(content, Repeated):
                variable.REPEAT = np.int32(content.count)
        file.flush()
        return stream.getvalue()


def time_variables(epoch):
    moments = epoch.astype("datetime64[us]").tolist()
    return {
        "YMDHM": np.array([moment.timetuple()[:5] for moment in moments]),
        "Second": np.array([moment.second + moment.microsecond / 1e6 for moment in moments]),
    }


@dataclass
class Vgosdb:
    """Change `tables` (section, then path, then variable) to build a quirk in."""

    name: str
    tables: dict = field(default_factory=dict)

    def table(self, path):
        return next(tables[path] for tables in self.tables.values() if path in tables)

    def remove(self, path):
        for tables in self.tables.values():
            tables.pop(path, None)

    def wrapper(self):
        lines = ["VERSION 1.002 2017Oct02", "! Invented for a test"]
        for section, tables in self.tables.items():
            lines.append(f"Begin {section}")
            for path in tables:
                folder, _, file = path.rpartition("/")
                lines += [f"Default_Dir {folder}", file]
            lines.append(f"End {section}")
        return "\n".join([*lines, ""]).encode()

    def files(self):
        files = {f"{self.name}/{self.name}_V004_iIVS_kall.wrp": self.wrapper()}
        for tables in self.tables.values():
            files |= {f"{self.name}/{path}": netcdf_bytes(variables) for path, variables in tables.items()}
        return files

    def tgz(self):
        return tar_bytes(self.files())


def tar_bytes(files, compression="gz"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=f"w:{compression}") as archive:
        for path, data in files.items():
            member = tarfile.TarInfo(path)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def zip_bytes(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return stream.getvalue()


def vgosdb_of(session):
    """Our own delay model stands in for Calc."""
    model = model_delays(session)
    hydrostatic_mapping = 0.99 * model.wet_mapping
    tables = {"Session": _session_tables(session)}
    for index, station in enumerate(session.stations):
        tables[f"Station {station.name}"] = _station_tables(session, model, hydrostatic_mapping, index)
    tables["Scan"] = _scan_tables(session, model)
    tables["Observation"] = _observed_tables(session) | _calc_tables(model, hydrostatic_mapping)
    return Vgosdb(session.name, tables)


def _with_rates(values):
    return np.stack([values, np.full_like(values, 1e-7)], axis=1)


def _session_tables(session):
    stations = names([station.name for station in session.stations])
    return {
        "Apriori/Station.nc": {
            "AprioriStationList": stations,
            "AprioriStationXYZ": np.array([station.position_m for station in session.stations]),
        },
        "Apriori/Antenna.nc": {
            "AntennaStationList": stations,
            "AntennaAxisType": Repeated(3, len(stations)),
            "AntennaAxisOffset": Repeated(0.0, len(stations)),
        },
        "Apriori/Source.nc": {
            "AprioriSourceList": names([source.name for source in session.sources]),
            "AprioriSource2000RaDec": np.array(
                [(s.right_ascension_rad, s.declination_rad) for s in session.sources]
            ),
        },
        "Solve/ClockSetup.nc": {"ReferenceClock": stations[1]},
        "Solve/CalibrationSetup.nc": {
            "StatCalStationList": stations,
            "StatCalFlag": Repeated(1, len(stations)),
        },
    }


def _station_tables(session, model, hydrostatic_mapping, index):
    observations = session.observations
    ends = np.nonzero(observations.station == index)
    epoch, first = np.unique(observations.epoch[ends[0]], return_index=True)

    def by_scan(values):
        return values[ends][first]

    tables = {
        "TimeUTC": time_variables(epoch),
        "Cal-Cable": {"Cal-Cable": by_scan(observations.cable_s)},
        "Met": {
            "AtmPres": by_scan(observations.pressure_hpa),
            "TempC": by_scan(observations.temperature_c),
            "RelHum": by_scan(observations.relative_humidity),
        },
        "AzEl": {
            "ElTheo": _with_rates(by_scan(model.elevation_rad)),
            "AzTheo": _with_rates(by_scan(model.azimuth_rad)),
        },
        "Part-ZenithPathTropDry_kNMF": {"Part-ZenithPathTropDry": -_with_rates(by_scan(hydrostatic_mapping))},
        "Part-ZenithPathTropWet_kNMF": {"Part-ZenithPathTropWet": -_with_rates(by_scan(model.wet_mapping))},
    }
    return {f"{session.stations[index].name}/{name}.nc": variables for name, variables in tables.items()}


def _scan_tables(session, model):
    epoch = np.unique(session.observations.epoch)
    apriori = model.apriori
    eop = apriori.eop + np.outer(to_mjd(epoch) - to_mjd(apriori.epoch), apriori.eop_rate_per_day)
    leap_s = tai_minus_utc_s(np.array([apriori.epoch]))
    rotation = {"PolarMotion": eop[:, :2] * RAD_PER_MAS, "UT1": eop[:, 2] / 1e3 - leap_s}
    return {"Scan/TimeUTC.nc": time_variables(epoch), "Scan/ERPApriori.nc": rotation}


def _observed_tables(session):
    observations = session.observations
    n = len(observations)
    return {
        "Observables/TimeUTC.nc": time_variables(observations.epoch),
        "Observables/Baseline.nc": {
            "Baseline": names([s.name for s in session.stations])[observations.station]
        },
        "Observables/Source.nc": {"Source": names([s.name for s in session.sources])[observations.source]},
        "Observables/GroupDelay_bX.nc": {
            "GroupDelay": observations.group_delay_s + 50e-9,
            "GroupDelaySig": observations.group_delay_sigma_s.copy(),
        },
        "Observables/GroupDelay_bS.nc": {
            "GroupDelay": observations.group_delay_s + 1e-8,
            "GroupDelaySig": 3 * observations.group_delay_sigma_s,
        },
        "Observables/AmbigSize_bS.nc": {"AmbigSize": Repeated(100e-9, n)},
        "Observables/AmbigSize_bX.nc": {"AmbigSize": Repeated(50e-9, n)},
        "Observables/QualityCode_bX.nc": {"QualityCode": np.full(n, b"9")},
        "Observables/QualityCode_bS.nc": {"QualityCode": Repeated(b"9", n)},
        "ObsEdit/GroupDelayFull_bS.nc": {"GroupDelayFull": observations.group_delay_s + 1e-8},
        "ObsEdit/GroupDelayFull_bX.nc": {"GroupDelayFull": observations.group_delay_s.copy()},
        "ObsEdit/Edit.nc": {"DelayFlag": np.zeros(n, dtype=int)},
        "ObsDerived/Cal-SlantPathIonoGroup_bX.nc": {
            "Cal-SlantPathIonoGroup": _with_rates(observations.ionosphere_s),
            "Cal-SlantPathIonoGroupSigma": _with_rates(observations.ionosphere_sigma_s),
            "Cal-SlantPathIonoGroupDataFlag": np.zeros(n, dtype=int),
        },
    }


def _calc_tables(model, hydrostatic_mapping):
    slant_s = model.zenith_hydrostatic_m * hydrostatic_mapping / SPEED_OF_LIGHT_M_PER_S
    delay_s = model.delay_s - (slant_s[:, 1] - slant_s[:, 0]) - OCEAN_LOADING_S
    ocean_loading = Repeated(np.array([OCEAN_LOADING_S, 0.0]), len(delay_s))
    return {
        "ObsTheoretical/DelayTheoretical.nc": {"DelayTheoretical": delay_s},
        "ObsCalTheo/Cal-OceanLoad.nc": {"Cal-OceanLoad": ocean_loading},
        "ObsPart/Part-XYZ.nc": {"Part-XYZ": _with_rates(-model.position_partial_s_per_m)},
        "ObsPart/Part-RaDec.nc": {"Part-RaDec": _with_rates(model.source_partial_s_per_rad)},
        "ObsPart/Part-ERP.nc": {
            "Part-Wobble": _with_rates(model.eop_partial_s[:, :2] / RAD_PER_MAS),
            "Part-UT1": _with_rates(_with_rates(model.eop_partial_s[:, 2] * 1e3)),
        },
        "ObsPart/Part-NutationNRO_kIAU2006.nc": {
            "Part-NutationNRO": _with_rates(model.eop_partial_s[:, 3:] / RAD_PER_MAS)
        },
    }
