"""The next version's archive: every file of the original, the new ones, a wrapper and a history entry."""

import io
import posixpath
import tarfile
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, count

from estimation.formats.netcdf import read_netcdf
from estimation.formats.sessions.vgosdb import apriori
from estimation.formats.sessions.vgosdb.database import Database
from estimation.formats.sessions.vgosdb.wrapper import is_wrapper, stub, version_of
from estimation.formats.sessions.vgosdb.writing import contents
from estimation.formats.sessions.vgosdb.writing.files import Stamp, netcdf_bytes
from estimation.formats.sessions.vgosdb.writing.original import Original
from estimation.formats.sessions.vgosdb.writing.records import EditedSession
from estimation.formats.sessions.vgosdb.writing.wrapper import next_wrapper

_COMPRESSION_LEVEL = 3
"""Most of a vgosDB is doubles, which no level shrinks: the highest saves 4 % and takes five times as long."""


def next_version(original: Original, edited: EditedSession, stamp: Stamp) -> bytes:
    """As a .tgz that holds one folder, named after the session."""
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz", compresslevel=_COMPRESSION_LEVEL) as archive:
        for path, content in chain(original.files(), _new_files(original, edited, stamp).items()):
            member = tarfile.TarInfo(f"{original.database.name}/{path}")
            member.size, member.mtime, member.mode = len(content), int(stamp.time.timestamp()), 0o644
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def _new_files(original: Original, edited: EditedSession, stamp: Stamp) -> dict[str, bytes]:
    database, taken = original.database, {path.lower() for path in original.paths}
    names, n_sources = _head(database)
    new = [*contents.edited_files(edited, names), contents.selection_file(edited, names, n_sources)]
    new += [
        file for file in contents.default_files(edited, names) if not database.lists("session", file.stub)
    ]
    paths = [_free_path(file.stem, taken) for file in new]
    code = apriori.read_code(database) or database.name
    files = {path: netcdf_bytes(file, code, stamp) for path, file in zip(paths, new, strict=True)}
    reversed_cables = {}
    for path, content in _reversed_cables(database, edited.cable_factors):
        reversed_cables[path] = _free_path(posixpath.splitext(path)[0].split("_V")[0], taken)
        files[reversed_cables[path]] = content

    version = 1 + max(version_of(path) for path in original.paths if is_wrapper(path))
    title = f"{database.name}_V{version:03d}"
    history = _free_path(f"History/{title}_k{stamp.program}", taken, "hist")
    lines = [f"TIMETAG {stamp.time_text}", f"MK3DB_VERSION {version}", *edited.history]
    files[history] = "".join(f"{line}\n" for line in lines).encode("ascii", "replace")
    outdated = {stub(path) for path in paths} | {"clockbreak"} | ({"efffreq"} if edited.bands else set())
    added = {path: file.section for path, file in zip(paths, new, strict=True)}
    wrapper = next_wrapper(database, added, outdated, reversed_cables, history, stamp)
    return files | {f"{title}_i{stamp.agency}_kall.wrp": wrapper.encode()}


def _head(database: Database) -> tuple[dict[str, str], int]:
    """The stations in the database's order and spelling, and the number of sources."""
    observed = database.require("observation", "Baseline").spellings("Baseline")
    n_sources = len(database.require("observation", "Source").spellings("Source"))
    head = database.find("session", "Head")
    if head and head.has("StationList") and head.has("SourceList"):
        return head.spellings("StationList") | observed, max(n_sources, len(head.names("SourceList")))
    return dict(sorted(observed.items())), n_sources


def _free_path(stem: str, taken: Collection[str], extension: str = "nc") -> str:
    """Nothing is overwritten: a later file of one name gets a number."""
    paths = (f"{stem}_V{number:03d}.{extension}" if number else f"{stem}.{extension}" for number in count())
    return next(path for path in paths if path.lower() not in taken)


def _reversed_cables(database: Database, factors: Mapping[str, float]) -> Iterator[tuple[str, bytes]]:
    """A vgosDB cannot say that a calibration has the wrong sign, so it gets a copy with the right one."""
    for station, factor in factors.items():
        if factor < 0 and (table := database.find(station.upper(), "Cal-Cable")):
            content = database.content(table.path) or b""
            values = read_netcdf(content)["Cal-Cable"].values
            before, _, after = content.rpartition(values.tobytes())
            yield table.path, before + (-values).astype(values.dtype).tobytes() + after
