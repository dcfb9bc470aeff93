"""One netCDF file of a vgosDB, with the header, dimensions and attributes that all of them have."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.io import netcdf_file

VGOSDB_VERSION = "1.002   2017Oct02"
Section = Literal["Session", "Observation"]


@dataclass(frozen=True)
class Stamp:
    """Who writes a version, and when."""

    agency: str
    author: str
    program: str
    program_version: str
    time: datetime

    @property
    def time_text(self) -> str:
        return f"{self.time:%Y/%m/%d %H:%M:%S} UTC"


@dataclass(frozen=True)
class Variable:
    name: str
    values: NDArray[Any]
    """16-bit integers, doubles or characters."""
    definition: str = ""
    lcode: str = ""
    """Its name in a Mark III database."""
    units: str = ""
    dimensions: Sequence[str] = ()
    """The names of the first ones, where they have one. The others are named after their lengths."""
    may_repeat: bool = True


@dataclass(frozen=True)
class NewFile:
    folder: str
    stub: str
    """With its kind, if it has one."""
    section: Section
    variables: Sequence[Variable] = field(repr=False)
    band: str = ""

    @property
    def stem(self) -> str:
        return f"{self.folder}/{self.stub}{f'_b{self.band}' if self.band else ''}"


def shorts(values: ArrayLike) -> NDArray[np.int16]:
    return np.atleast_1d(np.asarray(values).astype(np.int16))


def doubles(values: ArrayLike) -> NDArray[np.float64]:
    """Zero where nothing is known: other programs do not expect NaN."""
    return np.atleast_1d(np.nan_to_num(np.asarray(values, dtype=float), posinf=0, neginf=0))


def characters(texts: ArrayLike, width: int = 8) -> NDArray[np.bytes_]:
    """Padded with blanks, along a new last axis."""
    array = np.asarray(texts, dtype=str)
    padded = "".join(text.ljust(width)[:width] for text in array.ravel().tolist())
    return np.frombuffer(padded.encode("ascii", "replace"), "S1").reshape(*array.shape, width)


def netcdf_bytes(new: NewFile, session_code: str, stamp: Stamp) -> bytes:
    header = {
        "Stub": new.stub,
        "CreateTime": stamp.time_text,
        "CreatedBy": stamp.author,
        "Program": f"{stamp.program} {stamp.program_version}",
        "Subroutine": __name__,
        "vgosDB_Version": VGOSDB_VERSION,
        "DataOrigin": "Automatic analysis",
        **({"TimeTag": "Obs", "TimeTagFile": "TimeUTC.nc"} if new.section == "Observation" else {}),
        "Session": session_code,
        **({"Band": new.band} if new.band else {}),
    }
    stream = io.BytesIO()
    with netcdf_file(stream, "w") as file:
        file.createDimension("DimUnity", 1)
        for name, text in header.items():
            _add(file, name, characters(text, len(text)), [f"Char_x_{len(text)}"], {})
        for variable in new.variables:
            _add(file, variable.name, *_stored(variable, new, stamp))
        file.flush()
        return stream.getvalue()


def _stored(
    variable: Variable, new: NewFile, stamp: Stamp
) -> tuple[NDArray[Any], list[str], dict[str, object]]:
    """Rows that are all alike are stored once, with their number in REPEAT."""
    values = variable.values
    named = variable.dimensions or (["NumObs"] if new.section == "Observation" else [])
    dimensions = [*named, *("DimUnity" if n == 1 else f"DimX{n:06d}" for n in values.shape[len(named) :])]
    attributes: dict[str, object] = {
        "Band": new.band,
        "CreateTime": stamp.time_text,
        "Definition": variable.definition,
        "LCODE": variable.lcode,
        "Size": np.int32(values.nbytes),
        "Units": variable.units,
    }
    is_text = values.dtype.kind == "S" and values.ndim == 1
    if variable.may_repeat and not is_text and (values == values[0]).all():
        if len(values) > 1:
            attributes |= {"REPEAT": np.int32(len(values)), "StoredSize": np.int32(values[:1].nbytes)}
        values, dimensions = (values[0], dimensions[1:]) if values.ndim > 1 else (values[:1], ["DimUnity"])
    return values, dimensions, {name: value for name, value in sorted(attributes.items()) if value}


def _add(
    file: netcdf_file,
    name: str,
    values: NDArray[Any],
    dimensions: Sequence[str],
    attributes: Mapping[str, object],
) -> None:
    for dimension, length in zip(dimensions, values.shape, strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, length)
    variable = file.createVariable(name, values.dtype, dimensions)
    variable[:] = values
    for attribute, value in attributes.items():
        setattr(variable, attribute, value)
