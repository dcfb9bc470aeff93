"""The files of a folder or an archive, each opened as a stream, since one may be too large to hold twice."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO, Any

from estimation.errors import InputError
from estimation.formats import archive, text

Source = str | PathLike[str] | bytes | IO[bytes]
Opener = Callable[[], IO[bytes]]
_HEAD_BYTES = 2**14


def members(source: Source) -> dict[str, Opener]:
    """By their paths within it. A file that is no archive is its own only member."""
    if isinstance(source, bytes):
        return _unpacked("", partial(io.BytesIO, source))
    if not isinstance(source, str | PathLike):
        return _unpacked("", partial(_borrowed, source))
    if (path := Path(source)).is_dir():
        files = sorted(file for file in path.iterdir() if file.is_file() and not text.is_litter(file.name))
        return {file.name: partial(_binary, file) for file in files}
    return _unpacked(path.name, partial(_binary, path))


@contextmanager
def opened(name: str, opener: Opener) -> Iterator[IO[bytes]]:
    """The member's content, uncompressed. An error in reading it gets its name."""
    try:
        with opener() as stream, text.reporting_damage():
            yield text.unpacking(stream, text.MAX_UNPACKED_BYTES)
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None


def head_text(name: str, opener: Opener) -> str:
    """The first whole lines, or nothing for a file that is not text."""
    with opened(name, opener) as stream:
        head = stream.read(_HEAD_BYTES)
    try:
        lines = text.decode(head)
    except InputError:
        return ""
    return lines if len(head) < _HEAD_BYTES else lines.rpartition("\n")[0]


class _Borrowed(io.RawIOBase):
    """Reads a caller's stream from its beginning, and leaves it open."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        stream.seek(0)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _binary(path: Path) -> IO[bytes]:
    return path.open("rb")


def _borrowed(stream: IO[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Borrowed(stream))


def _unpacked(name: str, opener: Opener) -> dict[str, Opener]:
    with opened("", opener) as stream:
        head = stream.read(512)
        stream.seek(0)
        if archive.is_tar(head):
            files = archive.tar_members(stream, lambda _: True)
            return {path: partial(io.BytesIO, content) for path, content in files.items()}
        if not head.startswith(text.ZIP_SIGNATURES):
            return {name: opener}
        paths = zipfile.ZipFile(stream).namelist()
    if "xl/workbook.xml" in paths:
        return {name: opener}
    if len(paths) > archive.MAX_MEMBERS:
        raise InputError(f"The archive holds more than the limit of {archive.MAX_MEMBERS:,} files.")
    return {
        archive.inner_path(path): partial(_zipped, opener, path)
        for path in paths
        if not path.endswith("/") and not text.is_litter(path)
    }


def _zipped(opener: Opener, path: str) -> IO[bytes]:
    with text.reporting_damage():
        holder = zipfile.ZipFile(opener())
        return text.open_member(holder, holder.getinfo(path))
