"""`vlbihub serve`: the database, the workers, the scheduler and the web server, with nothing to configure."""

import argparse
import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path

from estimation.errors import InputError
from vlbihub.server.bootstrap import add_data_dir_argument, open_site

_LOOPBACK = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir_argument(parser)
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes any")
    parser.add_argument(
        "--workers",
        type=int,
        default=min(os.cpu_count() or 1, 4),
        metavar="N",
        help="jobs that run at once in each queue (default: the number of cores, up to 4)",
    )
    parser.add_argument("--demo", action="store_true", help="build the demonstration project on a new site")


def run(arguments: argparse.Namespace) -> int:
    if arguments.workers < 1:
        raise InputError("--workers must be at least 1.")
    with _listen(arguments.port) as listener, _sole_use_of(arguments.data_dir.expanduser()):
        os.environ.setdefault("VLBIHUB_URL", f"http://{_LOOPBACK}:{listener.getsockname()[1]}")
        embedded = open_site(arguments.data_dir)
        try:
            _serve(listener, arguments, alone=embedded is not None)
        finally:
            if embedded is not None:
                # Stopped outright, since a process that was killed may still count as one of its users.
                embedded.cleanup_mode = None
                embedded.stop()
    return 0


def _serve(listener: socket.socket, arguments: argparse.Namespace, *, alone: bool) -> None:
    # These need Django to be set up.
    from django.conf import settings

    from vlbihub.accounts.first_account import setup_link
    from vlbihub.demo.building import demo_project
    from vlbihub.jobs.queueing import BATCH_QUEUE, INTERACTIVE_QUEUE
    from vlbihub.jobs.recovery import recover_all
    from vlbihub.server import services, supervisor

    import_module(settings.ROOT_URLCONF)
    if alone:
        recover_all()
    link = setup_link()
    greeting = f"vlbihub is running at {settings.SITE_URL}/ (Ctrl-C stops it)."
    if link and arguments.demo:
        demo_project()
    if link:
        greeting += f"\nCreate the first account at {link}"
    supervisor.supervise(
        {
            "web server": partial(services.run_web, listener),
            "worker": partial(services.run_worker, INTERACTIVE_QUEUE, arguments.workers),
            "batch worker": partial(services.run_worker, BATCH_QUEUE, arguments.workers),
            "scheduler": services.run_scheduler,
        },
        on_started=partial(print, greeting, flush=True),
    )


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port), backlog=512)
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise InputError(f"Port {port} cannot be used ({cause}); choose another with --port.") from None


@contextmanager
def _sole_use_of(data_dir: Path) -> Iterator[None]:
    data_dir.mkdir(parents=True, exist_ok=True)
    with (data_dir / "serve.lock").open("w") as lock:
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise InputError(f"Another `vlbihub serve` is already using {data_dir}.") from None
        yield
