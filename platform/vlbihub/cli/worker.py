"""`vlbihub worker`: does a team's jobs. It needs the database and the broker, and no disk of the others'."""

import argparse
from functools import partial

from vlbihub.server.bootstrap import open_team_site
from vlbihub.server.launching import count, usable_cores


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--processes",
        type=count,
        metavar="N",
        help="jobs that run at once in each queue (default: the cores, as far as connections suffice)",
    )
    parser.add_argument("--queue", choices=("interactive", "batch"), help="serve only this queue")


def run(arguments: argparse.Namespace) -> int:
    open_team_site()
    # These need Django to be set up.
    from vlbihub.jobs.queueing import QUEUES
    from vlbihub.jobs.recovery import hand_back
    from vlbihub.server import services
    from vlbihub.server.connections import affordable_processes
    from vlbihub.server.supervisor import supervise

    queues = [arguments.queue] if arguments.queue else QUEUES
    wanted = arguments.processes or usable_cores()
    processes = affordable_processes(wanted, len(queues), is_demanded=bool(arguments.processes))
    supervise(services.workers(queues, processes), partial(print, "The worker is running.", flush=True))
    hand_back()
    return 0
