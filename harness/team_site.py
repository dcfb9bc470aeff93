"""The services of docker/compose.yaml as processes on this machine, each in an empty folder of its own.

The commands and the names in the environment are the compose file's. Only the addresses differ.
"""

import os
import re
import secrets
import socket
import subprocess
import sys
from pathlib import Path

import psycopg
import redis
import yaml

from harness.web_client import PATIENCE_S, wait_until
from vlbihub.server.postgres import EmbeddedPostgres

COMPOSE = yaml.safe_load((Path(__file__).parents[1] / "docker" / "compose.yaml").read_text())


class TeamSite:
    """Runs while it is used as a context manager. Keyword arguments are added to the environment."""

    def __init__(self, folder, services=("web", "worker", "scheduler"), **environment):
        self.folder = Path(folder)
        self.services = services
        self.processes = {}
        self._more_environment = environment
        web_port, self._redis_port = _free_ports(2)
        self.url = f"http://127.0.0.1:{web_port}"
        self._dotenv = {name: secrets.token_hex(32) for name in ("SECRET_KEY", "REDIS_PASSWORD")}
        self._dotenv |= {"POSTGRES_PASSWORD": "unused", "VLBIHUB_URL": self.url}
        self.broker_url = f"redis://:{self._dotenv['REDIS_PASSWORD']}@127.0.0.1:{self._redis_port}"
        self._addresses = {"VLBIHUB_HOST": "127.0.0.1", "VLBIHUB_PORT": str(web_port)}

    def __enter__(self):
        self.postgres = EmbeddedPostgres(self.folder / "database")
        self.database_url = self.postgres.url()
        try:
            self.start("redis")
            # All at once on an empty database, as compose starts them.
            self.start(*self.services)
            self.token = self.run("web", ["vlbihub", "adduser", "tester", "--token"]).stdout.strip()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop(*(name for name in self.processes if name != "redis"))
        self.stop(*self.processes)
        self.postgres.release()

    def start(self, *names, options=()):
        """A name is that of a service, with a number after a hyphen for a further copy."""
        for name in names:
            self._launch(name, *options)
        for name in names:
            self._await(name)

    def stop(self, *names):
        for name in names:
            self.processes[name].terminate()
        for name in names:
            self.processes.pop(name).wait(PATIENCE_S)

    def run(self, service, command):
        """Like `docker compose exec`."""
        environment, place = self._environment(service), self.folder / service
        return subprocess.run(command, env=environment, cwd=place, capture_output=True, text=True)

    def health(self, service):
        return self.run(service, COMPOSE["services"][service]["healthcheck"]["test"][1:])

    def log(self):
        return "\n".join(f"{file.name}:\n{file.read_text()}" for file in self.folder.glob("*.log"))

    def _launch(self, name, *options):
        service = name.partition("-")[0]
        command = [self._filled(word) for word in COMPOSE["services"][service]["command"]]
        if service == "redis":
            options = ("--bind", "127.0.0.1", "--port", str(self._redis_port))
        (self.folder / name).mkdir(exist_ok=True)
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen(
                [*command, *options],
                env=self._environment(service),
                cwd=self.folder / name,
                stdout=log,
                stderr=log,
            )

    def _await(self, name):
        def is_up():
            assert self.processes[name].poll() is None, self.log()
            return re.search("is running|Ready to accept", (self.folder / f"{name}.log").read_text())

        wait_until(is_up, self.log)

    def _environment(self, service):
        stated = {k: self._filled(v) for k, v in COMPOSE["services"][service]["environment"].items()}
        here = self._addresses | {"DATABASE_URL": self.database_url, "BROKER_URL": self.broker_url}
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return (
            {name: here.get(name, value) for name, value in stated.items()}
            | {"PATH": path, "VLBIHUB_STOP_GRACE_S": "2"}
            | self._more_environment
        )

    def _filled(self, text):
        """Compose's `${NAME:?}` must be set, and its `${NAME:-}` may be."""
        pattern = r"\$\{(\w+):([?-])\}"
        return re.sub(
            pattern, lambda m: self._dotenv[m[1]] if m[2] == "?" else self._dotenv.get(m[1], ""), text
        )

    def broker(self):
        return redis.Redis.from_url(self.broker_url)


def query(site, statement, *values):
    """The rows that a statement finds in a site's database."""
    with psycopg.connect(site.database_url) as connection:
        return connection.execute(statement, values or None).fetchall()


def _free_ports(count):
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports
