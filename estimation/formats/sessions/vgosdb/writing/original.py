"""A whole vgosDB as it was given, from which its next version is made."""

import io
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from estimation.errors import InputError
from estimation.formats import archive, text
from estimation.formats.sessions.reading import database_in, wrappers_in
from estimation.formats.sessions.vgosdb.database import Database, is_needed, open_database
from estimation.formats.sessions.vgosdb.wrapper import is_wrapper, stub

_MAX_NESTING = 3


@dataclass(frozen=True)
class Original:
    database: Database
    files: Callable[[], Iterator[tuple[str, bytes]]]
    """One at a time, by their paths from the wrapper's folder: a VGOS session is too large to hold twice."""
    paths: frozenset[str]

    @classmethod
    def from_path(cls, path: Path) -> Self:
        """An archive, a folder or a wrapper."""
        if not (path.is_dir() or is_wrapper(path.name)):
            return cls.from_stream(io.BytesIO(path.read_bytes()))
        root = path if path.is_dir() else path.parent
        database = database_in(root, wrappers_in(path) if path.is_dir() else [path])
        folder = root / database.folder
        found = (file.relative_to(folder).as_posix() for file in sorted(folder.rglob("*")) if file.is_file())
        paths = [name for name in found if not text.is_litter(name)]
        return cls(
            database, lambda: ((name, (folder / name).read_bytes()) for name in paths), frozenset(paths)
        )

    @classmethod
    def from_stream(cls, stream: IO[bytes]) -> Self:
        members = dict(_entries(stream, lambda path: is_needed(path) or stub(path) == "grouprate"))
        database = open_database([path for path in members if is_wrapper(path)], members.get)
        prefix = posixpath.join(database.folder, "")

        def files() -> Iterator[tuple[str, bytes]]:
            entries = _entries(stream, lambda path: path.startswith(prefix))
            return ((path.removeprefix(prefix), content) for path, content in entries if content is not None)

        return cls(
            database, files, frozenset(p.removeprefix(prefix) for p in members if p.startswith(prefix))
        )


def _entries(stream: IO[bytes], wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes | None]]:
    stream.seek(0)
    for _ in range(_MAX_NESTING + 1):
        with text.reporting_damage():
            stream = text.unpacking(stream, text.MAX_UNPACKED_BYTES)
            head = stream.read(2**16)
            stream.seek(0)
            if archive.is_tar(head):
                return archive.tar_entries(stream, wanted)
            if head.startswith(text.ZIP_SIGNATURES):
                if any(is_wrapper(path) for path, _ in archive.zip_entries(stream, lambda path: False)):
                    return archive.zip_entries(stream, wanted)
                stream = text.only_member(stream)
            elif not text.is_compressed(head):
                break
            stream = io.BytesIO(text.read_limited(stream, text.MAX_UNPACKED_BYTES))
    raise InputError("Only a vgosDB can be written as an edited database.")
