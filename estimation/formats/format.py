"""What the table of formats says of each: its names, where it belongs, and how it is told and read."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pkgutil import resolve_name
from typing import Any

from estimation.formats.input_file import InputFile

Test = Callable[[InputFile], bool]


class Destination(StrEnum):
    SESSION = "session"
    REFERENCE = "reference"
    TROPOSPHERE = "troposphere"
    LOADING = "loading"
    COORDINATES = "coordinates"
    BREAKS = "breaks"
    SURVEY = "survey"
    ARCHIVE = "archive"
    """Each of its files is taken on its own: see `recognition.files_in`."""


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    destinations: tuple[Destination, ...]
    """Every place that can take it, the usual one first. None for a format that we only know by name."""
    fits: Test
    reader: str = ""
    """For series, which come in many formats: the function that reads an `InputFile` of this one."""
    kind: str = ""
    """The kind of reference data, where that has another name than the format."""
    advice: str = ""
    """What to give in place of a format that we do not read."""

    @property
    def destination(self) -> Destination:
        return self.destinations[0]

    def read(self, file: InputFile) -> Any:
        return _function(self.reader)(file)

    def __repr__(self) -> str:
        return f"<Format {self.name}>"


def _function(path: str) -> Callable[..., Any]:
    """`module:function` within this package. It is imported only now, so that a long table costs no time."""
    function: Callable[..., Any] = resolve_name(f"estimation.formats.{path}")
    return function


def by_text(path: str) -> Test:
    """A function of the beginning of the text."""
    return lambda file: bool(file.head_text) and bool(_function(path)(file.head_text))


def by_file(path: str) -> Test:
    """A function of the `InputFile`."""
    return lambda file: bool(_function(path)(file))


def by_pattern(pattern: str, within: int = 2000) -> Test:
    """A regular expression, line by line, for the first characters of the text."""
    return lambda file: re.search(pattern, file.head_text[:within], re.MULTILINE) is not None


def by_signature(*signatures: bytes) -> Test:
    return lambda file: file.head.startswith(signatures)


def by_member(pattern: str) -> Test:
    """A regular expression, in any letter case, for the path of some file in an archive."""
    return lambda file: any(re.search(pattern, path, re.IGNORECASE) for path in file.paths())
