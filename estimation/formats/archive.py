"""Tar and zip archives, unpacked in memory and within limits. Nothing is ever written to disk."""

import posixpath
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, cast

from estimation.errors import InputError
from estimation.formats.text import (
    CHUNK_BYTES,
    is_litter,
    open_member,
    read_limited,
    reporting_damage,
    too_large,
)

MAX_ARCHIVE_BYTES = 2 * 1024**3
"""What the members of one archive may add up to."""
MAX_MEMBERS = 20_000

_HEADER_BYTES_PER_MEMBER = 2048


def is_tar(head: bytes) -> bool:
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "replace")
    except tarfile.TarError:
        return False
    return True


def inner_path(path: str, holder: str = "archive") -> str:
    """A normalised relative path. One that leads outside its folder is refused."""
    normal = posixpath.normpath(path.replace("\\", "/"))
    if re.match(r"/|[A-Za-z]:|\.\.(/|$)", normal):
        raise InputError(f"The {holder} holds a path that leads outside it: {path[:200]!r}.")
    return normal


def tar_members(stream: IO[bytes], wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The wanted files of an uncompressed tar stream, by path, in one pass."""
    return {path: content for path, content in tar_entries(stream, wanted) if content is not None}


def zip_members(stream: IO[bytes], wanted: Callable[[str], bool]) -> dict[str, bytes]:
    return {path: content for path, content in zip_entries(stream, wanted) if content is not None}


def tar_entries(stream: IO[bytes], wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes | None]]:
    """Each file's path, and its content if it is wanted."""
    guarded = _GuardedStream(stream)
    with reporting_damage():
        try:
            with tarfile.open(fileobj=cast(IO[bytes], guarded), mode="r:") as archive:
                for count, member in enumerate(archive, start=1):
                    _check_totals(count, member.offset_data + member.size)
                    path = _member_path(member)
                    if member.isfile() and not member.issparse() and not is_litter(path):
                        yield path, guarded.read_member(member.size) if wanted(path) else None
        except tarfile.TarError as error:
            raise InputError(f"The archive is truncated or damaged ({error}).") from None
        guarded.check_end()


def zip_entries(stream: IO[bytes], wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes | None]]:
    with reporting_damage(), zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
        _check_totals(len(members), sum(member.file_size for member in members))
        for member in members:
            # Opening compares a name's two copies, so that a damaged one does not pass for an unwanted file.
            with open_member(archive, member) as content:
                path = inner_path(member.filename)
                if not member.filename.endswith("/") and not is_litter(path):
                    yield path, read_limited(content, member.file_size) if wanted(path) else None


def _check_totals(n_members: int, n_bytes: int) -> None:
    if n_members > MAX_MEMBERS:
        raise InputError(f"The archive holds more than the limit of {MAX_MEMBERS:,} files.")
    if n_bytes > MAX_ARCHIVE_BYTES:
        raise too_large(MAX_ARCHIVE_BYTES)


def _member_path(member: tarfile.TarInfo) -> str:
    path = inner_path(member.name)
    if member.size < 0:
        raise tarfile.ReadError("a negative size")
    if member.issym():
        inner_path(posixpath.join(posixpath.dirname(path), member.linkname))
    elif member.islnk():
        inner_path(member.linkname)
    return path


class _GuardedStream:
    """Keeps tarfile from reading a huge header, and from taking a cut or a bad header for the end."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._last_block = b""
        self._header_bytes_left = (MAX_MEMBERS + 1) * _HEADER_BYTES_PER_MEMBER
        self.tell = stream.tell
        self.seek = stream.seek

    def read(self, size: int) -> bytes:
        self._header_bytes_left -= size
        if size < 0 or self._header_bytes_left < 0:
            raise tarfile.ReadError("an oversized header")
        self._last_block = self._stream.read(size)
        return self._last_block

    def read_member(self, size: int) -> bytes:
        return self._stream.read(size)

    def check_end(self) -> None:
        if self._last_block != bytes(tarfile.BLOCKSIZE):
            raise InputError("The archive is truncated or damaged (it has no end mark).")
        # A decompressor compares its checksum only when it reaches the end.
        while self._stream.read(CHUNK_BYTES):
            _check_totals(0, self.tell())
