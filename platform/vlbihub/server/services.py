"""The web server, the workers and the scheduler. Each service runs until its process is told to stop."""

import os
import resource
import socket
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from celery.exceptions import SecurityWarning
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from gunicorn.app.base import BaseApplication
from threadpoolctl import threadpool_limits

from vlbihub.accounts.first_account import setup_link
from vlbihub.celery import app
from vlbihub.jobs.queueing import BATCH_QUEUE, INTERACTIVE_QUEUE
from vlbihub.server.bootstrap import loading_for_good
from vlbihub.server.supervisor import Service

# Pages come before jobs, and an analyst's jobs before the batch.
_NICENESS = {INTERACTIVE_QUEUE: 5, BATCH_QUEUE: 12}


class _WebServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, options: dict[str, object]) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return get_wsgi_application()


def greeting() -> str:
    link = setup_link()
    running = f"vlbihub is running at {settings.SITE_URL}/ (Ctrl-C stops it)."
    return f"{running}\nCreate the first account at {link}" if link else running


def web_server(listener: socket.socket, processes: int = 2) -> Service:
    # Before the fork, so that the views are imported once.
    with loading_for_good():
        import_module(settings.ROOT_URLCONF)
    return partial(_run_web, listener, processes)


def workers(queues: Iterable[str], processes: int) -> dict[str, Service]:
    """Each queue has processes of its own, so an analyst's job never waits behind a batch."""
    return {f"{queue} worker": partial(_run_worker, queue, processes) for queue in queues}


def _run_web(listener: socket.socket, processes: int) -> None:
    options = {
        "bind": f"fd://{os.dup(listener.fileno())}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": 6,
        "timeout": 300,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
    }
    _WebServer(options).run()


def _run_worker(queue: str, concurrency: int) -> None:
    # Jobs run side by side, so each gets one core. Beyond its memory, an allocation raises MemoryError.
    threadpool_limits(1)
    with suppress(ValueError):  # The system's own limit is lower, or it knows none of this kind.
        resource.setrlimit(resource.RLIMIT_DATA, (settings.JOB_LIMIT_BYTES, settings.JOB_LIMIT_BYTES))
    os.nice(_NICENESS[queue])
    # Celery objects to root because of pickled messages, which this worker refuses.
    warnings.simplefilter("ignore", SecurityWarning)
    options = [f"--queues={queue}", f"--concurrency={concurrency}", f"--hostname={queue}-{os.getpid()}@%h"]
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", *options, *alone])
