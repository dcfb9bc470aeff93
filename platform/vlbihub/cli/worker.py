"""`vlbihub worker`: does a team's jobs. It needs the database and the broker, and no disk of the others'."""

import argparse
from functools import partial

from vlbihub.server.bootstrap import open_team_site
from vlbihub.server.launching import count, usable_cores


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes",
        type=count,
        default=usable_cores(),
        metavar="N",
        help="jobs that run at once in each queue (default: the number of cores)",
    )
    parser.add_argument("--queue", choices=("interactive", "batch"), help="serve only this queue")


def run(arguments: argparse.Namespace) -> int:
    open_team_site()
    # These need Django to be set up.
    from vlbihub.jobs.queueing import QUEUES
    from vlbihub.server import services
    from vlbihub.server.supervisor import supervise

    workers = services.workers([arguments.queue] if arguments.queue else QUEUES, arguments.processes)
    supervise(workers, partial(print, "The worker is running.", flush=True))
    return 0
