"""How many job processes the database has connections for."""

import logging

from django.db import connection

from estimation.errors import InputError

_PER_PROCESS = 2
"""The job's own, and its heartbeat's."""
_FOR_THE_REST = 20
"""A web server's twelve threads, the scheduler, a backup and the health checks, which may start later."""
logger = logging.getLogger(__name__)


def affordable_processes(wanted: int, n_queues: int, *, is_demanded: bool) -> int:
    """Per queue. A default is lowered to what fits, and a number that somebody gave is refused."""
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT current_setting('max_connections')::int,
                      current_setting('superuser_reserved_connections')::int,
                      (SELECT count(*) FROM pg_stat_activity WHERE datname IS NOT NULL)"""
        )
        limit, reserved, in_use = cursor.fetchone()
    most = max(1, int(limit - reserved - max(in_use, _FOR_THE_REST)) // (_PER_PROCESS * n_queues))
    if wanted > most:
        cause = (
            f"PostgreSQL's {limit} connections suffice for {most} jobs at once in each queue, not {wanted}."
        )
        if is_demanded:
            raise InputError(f"{cause} Ask for fewer, or raise its max_connections.")
        logger.warning("%s Raise its max_connections to use every core.", cause)
    return min(wanted, most)
