"""`vlbihub health`: whether this machine reaches a team's database and broker. Quick, as it loads no app."""

import argparse
import os
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException

import psycopg
from kombu import Connection
from kombu.exceptions import OperationalError

from vlbihub.server.environment import Environment, require_team_settings

_PATIENCE_S = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--web", action="store_true", help="also ask this machine's web server, on VLBIHUB_PORT"
    )


def run(arguments: argparse.Namespace) -> int:
    require_team_settings()
    environment = Environment.read(os.environ)
    problems = {
        "database": _database_problem(environment.database_url),
        "broker": _broker_problem(environment.broker_url),
    }
    if arguments.web:
        problems["web server"] = _web_problem(environment.port)
    for part, problem in problems.items():
        print(f"{part}: {problem or 'ok'}")
    return int(any(problems.values()))


def _database_problem(url: str) -> str | None:
    try:
        psycopg.connect(url, connect_timeout=_PATIENCE_S).close()
    except psycopg.Error as error:
        return str(error).splitlines()[0]
    return None


def _web_problem(port: int) -> str | None:
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=_PATIENCE_S)) as server:
            server.request("GET", "/healthz")
            status = server.getresponse().status
    except (OSError, HTTPException) as error:
        return str(error)
    return None if status == HTTPStatus.OK else f"status {status}"


def _broker_problem(url: str) -> str | None:
    try:
        with Connection(url, transport_options={"socket_timeout": _PATIENCE_S}) as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError as error:
        return str(error)
    return None
