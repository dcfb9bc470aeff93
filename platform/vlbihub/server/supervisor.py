"""Keeps a set of services running in child processes, and takes them down together."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from multiprocessing.process import BaseProcess

from django.conf import settings
from django.db import connections

Service = Callable[[], None]

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_WATCH_INTERVAL_S = 2.0
logger = logging.getLogger(__name__)


def supervise(
    services: Mapping[str, Service], on_started: Callable[[], None], watch: Callable[[], None] | None = None
) -> None:
    """Run until interrupted or terminated. A service that ends before then is started again.

    `watch` is called now and then, to look after what is not a child process.
    """
    signals_received: list[int] = []
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda received, _: signals_received.append(received))
    running: dict[str, BaseProcess] = {}
    try:
        for name, service in services.items():
            running[name] = _start(service)
        on_started()
        watched_at = time.monotonic()
        while not signals_received:
            for name, process in running.items():
                if not process.is_alive():
                    logger.warning("The %s ended with status %s; starting it again.", name, process.exitcode)
                    _kill_group(process)
                    running[name] = _start(services[name])
            if watch and time.monotonic() - watched_at > _WATCH_INTERVAL_S:
                watch()
                watched_at = time.monotonic()
            time.sleep(0.2)
    finally:
        _stop(list(running.values()))


def _start(service: Service) -> BaseProcess:
    # Forked, so that Django, NumPy and SciPy are imported once. A connection must not be shared that way.
    connections.close_all()
    process = multiprocessing.get_context("fork").Process(target=_run, args=(service, os.getpid()))
    process.start()
    return process


def _run(service: Service, supervisor_pid: int) -> None:
    # Not a session of its own: Linux would then share the cores out by session, and ignore niceness.
    os.setpgid(0, 0)
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_die_with, args=(supervisor_pid,), daemon=True).start()
    service()


def _die_with(supervisor_pid: int) -> None:
    """A supervisor that is killed outright must not leave the port and the queues occupied."""
    while os.getppid() == supervisor_pid:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)


def _stop(processes: list[BaseProcess]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + settings.STOP_GRACE_S
    for process in processes:
        process.join(max(0.0, deadline - time.monotonic()))
        _kill_group(process)
        process.join()


def _kill_group(process: BaseProcess) -> None:
    if process.pid is not None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
