"""A set of reference files, each parsed when it is first needed."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, Self, cast

from estimation.errors import InputError
from estimation.formats import recognition
from estimation.formats.input_file import InputFile
from estimation.formats.recognition import UnrecognisedFileError as UnrecognisedFileError
from estimation.formats.text import read_text
from estimation.reference import kinds
from estimation.reference.eop_table import EopTable
from estimation.reference.kinds import Content, Coverage, Kind, Span


@dataclass(frozen=True, eq=False)
class ReferenceFile:
    name: str
    kind: str
    checksum: str
    """SHA-256 of the bytes as they were given."""
    load: Callable[[], bytes]
    span: Span | None = None
    """The time that it covers, where that is known without parsing it."""

    @classmethod
    def from_bytes(cls, name: str, data: bytes, load: Callable[[], bytes] | None = None) -> Self:
        """With `load` to fetch them again, the bytes are not kept."""
        kind = _kind_of(InputFile(data, name))
        with naming_errors(name):
            span = kind.span(read_text(data)) if kind.span else None
        return cls(name, kind.name, hashlib.sha256(data).hexdigest(), load or partial(bytes, data), span)

    @property
    def content(self) -> Any:
        """Kept once parsed, except for files that come by the day: a library may hold years of those."""
        return _recently_parsed(self) if kinds.KINDS[self.kind].comes_by_the_day else self._kept

    @cached_property
    def _kept(self) -> Any:
        return _parsed(self)

    def coverage(self) -> Coverage:
        """Parses the whole file, and raises `InputError` if any of it is damaged."""
        content = self.content
        with naming_errors(self.name):
            if not content:
                raise InputError("The file holds no data.")
            return kinds.KINDS[self.kind].coverage(content)


def _kind_of(file: InputFile) -> Kind[Any]:
    try:
        found = recognition.identify(file)
        if found is None:
            raise InputError("This is no kind of reference file that vlbihub knows.")
        if recognition.REFERENCE not in found.destinations:
            raise recognition.misplaced(found, "reference data")
    except InputError as error:
        raise UnrecognisedFileError(f"{file.name}: {error}") from None
    return kinds.KINDS[found.kind or found.name]


def _parsed(file: ReferenceFile) -> Any:
    with naming_errors(file.name):
        return kinds.KINDS[file.kind].read(file.load(), file.name)


_recently_parsed = lru_cache(maxsize=16)(_parsed)


@contextmanager
def naming_errors(file_name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file_name}: {error}") from None


class ReferenceLibrary:
    """Catalogues and model files; see `from_folder`. Where two have the same data, the later one counts."""

    def __init__(
        self,
        files: Iterable[ReferenceFile] = (),
        skipped: Iterable[str] = (),
        eop_table: EopTable | None = None,
    ) -> None:
        self.files = tuple(files)
        self.skipped = tuple(skipped)
        """The names of a folder's files that are no reference files."""
        self.eop_table = eop_table
        """One session's Earth orientation, in place of the files' and the installed tables."""

    def __repr__(self) -> str:
        return f"<ReferenceLibrary of {len(self.files)} files>"

    @classmethod
    def from_folder(cls, path: Path | str) -> Self:
        """Every reference file in a folder and below, in the order of names, but frames by epoch."""
        files, skipped = [], []
        for name, file_path in files_under(Path(path)).items():
            try:
                files.append(ReferenceFile.from_bytes(name, file_path.read_bytes(), file_path.read_bytes))
            except UnrecognisedFileError:
                skipped.append(name)
        if not files:
            raise InputError(f"{path}: The folder holds no reference file that vlbihub knows.")
        return cls(oldest_frame_first(files), skipped)

    def files_of(self, kind: Kind[Any], during: Span | None = None) -> list[ReferenceFile]:
        """Newest first, less those that are known to lie outside `during`."""
        return [
            file
            for file in reversed(self.files)
            if file.kind == kind.name
            and (not (during and file.span) or (file.span[0] <= during[1] and during[0] <= file.span[1]))
        ]

    def newest_first(
        self, kind: Kind[Content], during: Span | None = None
    ) -> Iterator[tuple[ReferenceFile, Content]]:
        """The same files with their contents, parsed only as far as the caller goes."""
        return ((file, cast(Content, file.content)) for file in self.files_of(kind, during))


def files_under(folder: Path) -> dict[str, Path]:
    """The files in a folder and below that are not hidden, by their paths within it."""
    if not folder.is_dir():
        raise InputError(f"{folder}: There is no such folder of reference files.")
    paths = {
        path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()
    }
    return {name: path for name, path in paths.items() if "/." not in f"/{name}"}


def oldest_frame_first(files: list[ReferenceFile]) -> list[ReferenceFile]:
    """Files that come together have no order in time, but their frames do."""
    frames = [file for file in files if file.kind == kinds.FRAME.name]
    if len(frames) < 2:
        return files
    return [file for file in files if file not in frames] + sorted(
        frames, key=lambda file: file.content.epoch
    )
