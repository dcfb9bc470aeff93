"""`vlbihub restore`: a backup becomes the site, wholly or not at all."""

import argparse
import os
from contextlib import nullcontext
from pathlib import Path

from estimation.errors import InputError
from vlbihub.server.backup import read_contents, restore_backup
from vlbihub.server.bootstrap import add_data_dir_argument, open_site
from vlbihub.server.launching import sole_use_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what `vlbihub backup` wrote")
    add_data_dir_argument(parser)
    parser.add_argument("--replace", action="store_true", help="discard what the site holds now")


def run(arguments: argparse.Namespace) -> int:
    contents = read_contents(arguments.file)
    with nullcontext() if os.environ.get("DATABASE_URL") else sole_use_of(arguments.data_dir):
        open_site(arguments.data_dir)
        # This needs Django to be set up.
        from vlbihub.accounts.models import User

        if User.objects.filter(is_active=True).exists() and not arguments.replace:
            raise InputError("This site has users already. With --replace, all that it holds is discarded.")
        restore_backup(arguments.file)
    print(f"Restored {contents}, as of {contents.created:%Y-%m-%d %H:%M} UTC.")
    return 0
