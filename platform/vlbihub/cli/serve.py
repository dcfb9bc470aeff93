"""`vlbihub serve`: the database, the workers, the scheduler and the web server, with nothing to configure."""

import argparse
import os
import socket
from functools import partial

from vlbihub.server.bootstrap import add_data_dir_argument, open_site, remember_url
from vlbihub.server.launching import LOOPBACK, add_port_argument, count, listen, sole_use_of, usable_cores
from vlbihub.server.postgres import EmbeddedPostgres


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir_argument(parser)
    add_port_argument(parser)
    parser.add_argument(
        "--workers",
        type=count,
        default=min(usable_cores(), 4),
        metavar="N",
        help="jobs that run at once in each queue (default: the number of cores, up to 4)",
    )
    parser.add_argument("--demo", action="store_true", help="build the demonstration project on a new site")


def run(arguments: argparse.Namespace) -> int:
    with listen(LOOPBACK, arguments.port) as listener, sole_use_of(arguments.data_dir):
        os.environ.setdefault("VLBIHUB_URL", f"http://{LOOPBACK}:{listener.getsockname()[1]}")
        remember_url(arguments.data_dir)
        _serve(listener, arguments, open_site(arguments.data_dir))
    return 0


def _serve(listener: socket.socket, arguments: argparse.Namespace, embedded: EmbeddedPostgres | None) -> None:
    # These need Django to be set up.
    from vlbihub.accounts.first_account import setup_link
    from vlbihub.demo.building import demo_project
    from vlbihub.jobs.queueing import QUEUES
    from vlbihub.jobs.recovery import hand_back, recover_all
    from vlbihub.jobs.scheduler import run_scheduler
    from vlbihub.server import services
    from vlbihub.server.connections import affordable_processes
    from vlbihub.server.supervisor import supervise

    if embedded:
        recover_all()
    if arguments.demo and setup_link():
        demo_project()
    processes = affordable_processes(arguments.workers, len(QUEUES), is_demanded=False)
    supervise(
        {
            "web server": services.web_server(listener),
            **services.workers(QUEUES, processes),
            "scheduler": run_scheduler,
        },
        on_started=partial(print, services.greeting(), flush=True),
        watch=embedded.ensure_running if embedded else None,
    )
    hand_back()
