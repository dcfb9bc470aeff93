"""`vlbihub backup`: one file with all that the site stores, whether or not it is running."""

import argparse
from pathlib import Path

from vlbihub.server.backup import write_backup
from vlbihub.server.bootstrap import add_data_dir_argument, open_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the backup to write")
    add_data_dir_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    open_site(arguments.data_dir, create=False)
    contents = write_backup(arguments.file)
    print(f"Wrote {arguments.file}: {contents}, {arguments.file.stat().st_size / 2**20:.1f} MB.")
    return 0
