"""Frozen dataclasses of arrays as bytes, for storage. Reading them never runs code.

Layout: the signature, a version byte, then one zlib stream holding the length of a JSON document (8 bytes,
little-endian), the document, and the arrays' raw bytes, to which the document points. Fields are stored by
name, so a field that is added later opens older records as long as it has a default.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray
from pydantic import BaseModel

from estimation.errors import InputError

_SIGNATURE = b"vlbihub\0"
_VERSION = 1
_ZLIB_ERROR = cast(type[Exception], isal_zlib.error)  # Its stub calls it an instance.
_Record = TypeVar("_Record")


def to_bytes(record: object) -> bytes:
    writer = _Writer()
    document = json.dumps(writer.encode(record)).encode()
    body = b"".join([len(document).to_bytes(8, "little"), document, *writer.offsets])
    return _SIGNATURE + bytes([_VERSION]) + isal_zlib.compress(body, 1)


def from_bytes(kind: type[_Record], data: bytes | memoryview) -> _Record:
    if bytes(data[: len(_SIGNATURE)]) != _SIGNATURE or len(data) == len(_SIGNATURE):
        raise InputError("This is not a record stored by vlbihub.")
    if data[len(_SIGNATURE)] > _VERSION:
        raise InputError("This record was stored by a newer release of vlbihub.")
    try:
        body = memoryview(isal_zlib.decompress(data[len(_SIGNATURE) + 1 :]))
        end = 8 + int.from_bytes(body[:8], "little")
        return cast(_Record, _decode(kind, json.loads(bytes(body[8:end])), body[end:]))
    except (_ZLIB_ERROR, ValueError, TypeError, KeyError, IndexError, AttributeError) as error:
        raise InputError(f"The stored {kind.__name__} is damaged: {error}.") from error


class _Writer:
    def __init__(self) -> None:
        self.offsets: dict[bytes, int] = {}
        self._size = 0

    def encode(self, value: object) -> object:
        if is_dataclass(value):
            return {field.name: self.encode(getattr(value, field.name)) for field in fields(value)}
        if isinstance(value, BaseModel):
            return value.model_dump(mode="json")
        if isinstance(value, np.ndarray):
            return self._encode_array(value)
        if isinstance(value, np.datetime64):
            return str(value.astype("datetime64[ns]"))
        if isinstance(value, Mapping):
            return {key: self.encode(item) for key, item in value.items()}
        if isinstance(value, tuple | list | frozenset):
            return [self.encode(item) for item in (sorted(value) if isinstance(value, frozenset) else value)]
        return value.item() if isinstance(value, np.generic) else value

    def _encode_array(self, array: NDArray[Any]) -> object:
        if array.dtype.kind == "U":
            texts, index = np.unique(array, return_inverse=True)
            return {"texts": texts.tolist(), "index": self._encode_array(index.astype(np.int32))}
        raw = array.tobytes()
        if raw not in self.offsets:  # Series often share their epochs.
            self.offsets[raw] = self._size
            self._size += len(raw)
        return {"dtype": array.dtype.str, "shape": array.shape, "offset": self.offsets[raw]}


def _decode_array(stored: Any, raw: memoryview) -> NDArray[Any]:
    if "texts" in stored:
        return np.asarray(np.array(stored["texts"], dtype=str)[_decode_array(stored["index"], raw)])
    flat = np.frombuffer(raw, stored["dtype"], math.prod(stored["shape"]), stored["offset"])
    return flat.reshape(stored["shape"]).copy()


_field_types = cache(get_type_hints)


def _decode(kind: Any, stored: Any, raw: memoryview) -> object:
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if stored is None:
        return None
    if origin in (Union, UnionType):
        return _decode(next(option for option in arguments if option is not NoneType), stored, raw)
    if is_dataclass(kind) and isinstance(kind, type):
        types = _field_types(kind)
        return kind(**{name: _decode(types[name], item, raw) for name, item in stored.items()})
    if origin is np.ndarray:
        return _decode_array(stored, raw)
    if kind is np.datetime64:
        return np.datetime64(stored, "ns")
    if origin in (Mapping, dict):
        return {key: _decode(arguments[1], item, raw) for key, item in stored.items()}
    if origin is tuple and arguments[-1] is not Ellipsis:
        return tuple(_decode(part, item, raw) for part, item in zip(arguments, stored, strict=True))
    if origin in (tuple, list, frozenset):
        return origin(_decode(arguments[0], item, raw) for item in stored)
    if isinstance(origin, type) and issubclass(origin, BaseModel):
        return origin.model_validate(stored)
    return stored
