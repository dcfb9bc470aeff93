"""The files that one wrapper lists, and their variables as plain arrays."""

import posixpath
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimation.arrays import Floats, Texts
from estimation.errors import InputError
from estimation.formats.netcdf import Variable, read_netcdf
from estimation.formats.sessions.rules import MAX_OBSERVATIONS, check_count, plain_name
from estimation.formats.sessions.vgosdb.wrapper import (
    Entry,
    is_wrapper,
    parse_wrapper,
    preference,
    session_of,
    stub,
    version_of,
)
from estimation.formats.text import decode

_NEEDED_STUBS = frozenset(
    """
    ambigsize antenna azel baseline cal-cable cal-hifreqerp cal-hifreqlibration cal-oceanload
    cal-oceanpoletideload cal-slantpathionogroup calibrationsetup channelinfo clockbreak clocksetup
    delaytheoretical eccentricity edit efffreq erpapriori groupdelay groupdelayfull head met part-eop
    part-erp part-nutationnro part-radec part-xyz part-zenithpathtropdry part-zenithpathtropwet
    qualitycode reffreq sbdelay snr source station timeutc
    """.split()  # noqa: SIM905
)
_MAX_WRAPPER_BYTES = 2**20
_MAX_WRAPPERS_TRIED = 50
_MAX_REPEATED_VALUES = 16 * MAX_OBSERVATIONS


def is_needed(path: str) -> bool:
    """Whether an analysis may read this file. The others, which are most of a vgosDB, stay packed."""
    return is_wrapper(path) or (path.lower().endswith(".nc") and stub(path) in _NEEDED_STUBS)


class DamagedVariable(InputError):
    """A variable is missing from its file, or has the wrong type or length."""


class Table:
    """One netCDF file. Where a variable has gone by several names, any of them is taken."""

    def __init__(self, path: str, data: bytes) -> None:
        self.path = path
        try:
            self._variables = read_netcdf(data)
        except InputError as error:
            raise InputError(f"The vgosDB's {path} cannot be read: {error}.") from None

    def has(self, *names: str) -> bool:
        return any(name in self._variables for name in names)

    def numbers(self, *names: str, rows: int | None = None, columns: int = 1) -> Floats:
        """The first `columns` values of each row, shaped (rows, columns). The rest are usually rates."""
        values = self._expanded(names, "if")
        rows = values.size // columns if rows is None else rows
        per_row = values.size // max(rows, 1)
        if per_row < columns or len(values) not in (rows, values.size) or per_row * rows != values.size:
            raise self._wrong_length(names)
        with np.errstate(invalid="ignore"):
            numbers = values.reshape(rows, per_row)[:, :columns].astype(float)
        return np.where(np.abs(numbers) < 1e30, numbers, np.nan)

    def column(self, *names: str, rows: int | None = None) -> Floats:
        return self.numbers(*names, rows=rows)[:, 0]

    def rows(self, name: str, rows: int) -> Floats:
        """All the values of each row, however many those are."""
        return self.numbers(name, rows=rows, columns=max(self._expanded((name,), "if").size // rows, 1))

    def characters(self, *names: str, rows: int) -> NDArray[np.bytes_]:
        """One character for each row: the last, where the file pads it with a blank."""
        values = self._expanded(names, "S").ravel()
        if values.size not in (rows, 2 * rows):
            raise self._wrong_length(names)
        return values.reshape(rows, -1)[:, -1]

    def names(self, *names: str, count: int | None = None) -> Texts:
        """The variable's texts in one flat array, cleaned by `plain_name`."""
        values = self._expanded(names, "S")
        width = values.shape[-1]
        if not width or (count is not None and values.size != count * width):
            raise self._wrong_length(names)
        distinct, index = np.unique(
            np.ascontiguousarray(values).view(f"S{width}").ravel(), return_inverse=True
        )
        return np.array([plain_name(text[:256].decode("latin-1")) for text in distinct], dtype=str)[index]

    def spellings(self, name: str) -> dict[str, str]:
        """Each distinct text as the file writes it, with inner blanks, by the name that we give it."""
        values = self._expanded((name,), "S")
        texts = dict.fromkeys(np.ascontiguousarray(values).view(f"S{values.shape[-1]}").ravel().tolist())
        return {plain_name(text.decode("latin-1")): text.decode("latin-1").rstrip() for text in texts}

    def _expanded(self, names: tuple[str, ...], kinds: str) -> NDArray[Any]:
        variable = next((self._variables[name] for name in names if name in self._variables), None)
        if variable is None or variable.values.dtype.kind not in kinds:
            raise DamagedVariable(f"The vgosDB's {self.path} has no readable {names[0]}.")
        repeat = _repeat(variable)
        if repeat is None:
            return variable.values
        check_count(repeat, MAX_OBSERVATIONS, "observations")
        if repeat * variable.values.size > _MAX_REPEATED_VALUES:
            raise self._wrong_length(names)
        return np.broadcast_to(variable.values, (repeat, *variable.values.shape))

    def _wrong_length(self, names: tuple[str, ...]) -> DamagedVariable:
        return DamagedVariable(f"{names[0]} in the vgosDB's {self.path} has the wrong length.")


def _repeat(variable: Variable) -> int | None:
    """A constant array is stored as one row, with the number of rows in an attribute."""
    repeat = variable.attributes.get("REPEAT")
    if repeat is None or repeat.dtype.kind != "i" or repeat.size != 1:
        return None
    return max(int(repeat[0]), 0)


class Database:
    def __init__(self, wrapper_path: str, read: Callable[[str], bytes | None]) -> None:
        """`read` gives a file's bytes by its path, or None if there is no such file."""
        self.wrapper = posixpath.basename(wrapper_path)
        self.name = session_of(wrapper_path)
        self.version = version_of(wrapper_path)
        self.folder = posixpath.dirname(wrapper_path)
        self._read = read
        self._tables: dict[str, Table | None] = {}
        self._entries: dict[tuple[str, str], list[Entry]] = {}
        data = read(wrapper_path) or b""
        if len(data) > _MAX_WRAPPER_BYTES:
            raise InputError(f"{self.wrapper} is too large to be a wrapper.")
        self.text = decode(data)
        for entry in parse_wrapper(self.text):
            self._entries.setdefault((entry.section, stub(entry.path)), []).append(entry)

    def lists(self, section: str, file_stub: str) -> bool:
        return bool(self._listed(section, file_stub, None))

    def bands(self, file_stub: str) -> set[str]:
        return {entry.band for entry in self._listed("observation", file_stub, None)}

    def find(self, section: str, file_stub: str, band: str | None = None) -> Table | None:
        """A file, or None if the wrapper lists none or the one that it lists is not there."""
        for entry in self._listed(section, file_stub, band):
            if table := self.table_at(entry.path):
                return table
        return None

    def content(self, path: str) -> bytes | None:
        return self._read(posixpath.join(self.folder, path))

    def table_at(self, path: str) -> Table | None:
        """A file by its path from the wrapper's folder, listed or not."""
        if path not in self._tables:
            data = self.content(path)
            self._tables[path] = None if data is None else Table(path, data)
        return self._tables[path]

    def find_if_listed(self, section: str, file_stub: str, band: str | None = None) -> Table | None:
        """Like `find`, for a file whose loss would change the results unnoticed."""
        return self.require(section, file_stub, band) if self._listed(section, file_stub, band) else None

    def require(self, section: str, file_stub: str, band: str | None = None) -> Table:
        if table := self.find(section, file_stub, band):
            return table
        if listed := self._listed(section, file_stub, band):
            raise InputError(
                f"The vgosDB is incomplete: {self.wrapper} lists {listed[0].path}, which is missing."
            )
        raise InputError(
            f"The vgosDB is incomplete: {self.wrapper} lists no {file_stub} file under {section}."
        )

    def _listed(self, section: str, file_stub: str, band: str | None) -> list[Entry]:
        entries = self._entries.get((section, file_stub.lower()), [])
        of_band = [entry for entry in entries if band is None or entry.band in (band, "")]
        # Frequencies for equal weights are a file of their own kind under the same stub.
        return [entry for entry in of_band if entry.kind != "EqWt"]


def open_database(wrappers: Collection[str], read: Callable[[str], bytes | None]) -> Database:
    """The preferred one among the wrappers that list resolved delays, or else among the correlator's."""
    if not wrappers:
        raise InputError("This is not a session: it holds no vgosDB wrapper (.wrp).")
    folders = sorted({posixpath.dirname(path) for path in wrappers})
    depth = min(len(folder.split("/")) if folder else 0 for folder in folders)
    top = [folder for folder in folders if (len(folder.split("/")) if folder else 0) == depth]
    if len(top) > 1:
        raise InputError(f"This holds {len(top)} sessions ({top[0]}, {top[1]}, …); give them one by one.")
    candidates = sorted((path for path in wrappers if posixpath.dirname(path) == top[0]), key=preference)
    unresolved = None
    for path in reversed(candidates[-_MAX_WRAPPERS_TRIED:]):
        database = Database(path, read)
        if database.bands("GroupDelayFull"):
            return database
        if unresolved is None and database.bands("GroupDelay"):
            unresolved = database
    if unresolved is None:
        raise InputError(
            f"The vgosDB has no delays: {posixpath.basename(candidates[-1])} lists no GroupDelay."
        )
    return unresolved
