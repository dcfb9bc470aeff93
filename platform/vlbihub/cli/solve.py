"""`vlbihub solve`: sessions in, a folder of results out, with no database."""

import argparse
import re
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from estimation.errors import InputError
from estimation.filters.estimators import ESTIMATORS, KALMAN
from estimation.formats.sessions.reading import read_session
from estimation.products.ivs_eop import EopEntry
from estimation.reference.library import ReferenceLibrary
from estimation.session.settings import PRESETS, Settings
from estimation.session.solution import Solution
from estimation.session.solve import solve
from vlbihub.cli import BAD_INPUT
from vlbihub.cli.overrides import add_set_option, overrides
from vlbihub.cli.reference_folder import add_reference_options
from vlbihub.cli.submission import Submission, add_submission_options, database_path

_MOST_FINDINGS = 5
"""That are printed for a session, so that the worst is not lost among them."""


@dataclass(frozen=True)
class _Solved:
    session: str
    files: dict[str, str]
    report: str
    verdict: list[str]
    eop: EopEntry
    database: "bytes | _Failed | None"


@dataclass(frozen=True)
class _Failed:
    message: str
    exit_status: int = BAD_INPUT

    def reported(self) -> int:
        print(f"vlbihub: {self.message}", file=sys.stderr)
        return self.exit_status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sessions", nargs="+", type=Path, metavar="SESSION", help="a vgosDB or an NGS file")
    parser.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="with several sessions, a folder each"
    )
    parser.add_argument("--estimator", choices=list(ESTIMATORS), help=f"default: {KALMAN.name}")
    parser.add_argument("--preset", choices=list(PRESETS), default="default")
    add_reference_options(parser, "a folder of catalogues and models")
    add_set_option(parser)
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="sessions to solve at once")
    add_submission_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.jobs < 1:
        raise InputError("--jobs must be at least 1.")
    estimator = {"estimator": arguments.estimator} if arguments.estimator else {}
    settings = Settings.build(arguments.preset, overrides(arguments) | estimator)
    submission = Submission.of(arguments)
    _library(arguments.reference)
    if arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"{arguments.out} is a file; --out needs a folder.")
    status, taken, eop_entries = 0, set[str](), []
    for outcome in _solve_all(arguments.sessions, settings, submission, arguments.reference, arguments.jobs):
        if isinstance(outcome, _Failed):
            status = max(status, outcome.reported())
            continue
        folder = (
            arguments.out / _folder_name(outcome.session, taken)
            if len(arguments.sessions) > 1
            else arguments.out
        )
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in outcome.files.items():
            (folder / name).write_text(text, encoding="utf-8")
        print(f"{outcome.session}: {outcome.report} -> {folder}", *outcome.verdict, sep="\n  ", flush=True)
        if isinstance(outcome.database, _Failed):
            status = max(status, outcome.database.reported())
        elif outcome.database:
            database_path(folder, outcome.session, arguments.sessions).write_bytes(outcome.database)
        eop_entries.append(outcome.eop)
    for name, text in submission.series(eop_entries if len(arguments.sessions) > 1 else []):
        (arguments.out / name).write_text(text, encoding="utf-8")
    return status


@cache
def _library(folder: Path | None) -> ReferenceLibrary | None:
    return ReferenceLibrary.from_folder(folder) if folder else None


def _solve_all(
    paths: Sequence[Path], settings: Settings, submission: Submission, reference: Path | None, jobs: int
) -> Iterator[_Solved | _Failed]:
    work = partial(_try_one, settings, submission, reference)
    if min(jobs, len(paths)) == 1:
        yield from map(work, paths)
    else:
        with ProcessPoolExecutor(min(jobs, len(paths))) as pool:
            yield from pool.map(work, paths)


def _try_one(
    settings: Settings, submission: Submission, reference: Path | None, path: Path
) -> _Solved | _Failed:
    try:
        return _solve_one(settings, submission, reference, path)
    except InputError as error:
        return _Failed(str(error) if path.name in str(error) else f"{path}: {error}")
    except OSError as error:
        return _Failed(f"{path}: {error.strerror or error}.")
    except Exception:  # Not even a fault of ours may stop the other sessions.
        return _Failed(f"{path}: this is a fault in vlbihub.\n{traceback.format_exc()}", exit_status=1)


def _solve_one(settings: Settings, submission: Submission, reference: Path | None, path: Path) -> _Solved:
    started = time.perf_counter()
    session = read_session(path)
    read_s = time.perf_counter() - started
    solution = solve(session, settings, library=_library(reference))
    solution = replace(solution, timing_s={"read": read_s, **solution.timing_s})
    report = f"{solution.n_used:,} of {solution.n_observations:,} observations"
    report += f", WRMS {solution.wrms_ps:.1f} ps"
    if solution.poor_because:
        report += f". POOR: {' '.join(solution.poor_because)}"
    database: bytes | _Failed | None
    try:
        database = submission.database(path, solution) if submission.vgosdb else None
    except InputError as error:
        database = _Failed(f"{path}: The session is solved, but no database is written. {error}")
    files = submission.files(solution)
    return _Solved(solution.session, files, report, _verdict(solution), EopEntry.of(solution), database)


def _verdict(solution: Solution) -> list[str]:
    """Lines on what must not be used, and on the worst findings."""
    serious = [finding for finding in solution.findings if finding.severity != "info"]
    lines = [f"UNRELIABLE: {', '.join(solution.unreliable)}"] if solution.unreliable else []
    lines += [f"{finding.severity}: {finding.text}" for finding in serious[:_MOST_FINDINGS]]
    if rest := serious[_MOST_FINDINGS:]:
        subjects = ", ".join(dict.fromkeys(finding.subject for finding in rest))
        lines.append(f"summary.json has {len(rest)} more, on {subjects}.")
    return lines


def _folder_name(session: str, taken: set[str]) -> str:
    """A name from a file cannot lead out of the folder, and two sessions of one name get two folders."""
    stem = re.sub(r"[^\w+-]", "_", session)[:100] or "session"
    names = (stem if copy == 1 else f"{stem}-{copy}" for copy in range(1, len(taken) + 2))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name
