"""Puts right what dead workers and lost messages leave behind, from the rows alone."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import Error, transaction
from django.db.models import F
from django.db.models.functions import Now

from vlbihub.jobs.log import log_with
from vlbihub.jobs.models import Job, JobQuerySet, Status
from vlbihub.jobs.queueing import announce
from vlbihub.jobs.runner import WORKER

SILENCE = timedelta(seconds=8 * settings.HEARTBEAT_S)
MAX_WORKERS_LOST = 3
# A long queue is not a lost one, so only its head is announced again.
_HEAD_OF_QUEUE = 50
logger = logging.getLogger(__name__)


def recover() -> None:
    _take_back(Job.objects.filter(status=Status.RUNNING, heartbeat_at__lt=Now() - SILENCE))
    for batch in (False, True):
        head = Job.objects.filter(status=Status.QUEUED, batch=batch).order_by("pk")[:_HEAD_OF_QUEUE]
        _announce_again(Job.objects.filter(pk__in=head.values("pk"), announced_at__lt=Now() - SILENCE))


def recover_all() -> None:
    """For a start at which no worker can be alive: there is no need to wait for silence."""
    _announce_again(Job.objects.filter(status=Status.QUEUED))
    _take_back(Job.objects.filter(status=Status.RUNNING))


def hand_back() -> None:
    """For a worker that was told to stop, once its processes have ended: it costs its jobs no try."""
    note = log_with("The worker was stopped. Queued again.")
    try:
        with transaction.atomic():
            for job in Job.objects.filter(status=Status.RUNNING, worker=WORKER).select_for_update():
                _queue_again(job, note)
    except Error as error:
        logger.warning("Unfinished jobs are left to be recovered: %s", error)


def _queue_again(job: Job, note: object) -> None:
    Job.objects.filter(pk=job.pk).update(
        status=Status.QUEUED, progress=0, stage="", announced_at=Now(), log=note
    )
    announce(job)


@transaction.atomic
def _take_back(abandoned: JobQuerySet) -> None:
    for job in abandoned.select_for_update(skip_locked=True):
        row = Job.objects.filter(pk=job.pk)
        row.update(workers_lost=F("workers_lost") + 1)
        if job.workers_lost + 1 < MAX_WORKERS_LOST:
            _queue_again(job, log_with("The worker stopped answering. Queued again."))
        else:
            error = f"Its worker died {MAX_WORKERS_LOST} times. The job may need more memory than there is."
            row.update(status=Status.FAILED, error=error, finished_at=Now(), log=log_with(error))


def _announce_again(waiting: JobQuerySet) -> None:
    jobs = list(waiting.only("batch").order_by("pk"))
    Job.objects.filter(pk__in=[job.pk for job in jobs]).update(announced_at=Now())
    for job in jobs:
        announce(job)
