"""SINEX_TRO 0.01 and 2.00: zenith delays and gradients, in the columns that the file declares."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from estimation.arrays import Bools, Epochs, Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.sinex.blocks import Block, parse_epoch, parse_number, split_blocks
from estimation.formats.table import station_name
from estimation.formats.time_scales import gps_to_utc
from estimation.formats.troposphere.records import (
    COLOCATED_WITHIN_M,
    ZERO_CELSIUS_K,
    Site,
    Technique,
    TroposphereFile,
    tidy_series,
    without_empty,
)
from estimation.geodesy.ellipsoid import cartesian_m, up_east_north
from estimation.timeseries import Series


@dataclass(frozen=True)
class _Quantity:
    name: str
    per_base_unit: float
    """Our unit per the format's base unit. It is also the factor that files customarily use."""
    lowest: float
    highest: float


_GRADIENT = _Quantity("", 1000, -50, 50)
_QUANTITIES = {
    "TROTOT": _Quantity("ztd_mm", 1000, 500, 3500),
    "TROWET": _Quantity("zwd_mm", 1000, -200, 900),
    "TRODRY": _Quantity("zhd_mm", 1000, 500, 3000),
    "TGNTOT": replace(_GRADIENT, name="north_gradient_mm"),
    "TGETOT": replace(_GRADIENT, name="east_gradient_mm"),
    "IWV": _Quantity("vapour_kg_per_m2", 1, -5, 150),
    "PRESS": _Quantity("pressure_hpa", 1, 300, 1150),
    "TEMDRY": _Quantity("temperature_k", 1, 170, 340),
    "WMTEMP": _Quantity("mean_temperature_k", 1, 170, 340),
}
_OTHER_SPELLINGS = {"STDEV": "STDDEV", "SIG": "STDDEV", "TRWET": "TROWET", "WVAPOR": "IWV", "MTEMP": "WMTEMP"}
_LARGEST_SIGMA = 500
_SOLUTION_LINE = re.compile(r"\s*(\S.*?)\s+(\d{2,4}:\d{3}:\d{5})\s(.*)")
_NAMES = re.compile(r"SOLUTION[_ ]FIELDS_\d|TROPO PARAMETERS? NAMES")
_UNITS = re.compile(r"TROPO PARAMETERS? UNITS")
_XYZ = re.compile(r"(?<!\S)(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)")
_DEGREES_AND_HEIGHT = re.compile(r"(-?\d+\.\d{4,})\s+(-?\d+\.\d{4,})\s+(-?\d+\.\d+)")
_SEXAGESIMAL_AND_HEIGHT = re.compile(2 * r" (-?\d{1,3}) +(\d\d?) +(\d\d?\.\d) *" + r" (-?\d+\.\d+)\s*$")


def read_sinex_tro(file: InputFile) -> TroposphereFile:
    text = file.text
    header = text.lstrip().split("\n", 1)[0].split()
    blocks = split_blocks(text)
    if len(header) < 3 or "TROP/SOLUTION" not in blocks:
        raise InputError("The SINEX_TRO file has no header line or no TROP/SOLUTION block.")
    names = _column_names(text, blocks)
    rows = [row for row in blocks["TROP/SOLUTION"].parsed(lambda line: _row(line, len(names))) if row]
    if not rows:
        raise InputError("The SINEX_TRO file holds no delays.")
    sites, epochs, values = (np.array(column) for column in zip(*rows, strict=True))
    notices: list[str] = []
    if unread := [name for name in names if _quantity(name) is None and name != "STDDEV"]:
        notices.append(f"These columns were not read: {', '.join(unread[:20])}.")
    if "SLANT/SOLUTION" in blocks:
        notices.append("The slant delays of SLANT/SOLUTION were not read.")
    if header[2].upper() in ("NGL", "UNR") and file.answers.get("gradients") != "as_labelled":
        names = _mended_for_nevada(names, notices)
    columns = _columns(names, values, _declared(blocks, _UNITS), notices)
    is_gnss = header[7:8] != ["R"]
    epoch = _utc(epochs, _declared(blocks, re.compile("TIME SYSTEM")), is_gnss, notices)
    positions = _positions(blocks, set(sites.tolist()))
    found = [
        Site(station_name(name), positions.get(name), _series(columns, epoch, sites == name))
        for name in np.unique(sites).tolist()
    ]
    producer = f"{'GNSS' if is_gnss else 'VLBI'} {header[2][:10]}"
    technique: Technique = "gnss" if is_gnss else "other"
    return TroposphereFile(f"SINEX_TRO {header[1][:4]}", technique, producer, tuple(found), tuple(notices))


def _declared(blocks: Mapping[str, Block], keyword: re.Pattern[str]) -> list[str]:
    """The values of a keyword, which may run over several lines. Joined files repeat theirs."""
    lines = blocks["TROP/DESCRIPTION"].lines if "TROP/DESCRIPTION" in blocks else ()
    distinct = dict.fromkeys(line.strip().upper() for _, line in lines)
    return [word for line in distinct if (key := keyword.match(line)) for word in line[key.end() :].split()]


def _column_names(text: str, blocks: Mapping[str, Block]) -> list[str]:
    heading = re.search(r"^\+TROP/SOLUTION.*\n\*\S+ +\S+ (.*)", text, re.MULTILINE)
    words = _declared(blocks, _NAMES) or (heading[1].upper().replace("_", " ").split() if heading else [])
    names = [_OTHER_SPELLINGS.get(word, word) for word in words]
    if not {"TROTOT", "TROWET"} & set(names):
        raise InputError("The SINEX_TRO file declares neither TROTOT nor TROWET among its columns.")
    return names


def _mended_for_nevada(names: list[str], notices: list[str]) -> list[str]:
    """The laboratory has said that its files which name the east gradient first hold the north one there."""
    if not {"TGETOT", "TGNTOT"} <= set(names) or names.index("TGNTOT") < names.index("TGETOT"):
        return names
    notices.append(
        "The Nevada Geodetic Laboratory's gradient columns are interchanged, so TGETOT was read as north and "
        "TGNTOT as east. For a file that is mended, answer gradients=as_labelled."
    )
    return [{"TGETOT": "TGNTOT", "TGNTOT": "TGETOT"}.get(name, name) for name in names]


def _quantity(name: str) -> _Quantity | None:
    return _QUANTITIES.get(name.replace("WET", "TOT") if name.startswith("TG") else name)


def _row(line: str, n_columns: int) -> tuple[str, np.datetime64, list[float]] | None:
    if line.strip() == "...":  # The format's own example abridges its blocks like this.
        return None
    if not (match := _SOLUTION_LINE.fullmatch(line[:2000])) or np.isnat(epoch := parse_epoch(match[2])):
        raise ValueError
    if len(words := match[3].split()) != n_columns:
        raise InputError(f"it has {len(words)} values where {n_columns} are declared")
    return (
        match[1],
        epoch,
        [np.nan if word.upper() == "NAN" or "*" in word else parse_number(word) for word in words],
    )


def _columns(
    names: list[str], values: Floats, units: list[str], notices: list[str]
) -> dict[str, tuple[Floats, Floats]]:
    """Values and sigmas in our units, by our names. Fill values become NaN."""
    values = np.where(np.isin(values, (-999, -999.9, -9999, -9999.9, 9999.9)), np.nan, values)
    columns = None
    if len(units) == len(names):
        with suppress(ValueError), np.errstate(all="ignore"):
            columns = _scaled(names, values / [parse_number(unit) for unit in units], in_base_units=True)
    if columns is None:
        columns = _scaled(names, values, in_base_units=False)
        if units:
            notices.append(
                "The file's line of units does not fit its values, which were read as millimetres."
            )
    if columns is None:
        raise InputError("The SINEX_TRO file's values are no delays in millimetres or in its declared units.")
    return columns


def _scaled(names: list[str], values: Floats, in_base_units: bool) -> dict[str, tuple[Floats, Floats]] | None:
    """None if most of some delay's values or sigmas are then impossible."""
    columns = {}
    for position, name in enumerate(names):
        if quantity := _quantity(name):
            factor = quantity.per_base_unit if in_base_units else 1
            has_sigma = names[position + 1 : position + 2] == ["STDDEV"]
            value = values[:, position] * factor
            sigma = values[:, position + 1] * factor if has_sigma else np.full(len(value), np.nan)
            impossible = (value < quantity.lowest) | (value > quantity.highest)
            if name in ("TROTOT", "TROWET") and np.mean(impossible | (sigma > _LARGEST_SIGMA)) > 0.5:
                return None
            if quantity.name not in columns or name.endswith("TOT"):
                columns[quantity.name] = np.where(impossible, np.nan, value), sigma
    return columns


def _series(columns: Mapping[str, tuple[Floats, Floats]], epoch: Epochs, rows: Bools) -> dict[str, Series]:
    series = {
        name: tidy_series(epoch[rows], value[rows], sigma[rows]) for name, (value, sigma) in columns.items()
    }
    if "zhd_mm" in columns and {"ztd_mm", "zwd_mm"} - set(columns):
        given, sign, missing = ("ztd_mm", -1, "zwd_mm") if "ztd_mm" in columns else ("zwd_mm", 1, "ztd_mm")
        value, sigma = columns[given]
        series[missing] = tidy_series(epoch[rows], (value + sign * columns["zhd_mm"][0])[rows], sigma[rows])
    if kelvin := series.pop("temperature_k", None):
        series["temperature_c"] = replace(kelvin, value=kelvin.value - ZERO_CELSIUS_K)
    return without_empty(series)


def _utc(epoch: Epochs, time_system: list[str], is_gnss: bool, notices: list[str]) -> Epochs:
    if time_system[:1] in (["UTC"], ["U"]) or not (time_system or is_gnss):
        return epoch
    if time_system[:1] not in ([], ["G"], ["GPS"], ["GPST"], ["E"]):
        raise InputError(f"The time system {time_system[0][:10]!r} is neither GPS time nor UTC.")
    assumed = "" if time_system else "The file names no time system, and GNSS products use GPS time. "
    notices.append(f"{assumed}GPS time was converted to UTC.")
    return gps_to_utc(epoch)


def _positions(blocks: Mapping[str, Block], sites: set[str]) -> dict[str, Floats]:
    """Of the antennas: the markers', raised by the eccentricity."""

    def owner(line: str) -> str:
        """goGPS joins the point code to the site's, and a header may have the long name of a short one."""
        word = line.split()[0]
        alike = [site for site in sites if site[:4].upper() == word[:4].upper()] if word not in sites else []
        return alike[0] if len(alike) == 1 and min(len(word), len(alike[0])) in (4, len(word) - 1) else word

    def found(block: str, pattern: re.Pattern[str]) -> dict[str, Floats]:
        lines = blocks[block].lines if block in blocks else ()
        values: dict[str, Floats] = {}
        for _, line in lines:
            if match := pattern.search(line[:200]):
                name, own = owner(line), np.array(match.groups(), dtype=float)
                is_elsewhere = (
                    pattern is _XYZ and np.abs(own - values.get(name, own)).max() > COLOCATED_WITHIN_M
                )
                if is_elsewhere and own.any() and values[name].any():
                    raise InputError(f"Two sites that are far apart are both called {name[:20]}.")
                values[name] = own
        return values

    positions = {
        name: cartesian_m(np.radians(latitude_deg), np.radians(longitude_deg), height_m)
        for name, (longitude_deg, latitude_deg, height_m) in found("SITE/ID", _DEGREES_AND_HEIGHT).items()
        if abs(latitude_deg) <= 90
    }
    for name, (*angles, height_m) in found("SITE/ID", _SEXAGESIMAL_AND_HEIGHT).items():
        longitude_deg, latitude_deg = (
            np.copysign(np.abs(angle) @ [1, 1 / 60, 1 / 3600], angle[0])
            for angle in np.reshape(angles, (2, 3))
        )
        positions.setdefault(name, cartesian_m(np.radians(latitude_deg), np.radians(longitude_deg), height_m))
    for block in ("TROP/STA_COORDINATES", "SITE/COORDINATES"):
        positions |= {name: xyz for name, xyz in found(block, _XYZ).items() if np.any(xyz)}
    raised_m = found("SITE/ECCENTRICITY", re.compile(r"UNE\s+(-?\d{0,2}\.\d+)"))
    return {
        name: position_m + raised_m.get(name, 0) * up_east_north(position_m)[0]
        for name, position_m in positions.items()
        if 6.3e6 < np.linalg.norm(position_m) < 6.4e6
    }
