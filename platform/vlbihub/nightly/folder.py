"""What lies in a watched folder. Nothing in it is ever moved, changed or deleted."""

import gzip
import io
import os
import tarfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from estimation.errors import InputError
from vlbihub.jobs.log import storable

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")
SETTLING_S = 2.0


@dataclass(frozen=True)
class Arrival:
    """A file, or an unpacked vgosDB folder."""

    path: Path
    name: str
    """Its path within the watched folder."""
    size_bytes: int
    changed_ns: int

    @property
    def signature(self) -> str:
        return f"{self.size_bytes}:{self.changed_ns}"

    def content(self) -> bytes | None:
        """None while it is still being written."""
        age_s = time.time() - self.changed_ns / 1e9
        if 0 <= age_s < SETTLING_S:
            time.sleep(SETTLING_S - age_s)
        content = _packed(self.path) if self.path.is_dir() else self.path.read_bytes()
        return content if _size_and_time(self.path) == (self.size_bytes, self.changed_ns) else None


def arrivals(folder: Path) -> Iterator[Arrival]:
    """Subfolders are searched too. Hidden files, unfinished downloads and symbolic links are passed over."""
    try:
        next(folder.iterdir(), None)
    except OSError as error:
        raise InputError(f"The watched folder cannot be read: {error.strerror}.") from None
    for place, subfolders, names in os.walk(folder):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        here = Path(place)
        if here != folder and any(name.lower().endswith(".wrp") for name in names):
            subfolders.clear()
            found = [here]
        else:
            found = [here / name for name in sorted(names) if _is_wanted(here / name)]
        for path in found:
            try:
                size_and_time = _size_and_time(path)
            except OSError:
                continue
            yield Arrival(path, storable(path.relative_to(folder).as_posix()), *size_and_time)


def _is_wanted(path: Path) -> bool:
    is_finished = not path.name.startswith(".") and not path.name.lower().endswith(_UNFINISHED)
    return is_finished and not path.is_symlink() and path.is_file()


def _files(path: Path) -> list[Path]:
    return sorted(filter(_is_wanted, path.rglob("*"))) if path.is_dir() else [path]


def _size_and_time(path: Path) -> tuple[int, int]:
    facts = [file.stat() for file in _files(path)]
    return sum(fact.st_size for fact in facts), max((fact.st_mtime_ns for fact in facts), default=0)


def _packed(folder: Path) -> bytes:
    """Without times or owners, so that the same files always give the same checksum."""
    archive_bytes = io.BytesIO()
    with tarfile.open(fileobj=archive_bytes, mode="w") as archive:
        for file in _files(folder):
            content = file.read_bytes()
            member = tarfile.TarInfo(file.relative_to(folder.parent).as_posix())
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return gzip.compress(archive_bytes.getvalue(), compresslevel=6, mtime=0)
