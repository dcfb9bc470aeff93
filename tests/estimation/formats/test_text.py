import bz2
import gzip
import lzma

import ncompress
import pytest

from estimation.errors import InputError
from estimation.formats.text import check_last_line, decode, decompress, read_text
from harness.vgosdb import zip_bytes

TEXT = "Ny-Ålesund 78.9°\n" * 200
COMPRESSORS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "compress": lambda data: ncompress.compress(data),
    "zip": lambda data: zip_bytes({"a.txt": data, "__MACOSX/._a.txt": b"litter"}),
}


@pytest.mark.parametrize("method", COMPRESSORS)
def test_compression_is_told_by_content_and_limited(method):
    data = COMPRESSORS[method](TEXT.encode())
    assert read_text(data) == TEXT
    with pytest.raises(InputError, match="more than the limit"):
        decompress(data, limit_bytes=1000)


@pytest.mark.parametrize("method", ["gzip", "bzip2", "xz", "zip"])
def test_a_truncated_file_is_refused(method):
    with pytest.raises(InputError, match="truncated"):
        decompress(COMPRESSORS[method](TEXT.encode())[:-6])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bytes(range(256)), "not text"),
        (TEXT.encode("utf-16")[:-1], "truncated"),
        (zip_bytes({"a": b"1", "b": b"2"}), "holds 2 files"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))), "times over"),
    ],
    ids=["binary", "half a character", "two files", "nested"],
)
def test_what_is_no_text_file(data, message):
    with pytest.raises(InputError, match=message):
        read_text(data)


def test_a_last_line_of_control_characters_is_no_cut():
    assert check_last_line("1.25 2.50\n\x1c") is None
