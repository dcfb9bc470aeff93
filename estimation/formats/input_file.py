"""A file as it was given, looked into only as far as is asked."""

import io
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import IO

from estimation.errors import InputError
from estimation.formats import archive, text
from estimation.formats.questions import Answers
from estimation.formats.table.cells import MAX_TABLE_BYTES, table_text

HEAD_BYTES = 2**16
"""What a format is told by. The longest preamble among the real catalogues is a fifth of this."""
_NO_BREAK_SPACE = "\u00a0"
"""What a web page puts for the blanks between columns."""
_OFFICE_MEMBERS = {"xl/workbook.xml", "content.xml"}


class InputFile:
    """Bytes or a seekable stream, compressed or not. Only `data` and `text` hold all of it in memory."""

    def __init__(self, source: bytes | IO[bytes], name: str = "", answers: Answers | None = None) -> None:
        self._source = io.BytesIO(source) if isinstance(source, bytes) else source
        self.name = name
        self.answers = answers or {}

    @cached_property
    def head(self) -> bytes:
        """The beginning of the unpacked file."""
        with text.reporting_damage():
            return self._unpacked().read(HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """The same as text, and empty for an archive or a binary file."""
        if archive.is_tar(self.head) or self.head.startswith(text.ZIP_SIGNATURES):
            return ""
        return text.decode_head(self.head).replace(_NO_BREAK_SPACE, " ")

    @cached_property
    def data(self) -> bytes:
        with text.reporting_damage():
            return text.read_limited(self._unpacked(), MAX_TABLE_BYTES)

    @cached_property
    def text(self) -> str:
        return table_text(self.data, self.answers)[0].replace(_NO_BREAK_SPACE, " ")

    def mentions(self, word: str) -> bool:
        """Whether an ASCII word stands anywhere in the file, in whatever encoding."""
        with text.reporting_damage():
            stream, tail = self._unpacked(), b""
            while chunk := stream.read(text.CHUNK_BYTES):
                if word.encode() in (window := tail + chunk.replace(b"\x00", b"")):
                    return True
                if stream.tell() > text.MAX_UNPACKED_BYTES:
                    raise text.too_large(text.MAX_UNPACKED_BYTES)
                tail = window[-len(word) :]
        return False

    @cached_property
    def is_spreadsheet(self) -> bool:
        with text.reporting_damage():
            return self.head.startswith(text.ZIP_SIGNATURES) and _is_office(self._unpacked())

    @property
    def is_archive(self) -> bool:
        """A zip of one file is no archive, but that file compressed."""
        is_zip = self.head.startswith(text.ZIP_SIGNATURES)
        return archive.is_tar(self.head) or (is_zip and not self.is_spreadsheet)

    def paths(self) -> Iterator[str]:
        """Of the files in an archive, found only as far as the caller goes. Any other file has none."""
        return (path for path, _ in self._entries(read=False))

    def members(self) -> Iterator["InputFile"]:
        """The files in an archive that are not hidden, one at a time, named by their paths."""
        for path, content in self._entries(read=True):
            if "/." not in f"/{path}":
                yield InputFile(content, path, self.answers)

    def as_given(self) -> bytes:
        """Still compressed, if it was."""
        return self.stream().read()

    def stream(self) -> IO[bytes]:
        """Likewise, at its beginning."""
        self._source.seek(0)
        return self._source

    def _entries(self, read: bool) -> Iterator[tuple[str, bytes]]:
        if self.is_archive:
            entries = archive.tar_entries if archive.is_tar(self.head) else archive.zip_entries
            with text.reporting_damage():
                stream = self._unpacked()
            yield from ((path, content or b"") for path, content in entries(stream, lambda _: read))

    def _unpacked(self) -> IO[bytes]:
        stream = self._source
        for _ in range(text.MAX_LAYERS + 1):
            stream.seek(0)
            signature = stream.read(8)
            stream.seek(0)
            if signature.startswith(text.ZIP_SIGNATURES):
                if _is_office(stream) or len(text.zipped_files(zipfile.ZipFile(stream))) != 1:
                    stream.seek(0)
                    return stream
                stream = text.only_member(stream)
            elif text.is_compressed(signature):
                stream = text.unpacking(stream, text.MAX_UNPACKED_BYTES)
            else:
                return stream
        raise InputError(f"The file is compressed more than {text.MAX_LAYERS} times over.")


def _is_office(stream: IO[bytes]) -> bool:
    return not _OFFICE_MEMBERS.isdisjoint(zipfile.ZipFile(stream).namelist())
