"""The web server, the workers and the scheduler. Each function runs until its process is told to stop."""

import os
import socket
import warnings
from typing import Any

from celery.platforms import SecurityWarning
from django.core.wsgi import get_wsgi_application
from gunicorn.app.base import BaseApplication

from vlbihub.celery import app
from vlbihub.jobs.queueing import BATCH_QUEUE

_BATCH_NICENESS = 10


class _WebServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, options: dict[str, object]) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return get_wsgi_application()


def run_web(listener: socket.socket) -> None:
    options = {
        "bind": f"fd://{os.dup(listener.fileno())}",
        "workers": 2,
        "worker_class": "gthread",
        "threads": 6,
        "timeout": 300,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
    }
    _WebServer(options).run()


def run_worker(queue: str, concurrency: int) -> None:
    """Each queue has processes of its own, so an analyst's job never waits behind a batch."""
    if queue == BATCH_QUEUE:
        os.nice(_BATCH_NICENESS)
    # Celery objects to root because of pickled messages, which this worker refuses.
    warnings.simplefilter("ignore", SecurityWarning)
    options = [f"--queues={queue}", f"--concurrency={concurrency}", f"--hostname={queue}-{os.getpid()}@%h"]
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", *options, *alone])


def run_scheduler() -> None:
    app.start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler", "--max-interval=1"])
