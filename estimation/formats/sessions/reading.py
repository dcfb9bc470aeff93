"""Read a VLBI session in any supported format, which is told by content."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import IO

from estimation.errors import InputError
from estimation.formats import archive, recognition, text
from estimation.formats.input_file import InputFile
from estimation.formats.sessions.ngs.reader import is_ngs, read_ngs
from estimation.formats.sessions.records import Session
from estimation.formats.sessions.vgosdb.database import Database, is_needed, open_database
from estimation.formats.sessions.vgosdb.reader import read_vgosdb
from estimation.formats.sessions.vgosdb.wrapper import is_wrapper

_HEAD_BYTES = 2**16
_MAX_NESTING = 3


def read_session(path: str | PathLike[str]) -> Session:
    """Return the `Session` in a vgosDB archive, folder or wrapper, or in an NGS file, with delays in seconds.

    An `InputError` names the file and the cause.
    """
    path = Path(path)
    with _naming(str(path)):
        if path.is_dir():
            return _read_folder(path, wrappers_in(path))
        with path.open("rb") as file:
            stream = file if file.seekable() else io.BytesIO(text.read_limited(file, text.MAX_UNPACKED_BYTES))
            if _is_wrapper_text(stream.read(_HEAD_BYTES)):
                return _read_folder(path.parent, [path])
            stream.seek(0)
            return _read_stream(stream, path.name)


def read_session_bytes(data: bytes | IO[bytes], name: str) -> Session:
    """A vgosDB archive or an NGS file. `name` is the file's, for messages."""
    with _naming(name):
        return _read_stream(io.BytesIO(data) if isinstance(data, bytes) else data, name)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _read_stream(stream: IO[bytes], name: str, nesting: int = 0) -> Session:
    if nesting > _MAX_NESTING:
        raise InputError("This is not a session: it is archives within archives.")
    with text.reporting_damage():
        unpacked = text.unpacking(stream, text.MAX_UNPACKED_BYTES)
        head = unpacked.read(_HEAD_BYTES)
        unpacked.seek(0)
    if archive.is_tar(head):
        return _read_members(archive.tar_members(unpacked, is_needed))
    if head.startswith(text.ZIP_SIGNATURES):
        if members := archive.zip_members(unpacked, is_needed):
            return _read_members(members)
        return _read_stream(io.BytesIO(_zipped_file(unpacked)), name, nesting + 1)
    if not (text.is_compressed(head) or is_ngs(_as_text(head))):
        raise InputError(_not_a_session(head))
    with text.reporting_damage():
        data = text.read_limited(unpacked, text.MAX_UNPACKED_BYTES)
    if text.is_compressed(head):
        return _read_stream(io.BytesIO(data), name, nesting + 1)
    cards = text.decode(data)
    del data  # A VGOS day is over 100 MB.
    return read_ngs(cards, name)


def _zipped_file(stream: IO[bytes]) -> bytes:
    with text.reporting_damage():
        try:
            member = text.only_member(stream)
        except InputError as error:
            raise InputError(f"This is not a session: it is no vgosDB. {error}") from None
        return text.read_limited(member, text.MAX_UNPACKED_BYTES)


def _read_members(members: Mapping[str, bytes]) -> Session:
    return read_vgosdb(open_database([path for path in members if is_wrapper(path)], members.get))


def _read_folder(folder: Path, wrappers: list[Path]) -> Session:
    return read_vgosdb(database_in(folder, wrappers))


def wrappers_in(folder: Path) -> list[Path]:
    return [*folder.glob("*.[wW][rR][pP]")] or [*folder.glob("*/*.[wW][rR][pP]")]


def database_in(folder: Path, wrappers: list[Path]) -> Database:
    def read(relative: str) -> bytes | None:
        path = folder / relative
        return path.read_bytes() if "\x00" not in relative and path.is_file() else None

    paths = [wrapper.relative_to(folder).as_posix() for wrapper in wrappers]
    return open_database([path for path in paths if not text.is_litter(path)], read)


def _as_text(head: bytes) -> str:
    """Enough to recognise a Latin text by, in any encoding and wherever it is cut."""
    return head.replace(b"\x00", b"").replace(b"\r", b"\n").decode("latin-1")


def _is_wrapper_text(head: bytes) -> bool:
    return (
        not archive.is_tar(head)
        and not text.is_compressed(head)
        and "\nbegin session" in _as_text(head).lower()
    )


def _not_a_session(head: bytes) -> str:
    if not head:
        return "The file is empty."
    if head.startswith(b"CDF") or _is_wrapper_text(head):
        return "This is only one file of a vgosDB. Give the whole session, as a .tgz, .tar or .zip archive."
    with suppress(InputError):
        if found := recognition.identify(InputFile(head)):
            return str(recognition.misplaced(found, "a session"))
    return "This is not a session: it is neither a vgosDB archive nor an NGS file."
