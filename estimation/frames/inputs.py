"""Session coordinates from a table, a SINEX file or one of our own solutions."""

import json
import re
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np

from estimation.arrays import Epochs, Floats, Ints, Texts
from estimation.errors import InputError
from estimation.filters.problem import NormalEquations
from estimation.formats import recognition
from estimation.formats.input_file import InputFile
from estimation.formats.questions import Answers, in_member
from estimation.formats.sinex.reader import Estimate, Sinex, Site, is_sinex, parse_sinex
from estimation.formats.table import Table, read_table
from estimation.formats.table.coordinates import AXES, COLUMNS, REQUIRED
from estimation.frames.records import SessionCoordinates
from estimation.geodesy.datum import rigid_motions
from estimation.geodesy.helmert import EARTH_RADIUS_M
from estimation.reference.library import files_under
from estimation.series.reading import naming
from estimation.session.solution import Solution

_UNSTATED_SIGMA_MM = 10.0
_LARGEST_NETWORK = 500
_SESSION_NAME = re.compile(r"\d{8}-\w+|\d\d[A-Z]{3}\d\d[A-Z0-9]{1,2}")
_DATUM_SIGMA_M = 1e-4


def read_coordinates(
    data: bytes, file_name: str, answers: Answers | None = None
) -> tuple[list[SessionCoordinates], tuple[str, ...]]:
    """The sessions of a SINEX file or a table, and notices of what was assumed or skipped."""
    return _read(InputFile(data, file_name, answers))


def _read(file: InputFile) -> tuple[list[SessionCoordinates], tuple[str, ...]]:
    if is_sinex(file.head_text):
        sinex = parse_sinex(file.text)
        unread = f"These blocks were not read: {', '.join(sinex.unread[:10])}."
        try:
            return [_from_sinex(sinex, file.name)], (unread,) if sinex.unread else ()
        except InputError as error:
            raise InputError(f"{error} {unread}" if sinex.unread else str(error)) from None
    recognition.format_for(recognition.COORDINATES, file, "a file of station coordinates")
    if file.is_archive:
        return _from_archive(file)
    return _from_table(read_table(file.as_given(), COLUMNS, REQUIRED, file.answers))


def _from_archive(archive: InputFile) -> tuple[list[SessionCoordinates], tuple[str, ...]]:
    sessions, others = [], []
    notices: list[str] = []
    for file in recognition.files_in(archive):
        with in_member(file.name):
            if (found := recognition.identify(file)) and found.destinations[:1] == (recognition.COORDINATES,):
                own, more = _read(file)
                sessions += own
                notices += more
            else:
                others.append(file.name)
    if not sessions:
        raise InputError("The archive holds no station coordinates.")
    if others:
        notices.append(f"Files that hold no coordinates were not read: {len(others)}, such as {others[0]}.")
    return sessions, tuple(dict.fromkeys(notices))


def solution_coordinates(solution: Solution) -> SessionCoordinates:
    return SessionCoordinates(
        solution.session,
        np.array([station.name for station in solution.stations]),
        np.full(len(solution.stations), solution.epoch, dtype="datetime64[ns]"),
        np.array([station.position_m for station in solution.stations]),
        1e6 * solution.position_covariance_m2,
        unreliable=solution.unreliable,
    )


def read_coordinate_path(path: Path, answers: Answers) -> tuple[list[SessionCoordinates], list[str]]:
    """A file or a folder. Of what `vlbihub solve` wrote, `stations.csv` and the verdict beside it."""
    files = list(files_under(path).values()) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: The folder is empty.")
    sessions, notices = [], []
    for file in [file for file in files if file.name == "stations.csv"] or files:
        with naming(file):
            found, notes = read_coordinates(file.read_bytes(), file.name, answers)
        verdicts = _verdicts(file.with_name("summary.json"))
        sessions += [replace(each, unreliable=verdicts.get(each.name, {})) for each in found]
        notices += [f"{file}: {note}" for note in notes]
    return sessions, notices


def _verdicts(summary: Path) -> dict[str, dict[str, str]]:
    """By session. Any other file of that name says nothing."""
    try:
        stated = json.loads(summary.read_bytes())
        return {stated["session"]: dict(stated["unreliable"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _from_table(table: Table) -> tuple[list[SessionCoordinates], tuple[str, ...]]:
    station, epoch = table.station_names("station"), table.epochs()
    position_m = np.column_stack([table.lengths_mm(axis, "x", evident_unit="m") for axis in AXES]) / 1000
    sigma_mm = np.column_stack([table.lengths_mm(f"s{axis}", unit_of="sx") for axis in AXES])
    if len(negative := np.flatnonzero((sigma_mm < 0).any(axis=1))):
        raise InputError(f"Line {table.lines[negative[0]]} has a negative sigma.")
    notices = []
    if (unstated := np.isnan(sigma_mm)).any():
        notices.append(f"{unstated.any(axis=1).sum()} rows lack a sigma and got {_UNSTATED_SIGMA_MM:g} mm.")
    variance_mm2 = np.where(unstated, _UNSTATED_SIGMA_MM, np.minimum(sigma_mm, 1e12)) ** 2
    rows = np.flatnonzero((np.abs(position_m) < 1e9).all(axis=1))
    if len(rows) < len(station):
        notices.append(f"{len(station) - len(rows)} rows lack a coordinate and were skipped.")
    _check_on_earth(position_m[rows])

    days = np.datetime_as_string(epoch, unit="D" if table.has("session") else "s")
    session = np.where(table.texts("session") == "", days, table.texts("session"))
    sessions = [
        SessionCoordinates(name, station[at], epoch[at], position_m[at], np.diag(variance_mm2[at].ravel()))
        for name, at in _rows_by_session(session, station, epoch, rows).items()
    ]
    if n_repeated := len(rows) - sum(len(each.station) for each in sessions):
        notices.append(f"{n_repeated} rows repeat a station within a session; the last of each was used.")
    if unread := table.unread():
        notices.append(f"These columns were not read: {', '.join(unread[:20])}.")
    return sessions, (*table.notices, *notices)


def _rows_by_session(session: Texts, station: Texts, epoch: Epochs, rows: Ints) -> dict[str, Ints]:
    found: dict[str, dict[str, int]] = {}
    for row, name, antenna in zip(rows.tolist(), session[rows].tolist(), station[rows].tolist(), strict=True):
        network = found.setdefault(name, {})
        if antenna in network and abs(epoch[row] - epoch[network[antenna]]) > np.timedelta64(1, "D"):
            raise InputError(
                f"Session {name} has {antenna} on different days. Give each session its own name."
            )
        network[antenna] = row
        if len(network) > _LARGEST_NETWORK:
            raise InputError(f"Session {name} has more than {_LARGEST_NETWORK} stations.")
    return {name: np.array(list(network.values())) for name, network in found.items()}


def _check_on_earth(position_m: Floats) -> None:
    if not len(position_m):
        raise InputError("The file holds no station coordinates.")
    radius_m = np.median(np.linalg.norm(position_m, axis=1))
    if abs(radius_m / EARTH_RADIUS_M - 1) > 0.01:
        raise InputError(
            f"The positions lie {radius_m / 1000:.6g} km from the geocentre, not on the Earth. "
            "They must be geocentric X, Y and Z, in metres unless the file states another unit."
        )


def _from_sinex(sinex: Sinex, file_name: str) -> SessionCoordinates:
    index = _coordinate_indices(sinex)
    parameters = sinex.parameters
    value = np.array([parameter.value for parameter in parameters])
    _check_on_earth(value[index])
    flat = index.ravel()
    if sinex.covariance is not None and sinex.estimates:
        covariance_m2 = sinex.covariance[np.ix_(flat, flat)]
    elif sinex.normal_matrix is not None and sinex.normal_vector is not None:
        correction_m, covariance_m2 = _solved(sinex, sinex.normal_matrix, sinex.normal_vector, value, index)
        value[flat] += 0 if sinex.estimates else correction_m
    elif sinex.estimates:
        covariance_m2 = np.diag([min(parameters[i].sigma, 1e9) ** 2 for i in flat])
    else:
        raise InputError("The file has a priori coordinates, but neither estimates nor normal equations.")
    if not np.all(np.abs(covariance_m2) < 1e100) or (
        (spectrum := np.linalg.eigvalsh(covariance_m2))[0] < -1e-6 * spectrum[-1]
    ):
        raise InputError("The covariance of the coordinates has negative variances; the file is damaged.")

    firsts = [parameters[i] for i in index[:, 0]]
    sites = [_site_of(first, sinex) for first in firsts]
    station = np.array(_distinct_names(sites))
    epoch = np.array([first.epoch for first in firsts])
    if len(set(station)) < len(station) or np.isnat(epoch).any():
        raise InputError("A session's SINEX file needs exactly one dated position for each station.")
    match = _SESSION_NAME.search(f"{sinex.reference.get('INPUT', '')} {file_name}")
    name = match[0] if match else PurePath(file_name).name.partition(".")[0]
    return SessionCoordinates(
        name, station, epoch, value[index], 1e6 * covariance_m2, tuple(site.numbers for site in sites)
    )


def _site_of(estimate: Estimate, sinex: Sinex) -> Site:
    alike = [site for site in sinex.sites if site.code == estimate.code]
    exact = [site for site in alike if site.point == estimate.point]
    return exact[0] if exact else alike[0] if len(alike) == 1 else Site(estimate.code, estimate.point, "", "")


def _distinct_names(sites: list[Site]) -> list[str]:
    """Sites that share a name go by their codes, and those that share a code too by their points."""
    names = [site.ivs_name for site in sites]
    for fallback in (lambda site: site.code, lambda site: f"{site.code}_{site.point}"):
        names = [
            fallback(site) if names.count(name) > 1 else name for name, site in zip(names, sites, strict=True)
        ]
    return names


def _coordinate_indices(sinex: Sinex) -> Ints:
    """(stations, 3): where X, Y and Z stand among the parameters."""
    where = {(p.kind, p.code, p.point, p.solution): i for i, p in enumerate(sinex.parameters)}
    if any(kind == "VELX" for kind, *_ in where):
        raise InputError("This is a frame with velocities, not the solution of one session.")
    owners = [key[1:] for key in where if key[0] == "STAX"]
    if any((f"STA{axis}", *owner) not in where for owner in owners for axis in "YZ"):
        raise InputError("A station lacks one of STAX, STAY and STAZ.")
    found = [[where[f"STA{axis}", *owner] for axis in "XYZ"] for owner in owners]
    return np.array(found, dtype=np.intp).reshape(-1, 3)


def _solved(
    sinex: Sinex, matrix: Floats, vector: Floats, value: Floats, index: Ints
) -> tuple[Floats, Floats]:
    """Corrections and covariance from datum-free normal equations, with sources held and no net motion."""
    others = [
        i
        for i, parameter in enumerate(sinex.parameters)
        if not parameter.kind.startswith(("STA", "RS_")) and matrix[i, i] > 0
    ]
    kept, size = [*index.ravel(), *others], index.size
    datum, constraints = rigid_motions(value[index]), np.zeros((len(kept), len(kept)))
    constraints[:size, :size] = datum @ datum.T / (len(index) * _DATUM_SIGMA_M) ** 2
    try:
        correction, root = NormalEquations(matrix[np.ix_(kept, kept)], vector[kept], 0.0).solve(constraints)
    except InputError:
        raise InputError("The normal equations do not determine the station coordinates.") from None
    return correction[:size], root[:size] @ root[:size].T
