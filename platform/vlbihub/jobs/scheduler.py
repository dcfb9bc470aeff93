"""The tick, on which jobs are recovered and timed work is queued. It needs no worker, so it never waits."""

import logging
import time

from django.conf import settings
from django.db import Error, close_old_connections
from django.utils import timezone

from vlbihub.jobs import recovery, signals

logger = logging.getLogger(__name__)


def tick() -> None:
    recovery.recover()
    signals.tick.send(None, now=timezone.now())


def run_scheduler() -> None:
    while True:
        time.sleep(2 * settings.HEARTBEAT_S)
        close_old_connections()
        try:
            tick()
        except Error as error:
            logger.warning("The scheduler waits for the database: %s", error)
