"""Wrappers: the text files that list the netCDF files of one version of a session."""

import posixpath
import re
from dataclasses import dataclass

from estimation.formats.archive import inner_path
from estimation.formats.sessions.rules import plain_name, session_name

_BLOCKS = ("history", "session", "station", "scan", "observation")


@dataclass(frozen=True)
class Entry:
    section: str
    """`session`, `scan`, `observation`, or a station's name in capitals."""
    path: str
    """Relative to the wrapper's folder."""

    @property
    def band(self) -> str:
        return _field(self.path, "b")

    @property
    def kind(self) -> str:
        return _field(self.path, "k")


def is_wrapper(path: str) -> bool:
    return path.lower().endswith(".wrp")


def stub(path: str) -> str:
    """What a file holds: its name without kind, band, institution and version, in lower case."""
    return _stem(path).partition("_")[0].lower()


def preference(path: str) -> tuple[bool, int, bool, str]:
    """Sorts last the wrapper to prefer: of kind `all`, then of the highest version, then by the IVS."""
    return _field(path, "k").lower() == "all", version_of(path), _field(path, "i") == "IVS", path


def version_of(path: str) -> int:
    version = re.search(r"_[Vv](\d{1,9})", _stem(path))
    return int(version[1]) if version else 0


def session_of(path: str) -> str:
    return session_name(re.split(r"_(?:[Vv]\d+|i[A-Z]\w*|kall|kngs)(?=_|$)", _stem(path))[0])


def parse_wrapper(text: str) -> list[Entry]:
    entries = []
    section = folder = ""
    for line in text.split("\n"):
        keyword, _, rest = line.strip().replace("\t", " ").partition(" ")
        block, _, owner = rest.strip().partition(" ")
        block = "observation" if block.lower() == "obs" else block.lower()
        if keyword.startswith(("!", "#", "//")):
            continue
        if keyword.lower() == "default_dir":
            folder = rest.strip()
        elif keyword.lower() == "begin" and block in _BLOCKS:
            section = plain_name(owner).upper() if block == "station" else block
        elif keyword.lower() == "end" and block in _BLOCKS:
            section = folder = ""
        elif keyword.lower().endswith(".nc") and section != "history":
            entries.append(Entry(section, inner_path(posixpath.join(folder, keyword), "wrapper")))
    return entries


def _stem(path: str) -> str:
    return posixpath.splitext(posixpath.basename(path))[0]


def _field(path: str, letter: str) -> str:
    return next((part[1:] for part in _stem(path).split("_")[1:] if part.startswith(letter)), "")
