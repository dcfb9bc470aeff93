"""From the bytes of a file to its text, however it was compressed and saved."""

import bz2
import codecs
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, cast

from isal import igzip, isal_zlib

from estimation.errors import InputError

MAX_UNPACKED_BYTES = 1024**3
"""What one compressed file may expand to."""
CHUNK_BYTES = 2**20
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")

MAX_LAYERS = 3
_LZW_SIGNATURE = b"\x1f\x9d"
_STREAMS: dict[bytes, Callable[[IO[bytes]], object]] = {
    b"\x1f\x8b": igzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
# zipfile raises RuntimeError for a password, and NotImplementedError (one of those) for an unknown method.
_DAMAGE: tuple[type[Exception], ...] = (
    OSError,
    ValueError,
    RuntimeError,
    zlib.error,
    cast(type[Exception], isal_zlib.error),  # Its stub calls it an instance.
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(data: bytes, limit_bytes: int = MAX_UNPACKED_BYTES) -> str:
    """The text of a file, compressed or not. Every line ends in a bare line feed."""
    return decode(decompress(data, limit_bytes))


def decompress(data: bytes, limit_bytes: int = MAX_UNPACKED_BYTES) -> bytes:
    """Undo gzip, bzip2, xz, Unix compress or a zip of one file. Other data passes through."""
    for _ in range(MAX_LAYERS + 1):
        if not is_compressed(data):
            return data
        with reporting_damage():
            stream = io.BytesIO(data)
            unpacked = (
                only_member(stream) if data.startswith(ZIP_SIGNATURES) else unpacking(stream, limit_bytes)
            )
            data = read_limited(unpacked, limit_bytes)
    raise InputError(f"The file is compressed more than {MAX_LAYERS} times over.")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, and failing those Windows-1252, with every line end made a line feed."""
    text = _characters(data).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text[:4096]:
        raise InputError("The file is not text.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def decode_head(head: bytes) -> str:
    """Like `decode`, for a beginning that may end within a character. Empty for what is not text."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if head.startswith(mark)), None)
    text = head.decode(encoding or _unmarked_utf16(head[:200]) or "utf-8", errors="replace")
    if _CONTROL_CHARACTER.search(text[:200]):
        return ""
    return text.replace("\x00", "").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def check_last_line(text: str) -> None:
    """A last line without its end, and with fewer decimals than the one above, has been cut."""
    *_, above, last = ["", *text.rsplit("\n", 2)]
    words = [line.replace(",", " ").split() for line in (above, last)]
    if all(words):
        decimals = [len(each[-1].partition(".")[2]) for each in words]
        if decimals[1] < decimals[0] and re.fullmatch(r".*[\d.-]", last[-20:]):
            raise InputError("The file is cut off in its last line.")


def is_compressed(head: bytes) -> bool:
    return head.startswith((*_STREAMS, _LZW_SIGNATURE, *ZIP_SIGNATURES))


def unpacking(stream: IO[bytes], limit_bytes: int) -> IO[bytes]:
    """A stream of what a compressed stream holds, or the stream itself if it is not compressed."""
    head = stream.read(8)
    stream.seek(0)
    if head.startswith(_LZW_SIGNATURE):
        import ncompress  # Few files need it.

        sink = _LimitedSink(limit_bytes)
        ncompress.decompress(stream, sink)
        sink.seek(0)
        return sink
    for signature, opener in _STREAMS.items():
        if head.startswith(signature):
            return cast(IO[bytes], opener(stream))
    return stream


def read_limited(stream: IO[bytes], limit_bytes: int) -> bytes:
    sink = _LimitedSink(limit_bytes)
    while chunk := stream.read(CHUNK_BYTES):
        sink.write(chunk)
    return sink.getvalue()


def too_large(limit_bytes: int) -> InputError:
    return InputError(f"The file expands to more than the limit of {limit_bytes / 2**20:,.0f} MB.")


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn whatever a decompressor raises into a message for the user."""
    try:
        yield
    except InputError:
        raise
    except EOFError:
        raise InputError("The compressed file is truncated.") from None
    except _DAMAGE as error:
        raise InputError(f"The compressed file is truncated or damaged ({error}).") from None


def is_litter(path: str) -> bool:
    """Whether an archive's member is one that macOS adds unasked."""
    return path.startswith("__MACOSX/") or path.rpartition("/")[2].startswith(("._", ".DS_Store"))


class _LimitedSink(io.BytesIO):
    def __init__(self, limit_bytes: int) -> None:
        super().__init__()
        self._limit_bytes = limit_bytes

    def write(self, chunk: bytes) -> int:  # type: ignore[override]
        if self.tell() + len(chunk) > self._limit_bytes:
            raise too_large(self._limit_bytes)
        return super().write(chunk)


def zipped_files(archive: zipfile.ZipFile) -> list[str]:
    return [name for name in archive.namelist() if not name.endswith("/") and not is_litter(name)]


def only_member(stream: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(stream)
    members = zipped_files(archive)
    if len(members) != 1:
        raise InputError(f"The zip archive holds {len(members)} files, where one is expected.")
    return open_member(archive, archive.getinfo(members[0]))


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # With the other methods, zipfile unpacks without bound before it returns the first byte.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            "The zip archive uses an unusual compression method; pack it again with the usual one."
        )
    return archive.open(member)


def _characters(data: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if wide := encoding or _unmarked_utf16(data[:200]):
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InputError(
                f"The file begins as {wide.upper()} text, but is truncated or damaged."
            ) from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16, Latin text has a zero in every other byte."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if min(even, odd) > 0 or max(even, odd) <= len(head) // 4:
        return None
    return "utf-16-le" if odd else "utf-16-be"
