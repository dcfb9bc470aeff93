"""`vlbihub web`: the pages and the API of a team's site."""

import argparse
import os
from functools import partial

from vlbihub.server.bootstrap import open_team_site
from vlbihub.server.launching import LOOPBACK, add_port_argument, count, listen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    host = os.environ.get("VLBIHUB_HOST") or LOOPBACK
    parser.add_argument("--host", default=host, help=f"the address to listen on (default: {host})")
    add_port_argument(parser)
    parser.add_argument("--processes", type=count, default=2, metavar="N", help="default: 2")


def run(arguments: argparse.Namespace) -> int:
    with listen(arguments.host, arguments.port) as listener:
        open_team_site()
        # These need Django to be set up.
        from vlbihub.server import services
        from vlbihub.server.supervisor import supervise

        server = services.web_server(listener, arguments.processes)
        supervise({"web server": server}, partial(print, services.greeting(), flush=True))
    return 0
