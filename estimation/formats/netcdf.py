"""The classic netCDF format (CDF-1 and CDF-2), read in place from bytes.

SciPy's reader takes longer to import than this one takes to read a whole vgosDB.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimation.errors import InputError

_TYPES = {1: "i1", 2: "S1", 3: ">i2", 4: ">i4", 5: ">f4", 6: ">f8"}
_OFFSET_BYTES = {b"CDF\x01": 4, b"CDF\x02": 8}
_DIMENSION_LIST, _VARIABLE_LIST, _ATTRIBUTE_LIST = 10, 11, 12
_MAX_RANK = 16
_MAX_LIST_LENGTH = 10_000


@dataclass(frozen=True)
class Variable:
    values: NDArray[Any]
    attributes: dict[str, NDArray[Any]]


@dataclass(frozen=True)
class _Layout:
    name: str
    shape: tuple[int, ...]
    attributes: dict[str, NDArray[Any]]
    dtype: np.dtype[Any]
    start: int

    @property
    def has_records(self) -> bool:
        return self.shape[:1] == (0,)

    @property
    def row_bytes(self) -> int:
        return math.prod(self.shape[1:]) * self.dtype.itemsize


def read_netcdf(data: bytes) -> dict[str, Variable]:
    if data.startswith(b"\x89HDF"):
        raise InputError("it is netCDF-4, and a vgosDB is made of classic netCDF")
    if data[:4] not in _OFFSET_BYTES:
        raise InputError("it is not netCDF")
    header = _Header(data)
    n_records = header.integer()
    dimensions = [header.dimension() for _ in range(header.list_length(_DIMENSION_LIST))]
    header.attributes()
    layouts = [header.layout(dimensions) for _ in range(header.list_length(_VARIABLE_LIST))]
    rows = [layout.row_bytes for layout in layouts if layout.has_records]
    record_bytes = rows[0] if len(rows) == 1 else sum(map(_padded, rows))
    return {
        layout.name: Variable(_values(data, layout, n_records, record_bytes), layout.attributes)
        for layout in layouts
    }


def _values(data: bytes, layout: _Layout, n_records: int, record_bytes: int) -> NDArray[Any]:
    shape = (n_records, *layout.shape[1:]) if layout.has_records else layout.shape or (1,)
    step = record_bytes if layout.has_records else layout.row_bytes
    if 0 in shape:
        return np.empty(0, layout.dtype)
    if layout.start + (shape[0] - 1) * step + layout.row_bytes > len(data):
        raise InputError("it is truncated")
    row_length = math.prod(shape[1:])
    rows = np.ndarray((shape[0], row_length), layout.dtype, data, layout.start, (step, layout.dtype.itemsize))
    return rows.reshape(shape)


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 4

    def take(self, size: int) -> bytes:
        start = self._position
        self._position += _padded(size)
        if self._position > len(self._data):
            raise InputError("it is truncated")
        return self._data[start : start + size]

    def integer(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size))

    def below(self, limit: int) -> int:
        number = self.integer()
        _require(number < limit)
        return number

    def name(self) -> str:
        return self.take(self.integer()).decode("latin-1")

    def dtype(self) -> np.dtype[Any]:
        code = self.integer()
        _require(code in _TYPES)
        return np.dtype(_TYPES[code])

    def list_length(self, tag: int) -> int:
        _require(self.integer() in (0, tag))
        return self.below(_MAX_LIST_LENGTH)

    def dimension(self) -> int:
        self.name()
        return self.integer()

    def attributes(self) -> dict[str, NDArray[Any]]:
        attributes = {}
        for _ in range(self.list_length(_ATTRIBUTE_LIST)):
            name, dtype = self.name(), self.dtype()
            attributes[name] = np.frombuffer(self.take(self.integer() * dtype.itemsize), dtype)
        return attributes

    def layout(self, dimensions: list[int]) -> _Layout:
        name = self.name()
        shape = tuple(dimensions[self.below(len(dimensions))] for _ in range(self.below(_MAX_RANK)))
        attributes, dtype = self.attributes(), self.dtype()
        self.integer()  # The variable's size, which its shape already gives.
        return _Layout(name, shape, attributes, dtype, self.integer(_OFFSET_BYTES[self._data[:4]]))


def _require(condition: bool) -> None:
    if not condition:
        raise InputError("its header is damaged")
