"""One run of a gravity survey, from its folder or archive."""

import io
import re
from collections.abc import Callable, Mapping
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import IO, TypeVar

from estimation.errors import InputError
from estimation.formats.inertial import calibration, gnss, imu, points
from estimation.formats.inertial.columns import has_columns
from estimation.formats.inertial.members import Opener, Source, head_text, members, opened
from estimation.formats.inertial.records import NO_POINTS, Survey
from estimation.formats.input_file import InputFile

_ROLES = ("imu", "gnss", "ties", "controls", "calibration")
_NEEDED = {"imu": "inertial samples (imu.csv)", "gnss": "GNSS positions (gnss.csv)"}
_SUFFIXES = re.compile(r"(\.(zip|tar|tgz|gz|bz2|xz))+$", re.IGNORECASE)
_MOST_FILES = 12
_Record = TypeVar("_Record")


def read_survey(source: Source, name: str = "") -> Survey:
    """Return a run's samples, fixes, ties, control points and calibration, from a folder or an archive.

    A file named for its role, such as `imu.csv` or `ties.xlsx`, is taken for it. Others are told by content.
    """
    label = name or (str(source) if isinstance(source, str | PathLike) else "")
    try:
        return _read(members(source), survey_name(name or (label and Path(label).resolve().name)))
    except InputError as error:
        raise InputError(f"{label}: {error}" if label else str(error)) from None


def check_survey(source: Source) -> None:
    """Refuse what `read_survey` would, as far as the first of the samples tell."""
    _read(members(source), "", whole=False)


def is_survey(file: InputFile) -> bool:
    """Whether an archive holds inertial samples. Its first files tell, since a run has only a few."""
    paths = list(islice(file.paths(), _MOST_FILES + 1))
    if not paths or len(paths) > _MOST_FILES or any(_stem(path) == "imu" for path in paths):
        return any(_stem(path) == "imu" for path in paths)
    try:
        return _NEEDED.keys() <= roles(members(file.stream())).keys()
    except InputError:
        return False


def is_survey_folder(path: Path) -> bool:
    return path.is_dir() and "imu" in roles(members(path))


def survey_name(file_name: str) -> str:
    return _SUFFIXES.sub("", file_name) or "run"


def roles(files: Mapping[str, Opener]) -> dict[str, str]:
    """The file for each role that one fills."""
    stems = {name: _stem(name) for name in files}
    named = {
        role: [name for name in files if stems[name] in (role, role.removesuffix("s"))] for role in _ROLES
    }
    others = [name for name in files if not any(name in names for names in named.values())]
    by_content = {name: _role(stems[name], head_text(name, files[name])) for name in others}
    found = {}
    for role in _ROLES:
        names = named[role] or [name for name in others if by_content[name] == role]
        if len(names) > 1:
            raise InputError(
                f"Both {names[0]} and {names[1]} could be the {role} file. A folder or archive holds one run."
            )
        if names:
            found[role] = names[0]
    return found


def _read(files: Mapping[str, Opener], name: str, whole: bool = True) -> Survey:
    found = roles(files)
    notices: list[str] = []
    for role, words in _NEEDED.items():
        if role not in found:
            raise InputError(f"No {words} were found. A survey is a folder or archive with one run's tables.")

    def read(role: str, reader: Callable[[IO[bytes]], tuple[_Record, list[str]]]) -> _Record:
        with opened(found[role], files[found[role]]) as stream:
            record, remarks = reader(stream)
        notices.extend(f"{found[role]}: {remark}" for remark in remarks)
        return record

    heads = {role: head_text(found[role], files[found[role]]) for role in _NEEDED}
    fixes = read("gnss", lambda stream: gnss.read_fixes(stream, heads["gnss"]))
    ties, controls = (
        read(role, points.read_points) if role in found else NO_POINTS for role in ("ties", "controls")
    )
    table = read("calibration", calibration.read_calibration) if "calibration" in found else None
    first_lines = io.BytesIO(heads["imu"].encode())
    samples = read(
        "imu",
        lambda stream: imu.read_samples(stream if whole or not heads["imu"] else first_lines, heads["imu"]),
    )
    return Survey(name, samples, fixes, ties, controls, table, tuple(notices))


def _stem(path: str) -> str:
    return path.rpartition("/")[2].partition(".")[0].lower()


def _role(stem: str, head: str) -> str:
    """Ties and control points look alike, so their names must say which they are."""
    if gnss.is_fixes(head):
        return "gnss"
    if imu.is_samples(head):
        return "imu"
    if has_columns(head, calibration.QUANTITIES, calibration.REQUIRED):
        return "calibration"
    role = "controls" if "control" in stem else "ties" if "tie" in stem else ""
    return role if role and has_columns(head, points.QUANTITIES, points.REQUIRED) else ""
