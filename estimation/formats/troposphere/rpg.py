"""The binary IWV and LWP files of RPG radiometers such as HATPRO."""

import numpy as np

from estimation.arrays import Floats
from estimation.errors import InputError
from estimation.formats.input_file import InputFile
from estimation.formats.questions import ask_utc_offset_h
from estimation.formats.time_scales import shifted
from estimation.formats.troposphere.records import RadiometerRecord

_KINDS = {
    594_811_068: ("IWV", "<f4"),
    594_811_000: ("IWV", "<i4"),
    934_501_978: ("LWP", "<f4"),
    934_501_000: ("LWP", "<i4"),
}
"""By the file code: the quantity, and the type in which the two angles are packed."""
_HEADER = np.dtype(
    [("code", "<i4"), ("count", "<i4"), ("range", "<f4", 2), ("is_utc", "<i4"), ("method", "<i4")]
)
_TIME_ORIGIN = np.datetime64("2001-01-01", "ns")
_RAIN_BIT = 1


def is_rpg(file: InputFile) -> bool:
    return int.from_bytes(file.head[:4], "little") in _KINDS


def read_rpg(file: InputFile) -> RadiometerRecord:
    data, answers = file.data, file.answers
    quantity, angle_type = _KINDS[int.from_bytes(data[:4], "little")]
    layout = np.dtype([("second", "<i4"), ("flags", "u1"), ("value", "<f4"), ("angles", angle_type)])
    count, rest = divmod(len(data) - _HEADER.itemsize, layout.itemsize)
    if count < 1 or rest or (header := np.frombuffer(data, _HEADER, count=1)[0])["count"] != count:
        raise InputError(
            f"The RPG {quantity} file does not hold the samples that it announces: it is cut off."
        )
    samples = np.frombuffer(data, layout, offset=_HEADER.itemsize)
    epoch = _TIME_ORIGIN + samples["second"].astype("timedelta64[s]")
    if not header["is_utc"]:
        epoch = shifted(epoch, -3600 * ask_utc_offset_h(answers, "The radiometer recorded local time."))
    unknown = np.full(count, np.nan)
    with np.errstate(invalid="ignore"):
        value = samples["value"].astype(float)
        elevation_deg = _elevation_deg(samples["angles"].astype(float), as_integer=angle_type == "<i4")
    vapour_kg_per_m2, liquid_mm = (value, unknown) if quantity == "IWV" else (unknown, value / 1000)
    flagged = samples["flags"] & _RAIN_BIT != 0
    return RadiometerRecord(
        f"RPG {quantity}",
        "WVR RPG",
        epoch,
        elevation_deg,
        unknown,
        vapour_kg_per_m2,
        liquid_mm,
        unknown,
        flagged,
    )


def _elevation_deg(angles: Floats, as_integer: bool) -> Floats:
    size = np.abs(angles)
    if as_integer:
        # Hundredths of a degree: the elevation's digits, then five for the azimuth.
        return np.asarray(np.sign(angles) * (size // 100_000) / 100)
    # Elevation + 1000 × azimuth, the azimuth in steps of 0.1°. A million stands for 100° more of elevation.
    return np.asarray(np.sign(angles) * (size % 100 + 100 * (size >= 1e6)))
