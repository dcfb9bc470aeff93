"""Putting jobs into the queue, and taking them out again."""

import logging
from collections.abc import Mapping
from functools import partial

from django.db import transaction
from django.db.models.functions import Now

from vlbihub.accounts.models import User
from vlbihub.celery import app
from vlbihub.jobs.log import log_with
from vlbihub.jobs.models import RETRYABLE, Job, Status
from vlbihub.projects.models import Project

INTERACTIVE_QUEUE = "interactive"
BATCH_QUEUE = "batch"
QUEUES = (INTERACTIVE_QUEUE, BATCH_QUEUE)
logger = logging.getLogger(__name__)


def enqueue(
    kind: str,
    project: Project,
    title: str,
    arguments: Mapping[str, object] | None = None,
    *,
    user: User | None = None,
    batch: bool = False,
    link: str = "",
) -> Job:
    """Store a job; workers hear of it on commit. `batch` is for work that nobody is waiting for."""
    job = Job.objects.create(
        kind=kind,
        project=project,
        title=title[:200],
        arguments=dict(arguments or {}),
        created_by=user,
        batch=batch,
        link=link,
    )
    announce(job)
    return job


def announce(job: Job) -> None:
    transaction.on_commit(partial(_send, job.pk, BATCH_QUEUE if job.batch else INTERACTIVE_QUEUE))


def _send(job_id: int, queue: str) -> None:
    try:
        app.send_task("vlbihub.run_job", args=[job_id], queue=queue, retry=False)
    except Exception as error:
        logger.warning("Job %s waits for the broker: %s", job_id, error)


def cancel(job: Job, user: User | None = None) -> None:
    """A running job stops at its next report of progress, and stores nothing."""
    note = f"Cancelled by {user}." if user else "Cancelled."
    Job.objects.filter(pk=job.pk).active().update(
        status=Status.CANCELLED, finished_at=Now(), log=log_with(note)
    )
    job.refresh_from_db()


def retry(job: Job, user: User | None = None) -> None:
    """Queue a failed or cancelled job again."""
    revived = Job.objects.filter(pk=job.pk, status__in=RETRYABLE).update(
        status=Status.QUEUED,
        progress=0,
        stage="",
        error="",
        bad_input=False,
        workers_lost=0,
        announced_at=Now(),
        started_at=None,
        finished_at=None,
        log=log_with(f"Queued again by {user}." if user else "Queued again."),
    )
    job.refresh_from_db()
    if revived:
        announce(job)


def hurry(job: Job) -> None:
    """Move a waiting job out of the batch, because somebody now waits for it."""
    if Job.objects.filter(pk=job.pk, status=Status.QUEUED, batch=True).update(batch=False):
        job.batch = False
        announce(job)
