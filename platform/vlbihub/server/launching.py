"""What the commands that start a site's processes share."""

import argparse
import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from estimation.errors import InputError
from vlbihub.server.bootstrap import private_folder
from vlbihub.server.environment import Environment
from vlbihub.server.postgres import lock_file

LOOPBACK = "127.0.0.1"


def count(text: str) -> int:
    """An argument's type."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number, at least 1")
    return int(text)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def add_port_argument(parser: argparse.ArgumentParser) -> None:
    port = Environment.read(os.environ).port
    parser.add_argument("--port", type=int, default=port, metavar="N", help=f"default: {port}; 0 takes any")


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=512)
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise InputError(f"Port {port} cannot be used ({cause}); choose another with --port.") from None


@contextmanager
def sole_use_of(data_dir: Path) -> Iterator[None]:
    with lock_file(private_folder(data_dir) / "serve.lock") as lock:
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise InputError(f"`vlbihub serve` is already using {data_dir}; stop it first.") from None
        yield
