"""The options of the commands that read a SERIES."""

import argparse
from pathlib import Path


def _answer(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("expected KEY=VALUE, such as unit=cm")
    return key.strip(), value.strip()


def add_series_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--station", metavar="NAME", help="use only this station")
    parser.add_argument(
        "--weather",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a RINEX meteorological or VMF file, to make wet delays of total ones; may be repeated",
    )
    add_assume_option(parser)


def add_assume_option(parser: argparse.ArgumentParser) -> None:
    """`dict(arguments.assume)` are then the answers for the readers."""
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        type=_answer,
        metavar="KEY=VALUE",
        help="settle what a file leaves open, such as unit=cm or date_order=dmy",
    )
