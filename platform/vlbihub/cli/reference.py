"""`vlbihub reference`: fill the reference library of the site, or a folder, and list it."""

import argparse
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from estimation.errors import InputError
from estimation.reference.fetching import fetch_all
from estimation.reference.library import ReferenceFile, UnrecognisedFileError, files_under, oldest_frame_first
from estimation.reference.publishers import STANDARD_SET
from vlbihub.cli import BAD_INPUT
from vlbihub.cli.reference_folder import user_folder
from vlbihub.server.bootstrap import add_data_dir_argument, open_site
from vlbihub.server.environment import Environment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    importing = actions.add_parser("import", help="store files, or every reference file in a folder")
    importing.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    fetching = actions.add_parser("fetch", help="download the standard set from its publishers, and store it")
    kinds = list(dict.fromkeys(publication.kind for publication in STANDARD_SET))
    fetching.add_argument(
        "--only",
        action="append",
        choices=kinds,
        metavar="KIND",
        help=f"one of {', '.join(kinds)}; repeatable",
    )
    fetching.add_argument(
        "--mirror", metavar="URL", help="a web folder that holds the files under the same names"
    )
    place = fetching.add_mutually_exclusive_group()
    place.add_argument("--into", type=Path, metavar="DIR", help="into this folder, with no database")
    place.add_argument(
        "--user", action="store_true", help="into your own folder, which commands take without --reference"
    )
    listing = actions.add_parser("list", help="list the site's files with their coverage")
    listing.add_argument("--all", action="store_true", help="with replaced and withdrawn versions")
    for subparser, action in ((importing, _import), (fetching, _fetch), (listing, _list)):
        add_data_dir_argument(subparser)
        subparser.set_defaults(action=action)


def run(arguments: argparse.Namespace) -> int:
    """A file that fails does not stop the others."""
    failures: list[InputError] = arguments.action(arguments)
    for failure in failures:
        print(f"vlbihub: {failure}", file=sys.stderr)
    return BAD_INPUT if failures else 0


def _import(arguments: argparse.Namespace) -> list[InputError]:
    files, failures = [], []
    for path in arguments.paths:
        for name, file_path in (files_under(path) if path.is_dir() else {path.name: path}).items():
            try:
                file = ReferenceFile.from_bytes(name, file_path.read_bytes(), file_path.read_bytes)
                file.coverage()
                files.append(file)
            except OSError as error:
                failures.append(InputError(f"{file_path}: {error.strerror}"))
            except InputError as error:
                if isinstance(error, UnrecognisedFileError) and path.is_dir():
                    print(f"skipped   {name}: no reference file")
                else:
                    failures.append(error)
    if not files:
        return failures or [InputError(f"{arguments.paths[0]}: The folder holds no reference file.")]
    open_site(arguments.data_dir)
    for file in oldest_frame_first(files):
        _store(file.name, file.load())
    return failures


def _fetch(arguments: argparse.Namespace) -> list[InputError]:
    mirror = Environment.read(os.environ).mirror if arguments.mirror is None else arguments.mirror
    keep = _keeper(arguments)
    wanted = [each for each in STANDARD_SET if not arguments.only or each.kind in arguments.only]
    results = list(fetch_all(wanted, mirror))
    arrived = {fetched.publication.kind for fetched in results if fetched.data}
    failures = []
    for fetched in results:
        publication, remarks = fetched.publication, " ".join(fetched.remarks)
        if fetched.data:
            keep(publication.file_name, fetched.data)
            if remarks:
                print(f"          from {fetched.url}. Note: {remarks}")
        elif publication.is_essential or not arrived or (arguments.only and publication.kind not in arrived):
            failures.append(InputError(remarks))
        else:
            print(f"left out  {publication.file_name}, which solutions can do without. {remarks}")
    return failures


def _keeper(arguments: argparse.Namespace) -> Callable[[str, bytes], None]:
    folder = user_folder() if arguments.user else arguments.into
    if folder is None:
        open_site(arguments.data_dir)
        return _store
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; --into needs a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    return partial(_write, folder)


def _write(folder: Path, name: str, data: bytes) -> None:
    """Whole or not at all, since a solution may be reading the folder. It passes over hidden files."""
    path, unfinished = folder / name, folder / f".{name}.{os.getpid()}"
    is_new = not path.is_file() or path.read_bytes() != data
    if is_new:
        unfinished.write_bytes(data)
        unfinished.replace(path)
    print(f"{'written' if is_new else 'unchanged':<9} {path}")


def _store(name: str, data: bytes) -> None:
    # These need Django to be set up.
    from vlbihub.reference.store import add_file

    row, is_new = add_file(None, name, data)
    print(
        f"{'stored' if is_new else 'unchanged':<9} {name}: {row.title}, version {row.version}; {row.summary}"
    )


def _list(arguments: argparse.Namespace) -> list[InputError]:
    open_site(arguments.data_dir)
    from vlbihub.reference.models import StoredFile

    rows = [row for row in StoredFile.objects.filter(project=None) if arguments.all or row.is_in_use]
    name_width = max((len(row.name) for row in rows), default=0)
    for row in rows:
        span = f", {row.start:%Y-%m-%d} to {row.end:%Y-%m-%d}" if row.start else ""
        state = "" if row.is_in_use else " (not in use)"
        identity = f"{row.name:<{name_width}}  v{row.version}  {row.checksum[:12]}"
        print(f"{row.title:<28} {identity}  {row.summary}{span}{state}")
    if not rows:
        print("The site has no reference files. Add some with `vlbihub reference import` or `fetch`.")
    return []
