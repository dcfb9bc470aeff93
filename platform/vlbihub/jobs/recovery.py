"""Puts right what dead workers and lost messages leave behind, from the rows alone."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now

from vlbihub.jobs.log import log_with
from vlbihub.jobs.models import Job, JobQuerySet, Status
from vlbihub.jobs.queueing import announce

SILENCE = timedelta(seconds=8 * settings.HEARTBEAT_S)
MAX_WORKERS_LOST = 3
# A long queue is not a lost one, so only its head is announced again.
_HEAD_OF_QUEUE = 50


def recover() -> None:
    _take_back(Job.objects.filter(status=Status.RUNNING, heartbeat_at__lt=Now() - SILENCE))
    for batch in (False, True):
        head = Job.objects.filter(status=Status.QUEUED, batch=batch).order_by("pk")[:_HEAD_OF_QUEUE]
        _announce_again(Job.objects.filter(pk__in=head.values("pk"), announced_at__lt=Now() - SILENCE))


def recover_all() -> None:
    """For a start at which no worker can be alive: there is no need to wait for silence."""
    _announce_again(Job.objects.filter(status=Status.QUEUED))
    _take_back(Job.objects.filter(status=Status.RUNNING))


@transaction.atomic
def _take_back(abandoned: JobQuerySet) -> None:
    for job in abandoned.select_for_update(skip_locked=True):
        row = Job.objects.filter(pk=job.pk)
        row.update(workers_lost=F("workers_lost") + 1)
        if job.workers_lost + 1 < MAX_WORKERS_LOST:
            note = log_with("The worker stopped answering. Queued again.")
            row.update(status=Status.QUEUED, progress=0, stage="", announced_at=Now(), log=note)
            announce(job)
        else:
            error = f"Its worker died {MAX_WORKERS_LOST} times. The job may need more memory than there is."
            row.update(status=Status.FAILED, error=error, finished_at=Now(), log=log_with(error))


def _announce_again(waiting: JobQuerySet) -> None:
    jobs = list(waiting.only("batch").order_by("pk"))
    Job.objects.filter(pk__in=[job.pk for job in jobs]).update(announced_at=Now())
    for job in jobs:
        announce(job)
