"""Cloudnet's radiometer products in netCDF (`mwr` and `mwr-single`): water vapour and liquid water."""

import io
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.arrays import Epochs, Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.netcdf import read_netcdf
from estimation.formats.time_scales import calendar_time, shifted
from estimation.formats.troposphere.records import ZERO_CELSIUS_K, RadiometerRecord
from estimation.geodesy.ellipsoid import cartesian_m

_HDF5 = b"\x89HDF"
_WANTED = (
    *("time", "iwv", "lwp", "iwv_quality_flag", "quality_flag", "zenith_angle", "elevation_angle"),
    *("air_temperature", "latitude", "longitude", "altitude"),
)
_MOST_SAMPLES = 5_000_000
"""Two months at one a second. A file is one day."""
_TIME_UNITS = re.compile(
    r"(second|minute|hour|day)s? since (\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?)?"
    r" ?(?:Z|UTC|([+-]?)(\d\d?):(\d\d))?"
)
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_KG_PER_M2 = {"kgm-2": 1.0, "kg/m2": 1.0, "mm": 1.0, "gm-2": 1e-3, "g/m2": 1e-3}
_DEFAULT_FILL = 1e36
_NEAR_ZENITH_DEG = 2.0
"""The file does not say whether values from other directions are mapped to the zenith."""
_RAIN_BIT = 1


@dataclass(frozen=True)
class _Variable:
    values: Floats
    units: str


def is_cloudnet(file: InputFile) -> bool:
    is_netcdf = file.head.startswith((_HDF5, b"CDF\x01", b"CDF\x02"))
    return is_netcdf and (file.mentions("cloudnet_file_type") or file.mentions("integrated water vapo"))


def read_cloudnet(file: InputFile) -> RadiometerRecord:
    variables, place = _contents(file.data)
    if "time" not in variables or "iwv" not in variables:
        raise InputError("This Cloudnet file has no water vapour (iwv). Give the product mwr or mwr-single.")
    epoch = _epochs(variables["time"])

    def column(name: str, otherwise: float = np.nan) -> Floats:
        values = variables[name].values if name in variables else np.array([otherwise])
        if values.size not in (1, len(epoch)):
            raise InputError(f"The variable {name} does not have a value for each epoch.")
        return np.broadcast_to(values, len(epoch))

    elevation_deg = (
        90 - column("zenith_angle") if "zenith_angle" in variables else column("elevation_angle", 90)
    )
    slanted = np.abs(elevation_deg - 90) > _NEAR_ZENITH_DEG
    if "iwv_quality_flag" in variables:
        flagged = column("iwv_quality_flag") > 0
    else:
        flagged = np.nan_to_num(column("quality_flag", 0)) % 2 == _RAIN_BIT
    vapour, liquid = (
        np.where(slanted, np.nan, column(name) * _kg_per_m2(name, variables)) for name in ("iwv", "lwp")
    )
    return RadiometerRecord(
        "Cloudnet netCDF",
        "WVR Cloudnet",
        epoch,
        elevation_deg=np.full(len(epoch), 90.0),
        delay_mm=np.full(len(epoch), np.nan),
        vapour_kg_per_m2=vapour,
        liquid_mm=liquid,
        temperature_c=column("air_temperature") - ZERO_CELSIUS_K,
        flagged=flagged,
        position_m=_position_m(variables),
        notices=(f"Samples away from the zenith were left out: {slanted.sum()}.",) if slanted.any() else (),
        site=place,
    )


def _contents(data: bytes) -> tuple[dict[str, _Variable], str]:
    """The variables that we need, and the site's name."""
    try:
        if not data.startswith(_HDF5):
            found = read_netcdf(data)
            return {
                name: _variable(found[name].values, found[name].attributes)
                for name in _WANTED
                if name in found
            }, ""
        import pyfive  # Few files need it.

        with warnings.catch_warnings(action="ignore"):
            root = pyfive.File(io.BytesIO(data))
            sets = {name: root[name] for name in _WANTED if name in root}
            if any(np.prod(each.shape, dtype=float) > _MOST_SAMPLES for each in sets.values()):
                raise InputError(f"it has more than the limit of {_MOST_SAMPLES:,} samples")
            variables = {name: _variable(each[()], each.attrs) for name, each in sets.items()}
            return variables, _text(root.attrs.get("location", ""))
    except Exception as error:  # pyfive lets out whatever its parsing of a damaged file raises.
        raise InputError(f"The netCDF file cannot be read: it is cut off or damaged ({error}).") from None


def _variable(stored: Any, attributes: Any) -> _Variable:
    def number(name: str, otherwise: float) -> float:
        return float(np.ravel(attributes[name])[0]) if name in attributes else otherwise

    with np.errstate(all="ignore"):
        values = np.ravel(stored).astype(float)
        missing = np.isin(values, [number("_FillValue", np.nan), number("missing_value", np.nan)])
        values = values * number("scale_factor", 1) + number("add_offset", 0)
        missing |= ~(np.abs(values) < _DEFAULT_FILL)
    return _Variable(np.where(missing, np.nan, values), _text(attributes.get("units", "")))


def _text(value: Any) -> str:
    raw = value.tobytes() if isinstance(value, np.ndarray) else value
    return (raw.decode(errors="replace") if isinstance(raw, bytes) else str(raw)).strip("\x00 ")


def _epochs(time: _Variable) -> Epochs:
    try:
        if not (found := _TIME_UNITS.fullmatch(time.units)):
            raise ValueError(time.units)
        unit, year, month, day, hour, minute, second, sign, zone_hour, zone_minute = found.groups("0")
        origin = calendar_time(
            int(year), int(month), int(day), 3600 * int(hour) + 60 * int(minute) + float(second)
        )
    except ValueError:
        raise InputError(f"The unit of time, {time.units[:60]!r}, is not understood.") from None
    offset_s = (-1 if sign == "-" else 1) * (3600 * int(zone_hour) + 60 * int(zone_minute))
    seconds = time.values * _SECONDS[unit] - offset_s
    if not len(seconds) or not np.all(np.abs(seconds + (origin.year - 2000) * 3.15e7) < 3e9):
        raise InputError("The file's epochs are missing or damaged.")
    return shifted(np.full(len(seconds), np.datetime64(origin, "ns")), seconds)


def _kg_per_m2(name: str, variables: dict[str, _Variable]) -> float:
    units = variables[name].units if name in variables else "mm"
    if (factor := _KG_PER_M2.get(re.sub(r"[ ^*.]", "", units))) is None:
        raise InputError(f"The unit of {name}, {units[:30]!r}, is neither kg m-2 nor g m-2.")
    return factor


def _position_m(variables: dict[str, _Variable]) -> Floats | None:
    """The altitude is above sea level, which is near enough to find the VLBI station."""
    columns = [variables[name].values for name in ("latitude", "longitude", "altitude") if name in variables]
    known = [values[np.isfinite(values)] for values in columns]
    if len(known) < 3 or not all(map(len, known)):
        return None
    latitude_deg, longitude_deg, height_m = map(np.median, known)
    if abs(latitude_deg) > 90 or abs(height_m) > 9000:
        return None
    return cartesian_m(np.radians(latitude_deg), np.radians(longitude_deg), np.asarray(height_m))
