"""Uploaded files in the database, in pieces, so that neither side ever holds a large one whole.

An app derives a model from `Piece`, with a foreign key to the row that describes the file.
"""

import hashlib
import io
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.db import models
from django.http import StreamingHttpResponse
from django.http.response import HttpResponseBase

from vlbihub.core import binary
from vlbihub.core.pages import download

Source = bytes | IO[bytes]
"""A stream must be seekable, and is read from its beginning."""

PIECE_BYTES = 4 * 2**20
"""A piece comes back as hexadecimal text, at several times its size in memory. Most sessions fit in one."""
_IN_MEMORY_BYTES = 8 * PIECE_BYTES


def rewound(source: Source) -> IO[bytes]:
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    stream.seek(0)
    return stream


def checksum_and_size(source: Source) -> tuple[str, int]:
    """The SHA-256, and the number of bytes."""
    stream, digest = rewound(source), hashlib.sha256()
    while piece := stream.read(PIECE_BYTES):
        digest.update(piece)
    return digest.hexdigest(), stream.tell()


class PieceQuerySet(models.QuerySet[Any]):
    """Filter it down to the pieces of one file."""

    def store(self, source: Source, **owner: models.Model) -> None:
        """Within a transaction."""
        stream, number = rewound(source), 0
        while piece := stream.read(PIECE_BYTES):
            binary.insert(self.model(number=number, content=piece, **owner))
            number += 1

    def contents(self) -> Iterator[bytes]:
        for pk in self.order_by("number").values_list("pk", flat=True):
            yield bytes(self.values_list("content", flat=True).get(pk=pk))

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    def open(self) -> IO[bytes]:
        """A seekable copy, which is on disk if it is large. Close it."""
        copy = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        for piece in self.contents():
            copy.write(piece)
        copy.seek(0)
        return copy

    def download(self, file_name: str) -> HttpResponseBase:
        length = models.Func("content", function="octet_length", output_field=models.BigIntegerField())
        size = self.aggregate(size=models.Sum(length, default=0))["size"]
        if size <= PIECE_BYTES:
            return download(self.read(), file_name)
        headers = {**download(b"", file_name).headers, "Content-Length": str(size)}
        return StreamingHttpResponse(self.contents(), headers=headers)


class Piece(models.Model):
    number = models.PositiveIntegerField(help_text="Its place in the file, from 0.")
    content = models.BinaryField()

    objects = PieceQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"Piece {self.number} of a file"
