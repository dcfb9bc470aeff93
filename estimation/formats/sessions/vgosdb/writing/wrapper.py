"""The wrapper of the next version: the one before, line by line, with the new files in their sections."""

import posixpath
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from estimation.formats.sessions.vgosdb.database import Database
from estimation.formats.sessions.vgosdb.wrapper import stub
from estimation.formats.sessions.vgosdb.writing.files import Section, Stamp

_SOLVE = "Solve"
"""The name of a folder, and of the block that lists its files."""


def next_wrapper(
    database: Database,
    added: Mapping[str, Section],
    outdated: Collection[str],
    renamed: Mapping[str, str],
    history: str,
    stamp: Stamp,
) -> str:
    """`outdated` holds the stubs of files that are no longer listed. Paths are from the wrapper's folder."""
    waiting: dict[tuple[bool, str], list[str]] = {}
    for path, section in added.items():
        waiting.setdefault((posixpath.dirname(path) == _SOLVE, section.lower()), []).append(path)
    process, lines = [*_process_block(database.wrapper, history, stamp)], list[str]()
    for line in _placed_lines(database.text):
        in_solve = line.program == _SOLVE.lower()
        if line.ends == "history":
            lines, process = lines + process, []
        elif line.ends == "program" and in_solve:
            lines += _solve_sections(waiting)
        elif line.ends and (in_solve or not line.program):
            lines += _listing(waiting.pop((in_solve, line.ends), []), line.folder)
        if not (line.path and stub(line.path) in outdated):
            lines.append(posixpath.basename(renamed[line.path]) if line.path in renamed else line.text)
    if process:
        lines += ["Begin History", *process, "End History"]
    if waiting:
        lines += [f"Begin Program {_SOLVE}", *_solve_sections(waiting), f"End Program {_SOLVE}"]
    return "".join(f"{line}\n" for line in lines)


class _Line(NamedTuple):
    text: str
    program: str
    """Whose block it stands in, in small letters."""
    folder: str
    ends: str
    """The kind of block that it closes, if any."""
    path: str
    """The file that it lists, if any."""


def _placed_lines(wrapper: str) -> Iterator[_Line]:
    folder = program = ""
    for text in wrapper.splitlines():
        keyword, block, name = [*text.lower().split(), "", "", ""][:3]
        if keyword == "default_dir":
            folder = text.strip()[len(keyword) :].strip()
        elif (keyword, block) == ("begin", "program"):
            program = name
        ends = {"obs": "observation"}.get(block, block) if keyword == "end" else ""
        lists = keyword.endswith(".nc") and not keyword.startswith(("!", "#", "//"))
        yield _Line(text, program, folder, ends, posixpath.join(folder, text.split()[0]) if lists else "")
        program = "" if ends == "program" else program


def _process_block(input_wrapper: str, history: str, stamp: Stamp) -> Iterator[str]:
    yield from (
        f"Begin Process {stamp.program}",
        f"Version {stamp.program_version}",
        f"CreatedBy {stamp.author}",
        f"Default_dir {posixpath.dirname(history)}",
        f"RunTimeTag {stamp.time_text}",
        f"History {posixpath.basename(history)}",
        f"InputWrapper {input_wrapper}",
        f"End Process {stamp.program}",
        "!",
    )


def _listing(paths: list[str], current_folder: str) -> Iterator[str]:
    for folder, in_folder in groupby(sorted(paths, key=posixpath.dirname), posixpath.dirname):
        if folder != current_folder:
            yield f"Default_Dir {folder}"
        current_folder = folder
        yield from map(posixpath.basename, in_folder)


def _solve_sections(waiting: dict[tuple[bool, str], list[str]]) -> Iterator[str]:
    """Those that the wrapper does not have yet."""
    for section in ("Session", "Observation"):
        if paths := waiting.pop((True, section.lower()), None):
            yield from (f"Begin {section}", *_listing(paths, ""), f"End {section}")
