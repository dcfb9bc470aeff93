"""`vlbihub trf`: session coordinates in, a terrestrial reference frame out, with no database."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from estimation.errors import InputError
from estimation.formats.catalogues.loading import LoadingSeries, read_loading
from estimation.formats.questions import Answers
from estimation.frames.breaks import entered_break, entered_epoch, is_break_list, read_breaks
from estimation.frames.build import Background, build_frame
from estimation.frames.catalogue import file_catalogue, station_codes
from estimation.frames.identity import identified
from estimation.frames.inputs import read_coordinate_path
from estimation.frames.records import Break, SessionCoordinates
from estimation.frames.settings import FrameSettings
from estimation.products.frame_outputs import FRAME_FILES, predictions_csv
from estimation.reference.library import ReferenceLibrary, files_under
from estimation.series.reading import listed, naming
from vlbihub.cli.overrides import add_set_option, overrides
from vlbihub.cli.reference_folder import add_reference_options
from vlbihub.cli.series_options import add_assume_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("coordinates", nargs="+", type=Path, metavar="COORDINATES", help="a table, a SINEX file or a folder")
    add("--out", required=True, type=Path, metavar="DIR")
    add_reference_options(parser, "a folder with the datum frame, breaks and loading")
    add("--datum", type=Path, metavar="FILE", help="the datum frame, in place of the folder's newest")
    add("--preset", choices=list(FrameSettings.presets()), default="default")
    add_set_option(parser)
    for option, kind, metavar, purpose in (
        ("--loading", Path, "PATH", "non-tidal loading series, or a folder of them"),
        ("--breaks", Path, "FILE", "a SINEX discontinuity list"),
        ("--break", str, "STATION,EPOCH", "a break in a station's position"),
        ("--earthquake", str, "STATION,EPOCH", "a break in its position and velocity"),
        ("--predict", str, "EPOCH", "write every station's position at this epoch to predictions.csv"),
    ):
        add(
            option,
            action="append",
            default=[],
            type=kind,
            metavar=metavar,
            help=f"{purpose}; may be repeated",
        )
    add_assume_option(parser)


def run(arguments: argparse.Namespace) -> int:
    settings, answers = FrameSettings.build(arguments.preset, overrides(arguments)), dict(arguments.assume)
    if arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"{arguments.out} is a file; --out needs a folder.")
    epochs = np.array([_epoch("--predict", text) for text in arguments.predict])
    sessions = list(_sessions(arguments.coordinates, answers))
    library = ReferenceLibrary.from_folder(arguments.reference) if arguments.reference else ReferenceLibrary()
    known = Background.of(library)
    background = replace(
        known,
        breaks=[
            *_entered_breaks(arguments, identified(sessions, known.codes)[0]),
            *_listed_breaks(arguments, library),
        ],
        loading=[*known.loading, *_loading(arguments.loading, answers)],
        datum=file_catalogue(arguments.datum, library) if arguments.datum else known.datum,
    )
    with naming(arguments.coordinates[0]):
        frame = build_frame(sessions, settings, background)

    files = {name: write(frame) for name, write in FRAME_FILES.items()}
    if len(epochs):
        files["predictions.csv"] = predictions_csv(frame, epochs)
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (arguments.out / name).write_text(text, encoding="utf-8")
    _note(*frame.notices)
    if frame.left_out:
        _note(f"Left out, for the reasons in summary.json: {listed(list(frame.left_out), most=5)}.")
    if frame.suggestions:
        _note(f"breaks.csv suggests {len(frame.suggestions)}. Confirm them with --break or --earthquake.")
    n_outliers = sum((~station.series.used).sum() for station in frame.stations)
    print(
        f"{len(frame.stations)} stations, {len(frame.sessions):,} sessions, {n_outliers:,} outliers, "
        f"datum of {frame.datum.name if frame.datum else 'the sessions'} -> {arguments.out}"
    )
    return 0


def _note(*notices: str) -> None:
    for notice in notices:
        print(f"vlbihub: note: {notice}", file=sys.stderr)


def _files(paths: Iterable[Path]) -> list[Path]:
    return [file for path in paths for file in (files_under(path).values() if path.is_dir() else [path])]


def _sessions(paths: list[Path], answers: Answers) -> Iterator[SessionCoordinates]:
    for path in paths:
        sessions, notices = read_coordinate_path(path, answers)
        _note(*notices)
        yield from sessions


def _loading(paths: list[Path], answers: Answers) -> Iterator[LoadingSeries]:
    for path in _files(paths):
        with naming(path):
            yield from read_loading(path.read_bytes(), path.name, answers)


def _epoch(option: str, text: str) -> np.datetime64:
    try:
        return entered_epoch(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _entered_breaks(arguments: argparse.Namespace, sessions: list[SessionCoordinates]) -> Iterator[Break]:
    for option in ("break", "earthquake"):
        for entry in getattr(arguments, option):
            name, _, epoch = entry.partition(",")
            try:
                yield entered_break(name, epoch, "position" if option == "break" else "earthquake", sessions)
            except InputError as error:
                raise InputError(f"--{option} {entry}: {error}") from None


def _listed_breaks(arguments: argparse.Namespace, library: ReferenceLibrary) -> Iterator[Break]:
    others = [arguments.reference / name for name in library.skipped]
    lists = [path for path in others if is_break_list(path.read_bytes())]
    if unread := [path.name for path in others if path not in lists]:
        _note(f"{arguments.reference}: these are no reference data, and were not read: {listed(unread, 5)}.")
    for path in [*lists, *arguments.breaks]:
        with naming(path):
            breaks, unknown = read_breaks(path.read_bytes(), station_codes(library))
        if unknown:
            _note(f"{path}: no station name is known for the sites {', '.join(unknown)}.")
        yield from breaks
