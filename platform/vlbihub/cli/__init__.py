"""The `vlbihub` command.

Each subcommand is a module here with `add_arguments(parser)` and `run(arguments) -> int`. Only the one that
was asked for is imported, so that commands which need no database never load Django.
"""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from estimation.errors import InputError

_COMMANDS = {
    "solve": "solve sessions and write their results to a folder",
    "noise": "characterise the noise of a wet delay series",
    "compare": "compare a wet delay series with a reference series",
    "trf": "filter a terrestrial reference frame from session coordinates",
    "simulate": "simulate sessions, with their truth and external series",
    "gravity": "solve or simulate a gravity survey by car",
    "serve": "run the site",
    "web": "run only the web server, for a team's site",
    "worker": "run only a worker, for a team's site",
    "scheduler": "run only the scheduler, for a team's site",
    "health": "check that a team's database and broker answer",
    "adduser": "create a user with a project of their own",
    "password": "print a link with which a user sets a new password",
    "reference": "import, fetch or list reference data",
    "backup": "write everything that the site stores to one file",
    "restore": "bring a backup back",
}
BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices are small: BLAS threads only get in the way of parallel jobs. Set before NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        arguments = _parsed(list(sys.argv[1:] if argv is None else argv))
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"vlbihub: {error}", file=sys.stderr)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"vlbihub: {place}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return _INTERRUPTED
    return BAD_INPUT


def _parsed(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="vlbihub", description="Geodetic VLBI analysis.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        subparser = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        if words[:1] == [name]:
            module = _imported(f"{__name__}.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser.parse_args(words)


def _imported(name: str) -> ModuleType:
    """What an import makes lasts as long as the process, so the garbage collector need not search it."""
    if name not in sys.modules:
        gc.disable()
        try:
            import_module(name)
        finally:
            gc.freeze()
            gc.enable()
    return sys.modules[name]
