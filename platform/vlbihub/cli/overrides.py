"""The `--set KEY=VALUE` option."""

import argparse

from estimation.errors import InputError


def add_set_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting; may be repeated"
    )


def overrides(arguments: argparse.Namespace) -> dict[str, str]:
    changes = {}
    for entry in arguments.set:
        key, separator, value = entry.partition("=")
        if not separator:
            raise InputError(f"--set needs KEY=VALUE, not {entry!r}.")
        changes[key.strip()] = value.strip()
    return changes
