"""Where a command that needs no database finds its reference files."""

import argparse
from pathlib import Path

from platformdirs import user_cache_path


def user_folder() -> Path:
    """What `vlbihub reference fetch --user` fills."""
    return user_cache_path("vlbihub", appauthor=False) / "reference"


def add_reference_options(parser: argparse.ArgumentParser, purpose: str) -> None:
    """`arguments.reference` becomes the folder that was named, or else the user's own, or else None."""
    own = user_folder()
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--reference",
        type=Path,
        default=own if any(own.glob("[!.]*")) else None,
        metavar="DIR",
        help=f"{purpose}; default: what `vlbihub reference fetch --user` got",
    )
    choice.add_argument(
        "--no-reference",
        dest="reference",
        action="store_const",
        const=None,
        default=argparse.SUPPRESS,
        help="leave even that aside",
    )
